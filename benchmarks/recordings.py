"""False alarms in the air of every healthy public recording, beside a median voter."""

import os
import sys
from pathlib import Path
from typing import Any

import numpy as np

from firmware_sim import Scenario, fly
from firmware_sim.scenario import Air
from host.cli.output import print_table
from host.flightlog import score
from host.flightlog.baselines import median_voter
from host.recordings import load_recording
from host.schedule import Mission, evaluate_inspections

SEEDS = range(3)
_PA_A_COUNT = 2 * 6894.757 / (0.8 * 16384)  # Honeywell HSC, ±1 psi over 10 to 90 % of 14 bits
_ASGARD = {"time_column": 17, "time_unit": "ms", "column": 3, "unit": "pa"}
RECORDINGS: dict[str, dict[str, Any]] = {
    "px4_flight": {"trace": "px4_flight/Proto_FLT09_differential_pressure_0.csv"},
    "onspeed_dual": {
        "trace": "onspeed_dual/vac_decel_run.csv",
        "time_unit": "ms",
        "column": "IAS",
        "unit": "kt",
        "probe": [
            {"column": "Pfwd", "unit": "pa"},
            {"column": "boomDynamic", "unit": "pa", "scale": 1.7045, "offset": -14027},
        ],
    },
    "carbonix_dual": {
        "trace": "carbonix_dual/arsp_two_sensors.csv",
        "probe": [{"column": "RawPress0"}, {"column": "RawPress1"}],
    },
    "asgard_at_rest": _ASGARD
    | {"trace": "asgard_raw_counts/LG57600.CSV", "scale": _PA_A_COUNT}
    | {"offset": -8192 * _PA_A_COUNT},
    "asgard_reversed": _ASGARD
    | {"trace": "asgard_raw_counts/PIPPO01.CSV", "scale": -_PA_A_COUNT}
    | {"offset": 8192 * _PA_A_COUNT},
    "px4_ground_ulg": {"trace": "px4_ground_ulg/sample_log_small.ulg"},
    "arduplane_tlog": {"trace": "arduplane_tlog/test.tlog"},
}


def fly_recording(folder: Path, name: str, seed: int) -> list[str]:
    """With four planned looks, evenly spaced, and a budget of twelve."""
    air = RECORDINGS[name] | {"trace": str(folder / RECORDINGS[name]["trace"])}
    duration_s = float(load_recording(air["trace"], Air(**air)).time_s[-1])
    scenario = Scenario.model_validate({"seed": seed, "duration_s": duration_s, "air": air})
    minutes = max(duration_s - scenario.arm_s - 3, 20) / 60
    mission = Mission(minutes, 0.3, 0.7, 0.05, 0.1, 0.2, 12, np.zeros((5, 3)))
    log = fly(scenario, evaluate_inspections(mission, [1, 2, 3, 4]))
    looks = [event for event in log.events if event.name == "look_started"]
    unplanned = [f"{e.time_s:.0f} s {e.value}" for e in looks if e.value != "planned"]
    last, result = log.samples[-1], score(log)
    return [
        f"{name} ({duration_s:.0f} s), seed {seed}",
        f"{last.states.count('failed')} / {last.states.count('degraded')}",
        f"{len(unplanned)}" + f" ({', '.join(unplanned)})" * bool(unplanned),
        str(12 - last.looks_left),
        "-" if result.availability is None else f"{100 * result.availability:.1f}",
        f"{result.misleading_s:.1f} / {score(median_voter(log)).misleading_s:.1f}",
    ]


if __name__ == "__main__":
    data = os.environ.get("PITOTWATCH_REAL_DATA") or sys.exit("set PITOTWATCH_REAL_DATA")
    headings = ["Recording", "Condemned / degraded", "Unplanned looks", "Looks spent"]
    print_table(
        [*headings, "Available %", "Misleading s / median voter"],
        [fly_recording(Path(data), name, seed) for name in RECORDINGS for seed in SEEDS],
    )
