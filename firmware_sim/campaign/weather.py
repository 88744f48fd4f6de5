"""Random turns, winds and faults of the receiver, for flights that test the aiding."""

from typing import Any

import numpy as np

SHEAR_MPS = 5.0
CEILING_M = 3000.0
_GRAVITY_MPS2 = 9.81
_STRAIGHT_S = (5, 60)
_TURN_DEG = (30, 270)
_BANK_DEG = (10, 30)
_MAX_WIND_MPS = 12.0
_MAX_WIND_SHARE = 0.4  # of the cruising speed
_SHEAR_S = (2, 10)
_LAYER_M = (50, 200)


def draw_headings(
    rng: np.random.Generator, cruise_mps: float, start_s: float, end_s: float
) -> list[tuple[float, float]]:
    time_s, heading_deg = start_s, rng.uniform(0, 360)
    points = [(time_s, heading_deg)]
    while True:
        turn_deg = rng.uniform(*_TURN_DEG)
        rate_rad_s = _GRAVITY_MPS2 * np.tan(np.radians(rng.uniform(*_BANK_DEG))) / cruise_mps
        begins_s = time_s + rng.uniform(*_STRAIGHT_S)
        if begins_s > end_s:
            return points
        time_s = begins_s + float(np.radians(turn_deg) / rate_rad_s)
        points.append((begins_s, heading_deg))
        heading_deg += turn_deg * int(rng.choice([-1, 1]))
        points.append((time_s, heading_deg))


def draw_winds(
    rng: np.random.Generator, cruise_mps: float, end_s: float, between_s: float, top_m: float
) -> dict[str, Any]:
    """A wind that shears once in `between_s` on average, and across one layer below `top_m`."""
    strongest_mps = min(_MAX_WIND_MPS, _MAX_WIND_SHARE * cruise_mps)
    time_s, wind = 0.0, _any_way(rng, rng.uniform(0, strongest_mps))
    points = [_point(time_s, wind)]
    while (time_s := time_s + rng.exponential(between_s)) < end_s:
        points.append(_point(time_s, wind))
        while abs(sheared := wind + _any_way(rng, SHEAR_MPS)) > strongest_mps:
            pass
        time_s, wind = time_s + rng.uniform(*_SHEAR_S), sheared
        points.append(_point(time_s, wind))
    base_m = rng.uniform(0, top_m)
    layer = [_point(base_m, 0j), _point(base_m + rng.uniform(*_LAYER_M), _any_way(rng, SHEAR_MPS))]
    return {"wind_points": points, "wind_shear": layer}


def draw_receiver_value(rng: np.random.Generator, kind: str) -> dict[str, float]:
    """The `value` of a receiver's fault, where it has one."""
    if kind == "gnss_jump":
        return {"value": int(rng.choice([-1, 1])) * rng.uniform(3, 20)}
    return {"value": rng.uniform(0.5, 3)} if kind == "gnss_lag" else {}


def _any_way(rng: np.random.Generator, speed_mps: float) -> complex:
    return complex(speed_mps * np.exp(2j * np.pi * rng.random()))


def _point(place: float, wind: complex) -> tuple[float, float, float]:
    return place, abs(wind), float(np.angle(wind, deg=True) % 360)
