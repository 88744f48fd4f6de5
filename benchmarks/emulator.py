"""The emulator's speed against real time, and the monitor's scores on the examples."""

import os

from firmware_sim import fly, load_scenario
from host.examples import examples_folder
from host.flightlog import score
from host.rig import Rig
from host.schedule import load_mission, plan_inspections

RIGS = {
    "default": Rig(),
    "aircraft": Rig.model_validate(
        {"aiding": {"source": "mavlink"}, "output": {"protocol": "msp"}}
    ),
}
REPEATS = 3


def cpu_s() -> float:
    """Of this process and of the board's."""
    return sum(os.times()[:4])


def main() -> None:
    plan = plan_inspections(load_mission(examples_folder() / "short-mission.toml"))
    for name in ("wear.toml", "icing.toml"):
        scenario = load_scenario(examples_folder() / name)
        for kind, rig in RIGS.items():
            paces = []
            for _ in range(REPEATS):
                began_s = cpu_s()
                log = fly(scenario, plan, rig)
                paces.append(scenario.duration_s / (cpu_s() - began_s))
            runtime, pace = log.header.board["runtime"], f"{min(paces):.0f} to {max(paces):.0f}"
            print(f"{name}, {kind} rig, on {runtime}: {pace} times real time; {score(log)}")


if __name__ == "__main__":
    main()
