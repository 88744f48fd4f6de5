"""The campaign's flights. Each follows from the seed and its own number alone."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from firmware_sim.scenario import Scenario
from host.schedule import Mission, Plan, evaluate_inspections

DURATION_S = 90
SLOW_COMMON_MODE = "all: slow gain"
_SENSOR_FAULTS = ("gain", "offset", "blocked", "lag", "freeze", "dropout", "rail", "corrupt")
KINDS = (
    *(f"one: {kind}" for kind in _SENSOR_FAULTS),
    *(f"two: {kind}" for kind in ("gain", "offset", "blocked", "freeze")),
    *(f"all: {kind}" for kind in ("gain", "blocked", "freeze")),
    SLOW_COMMON_MODE,
    *(f"reference: {kind}" for kind in ("gain", "dropout", "actuator_jam")),
    *(f"board: {kind}" for kind in ("bus_stuck", "mux_stuck", "reset", "link_loss")),
)


@dataclass(frozen=True)
class Flight:
    number: int
    kind: str
    scenario: Scenario


def campaign_plan(duration_s: float = DURATION_S) -> Plan:
    """One inspection near the end of the flight, and wear for three more."""
    mission = Mission((duration_s - 14) / 60, 0.3, 0.7, 0.05, 0.1, 0.2, 4, np.zeros((2, 3)))
    return evaluate_inspections(mission, [1])


def draw_air(rng: np.random.Generator, duration_s: float, lands: bool = False) -> dict[str, Any]:
    """A take-off to 18-50 m/s, then legs within a quarter of that, joined at up to 1.5 m/s2."""
    cruise_mps = speed_mps = rng.uniform(18, 50)
    time_s, height_m = 12.0, 0.0
    points, heights = [(0.0, 0.0), (5.0, 0.0), (time_s, speed_mps)], [(time_s, height_m)]
    end_s = duration_s - 150 if lands else duration_s
    while time_s < end_s:
        time_s += rng.uniform(5, 25)
        points.append((time_s, speed_mps))
        target_mps = cruise_mps * rng.uniform(0.75, 1.25)
        time_s += abs(target_mps - speed_mps) / rng.uniform(0.5, 1.5)
        speed_mps, height_m = target_mps, height_m + rng.uniform(-15, 15)
        points.append((time_s, speed_mps))
        heights.append((time_s, height_m))
    if lands:
        points.append((time_s + speed_mps / rng.uniform(1, 2.5), 0.0))
    return {"points": points, "height_points": heights, "turbulence_mps": rng.uniform(0.2, 1)}


def draw_flight(seed: int, number: int) -> Flight:
    rng = np.random.default_rng([seed, number])
    kind = KINDS[number % len(KINDS)]
    fields = {
        "seed": int(rng.integers(2**31)),
        "duration_s": DURATION_S,
        "air": draw_air(rng, DURATION_S),
        "fault": [_draw_fault(rng, kind)],
    }
    return Flight(number, kind, Scenario.model_validate(fields))


def _draw_fault(rng: np.random.Generator, kind: str) -> dict[str, Any]:
    struck, name = kind.split(":")[0], kind.split()[-1]
    start_s = rng.uniform(20, 40)
    fault: dict[str, Any] = {"kind": name, "start_s": start_s}
    if struck == "reference":
        fault["probes"] = ["reference"]
    elif struck != "board":
        count = ("one", "two", "all").index(struck) + 1
        fault["probes"] = sorted(rng.permutation([1, 2, 3])[:count].tolist())
    elif name != "reset":
        fault["end_s"] = start_s + rng.uniform(1, 5)
    values = {
        "gain": rng.uniform(0, 0.6),
        "offset": rng.choice([-1, 1]) * rng.uniform(100, 400),
        "lag": rng.uniform(1, 5),
        "corrupt": rng.uniform(0.05, 1),
    }
    if name in values:
        fault["value"] = float(values[name])
    if name in ("gain", "offset"):
        ramps_s = (5, 40) if kind == SLOW_COMMON_MODE else (0, 5 if struck == "all" else 20)
        fault["ramp_s"] = rng.uniform(*ramps_s)
    return fault
