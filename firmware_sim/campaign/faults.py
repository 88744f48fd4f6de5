"""The campaign's kinds of fault. A kind's name says who is struck, and by what."""

from typing import Any

import numpy as np

from firmware_sim.campaign.weather import draw_receiver_value

Fields = dict[str, Any]

SLOW_COMMON_MODE = "all: slow gain"
_SENSOR_FAULTS = ("gain", "offset", "blocked", "lag", "freeze", "dropout", "rail", "corrupt")
RELEASED_KINDS = (
    *(f"one: {kind}" for kind in _SENSOR_FAULTS),
    *(f"two: {kind}" for kind in ("gain", "offset", "blocked", "freeze")),
    *(f"all: {kind}" for kind in ("gain", "blocked", "freeze")),
    SLOW_COMMON_MODE,
    *(f"reference: {kind}" for kind in ("gain", "dropout", "actuator_jam")),
    *(f"board: {kind}" for kind in ("bus_stuck", "mux_stuck", "reset", "link_loss")),
)
KINDS = (
    *RELEASED_KINDS,
    *(f"{struck}: passing gain" for struck in ("one", "two", "all")),
    "all: passing blocked",
    "all: passing plugs",
    *(f"{struck}: take-off gain" for struck in ("one", "two", "all", "reference")),
    *(f"all: take-off {kind}" for kind in ("covered", "blocked")),
    *(f"{struck}: high gain" for struck in ("one", "two", "all", "reference")),
    "all: slow high gain",
    "one: propeller_wash",
    "all: blocked_static",
    "one: gain + another: blocked",
    "one: dropout + all: gain",
    "reference: gain + one: gain",
    "reference: actuator_jam + all: gain",
    "all: gain + board: reset",
)
RECEIVER_FAULTS = ("gnss_loss", "gnss_jump", "gnss_freeze", "gnss_lag")
WINDY_KINDS = (
    *KINDS,
    *(f"receiver: {kind}" for kind in RECEIVER_FAULTS),
    "receiver: passing gnss_jump",
    "receiver: gnss_loss + all: gain",
    "receiver: gnss_jump + all: gain",
    "receiver: gnss_freeze + all: gain",
    "receiver: gnss_jump + all: slow gain",
    "all: slow gain + receiver: gnss_loss",
)
_PROBES = [1, 2, 3]


def draw_faults(rng: np.random.Generator, kind: str) -> list[Fields]:
    """Of two faults, the second starts up to 20 s after the first."""
    first_kind, _, second_kind = kind.partition(" + ")
    first = _draw_fault(rng, first_kind, rng.uniform(20, 40), _PROBES)
    if not second_kind:
        return [first]
    spared = [probe for probe in _PROBES if probe not in first.get("probes", ())]
    among = spared if second_kind.startswith("another") else _PROBES
    return [first, _draw_fault(rng, second_kind, first["start_s"] + rng.uniform(0, 20), among)]


def _strike(
    rng: np.random.Generator, struck: str, name: str, start_s: float, among: list[int]
) -> Fields:
    fault: Fields = {"kind": name, "start_s": start_s}
    if struck == "receiver":
        fault |= draw_receiver_value(rng, name)
    elif struck == "reference":
        fault["probes"] = ["reference"]
    elif struck != "board":
        count = {"one": 1, "another": 1, "two": 2, "all": 3}[struck]
        fault["probes"] = sorted(rng.permutation(among)[:count].tolist())
    elif name != "reset":
        fault["end_s"] = start_s + rng.uniform(1, 5)
    return fault


def _draw_fault(rng: np.random.Generator, kind: str, start_s: float, among: list[int]) -> Fields:
    """The released kinds depend on the order of the draws, so new ones go at the end."""
    struck, *traits, name = kind.replace(":", "").split()
    fault = _strike(rng, struck, name, start_s, among)
    values = {
        "gain": rng.uniform(0, 0.6),
        "offset": rng.choice([-1, 1]) * rng.uniform(100, 400),
        "lag": rng.uniform(1, 5),
        "corrupt": rng.uniform(0.05, 1),
    }
    if name in values:
        fault["value"] = float(values[name])
    if name in ("gain", "offset"):
        ramps_s = (5, 40) if "slow" in traits else (0, 5 if struck == "all" else 20)
        fault["ramp_s"] = rng.uniform(*ramps_s)
    if name == "plugs":
        fault["value"] = rng.uniform(5, 20)
    elif name == "propeller_wash":
        fault["value"] = rng.uniform(10, 25)
    elif name == "covered":
        fault |= {"kind": "gain", "value": 0.0}
    if "high" in traits:
        fault["value"] = rng.uniform(1.3, 2)
    if "passing" in traits:
        fault["start_s"] = rng.uniform(20, 25)
        fault["end_s"] = fault["start_s"] + max(rng.uniform(8, 25), fault.get("ramp_s", 0))
    if "take-off" in traits:
        fault |= {"start_s": 0.0, "ramp_s": 0.0}
    return fault
