"""A probe's correction for where it sits: a gain on its pressure that depends on its reading."""

from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator

from host.airdata import calibrated_airspeed_mps, impact_pressure_pa
from onboard.rig import MAX_CURVE_POINTS

Points = tuple[tuple[float, float], ...]  # the speed that the probe reads in m/s, and the gain
SPEED_RANGE_MPS = (3, 130)
LEAST_STEP_MPS = 0.25


def _checked(points: Points) -> Points:
    slowest, fastest = SPEED_RANGE_MPS
    if len(points) > MAX_CURVE_POINTS:
        raise ValueError(f"a `curve` has at most {MAX_CURVE_POINTS} points; leave some out")
    if not all(slowest <= mps <= fastest and 0.5 <= gain <= 2 for mps, gain in points):
        raise ValueError(
            f"give each point of `curve` as [speed, gain], from {slowest} to {fastest} m/s "
            "and from 0.5 to 2"
        )
    for (mps, gain), (next_mps, next_gain) in pairwise(points):
        if next_mps - mps < LEAST_STEP_MPS:
            raise ValueError(f"the speeds of `curve` must rise, by {LEAST_STEP_MPS} m/s or more")
        # The corrected pressure rises least steeply at the end of a falling stretch.
        if next_gain * (1 - (mps / next_mps) ** 2) <= gain - next_gain:
            raise ValueError(
                f"`curve` falls so steeply after {mps:g} m/s that faster air would read slower; "
                "correct its gains"
            )
    return points


Curve = Annotated[Points, AfterValidator(_checked)]


def gains_at(points: Points, read_mps: NDArray[np.float64]) -> NDArray[np.float64]:
    """As the board has it: straight in pressure between the points, and flat beyond them."""
    if not points:
        return np.ones_like(read_mps)
    speeds_mps, gains = np.array(points, dtype=float).T
    return np.asarray(
        np.interp(impact_pressure_pa(read_mps), impact_pressure_pa(speeds_mps), gains)
    )


def curve_for_board(points: Points) -> dict[str, list[int]]:
    if not points:
        return {}
    speeds_mps, gains = np.array(points, dtype=float).T
    return {
        "curve_cpa": [round(100 * pa) for pa in impact_pressure_pa(speeds_mps).tolist()],
        "curve_milli": [round(1000 * gain) for gain in gains.tolist()],
    }


def curve_from_board(sensor: dict[str, Any]) -> Points:
    speeds_mps = calibrated_airspeed_mps(np.array(sensor.get("curve_cpa", []), dtype=float) / 100)
    points = zip(speeds_mps.tolist(), sensor.get("curve_milli", []), strict=True)
    return tuple((round(mps, 2), milli / 1000) for mps, milli in points)
