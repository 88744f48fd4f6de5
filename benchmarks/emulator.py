"""The emulator's speed against real time, and the monitor's scores on the examples."""

import time

from firmware_sim import fly, load_scenario
from host.examples import examples_folder
from host.flightlog import score
from host.schedule import load_mission, plan_inspections


def main() -> None:
    plan = plan_inspections(load_mission(examples_folder() / "short-mission.toml"))
    for name in ("wear.toml", "icing.toml"):
        scenario = load_scenario(examples_folder() / name)
        began_s = time.perf_counter()
        log = fly(scenario, plan)
        pace = scenario.duration_s / (time.perf_counter() - began_s)
        print(f"{name} on {log.header.board['runtime']}: {pace:.0f} times real time; {score(log)}")


if __name__ == "__main__":
    main()
