"""Where a scenario's points ask the aircraft to go, and the wind on the way."""

import numpy as np

from firmware_sim.scenario import Air
from host.arrays import Array

_AIRBORNE_MPS = 10.0  # below this airspeed the wind fades, so that rest is still
_ROUNDING_S = 1.0  # a climb or a turn begins and ends over this time


class Route:
    """A horizontal velocity is a complex number: north, plus east times j."""

    def __init__(self, air: Air) -> None:
        self._heights = np.array(air.height_points, dtype=float).T.copy()
        self._headings = np.array(air.heading_points or [(0, 0)], dtype=float).T.copy()
        self._by_time, self._by_height = _winds(air.wind_points), _winds(air.wind_shear)
        self.has_wind = bool(air.wind_points or air.wind_shear)

    def height_m(self, time_s: Array) -> Array:
        return np.asarray(np.interp(time_s, *self._heights))

    def climb_mps(self, time_s: Array) -> Array:
        return _rate(time_s, self._heights)

    def heading_rad(self, time_s: Array) -> Array:
        return np.asarray(np.radians(np.interp(time_s, *self._headings)))

    def turn_rad_s(self, time_s: Array) -> Array:
        return np.radians(_rate(time_s, self._headings))

    def wind_mps(self, time_s: Array | float, height_m: Array | float) -> Array:
        return np.asarray(np.interp(time_s, *self._by_time) + np.interp(height_m, *self._by_height))


def wind_share(airspeed_mps: Array) -> Array:
    return np.clip(airspeed_mps / _AIRBORNE_MPS, 0, 1)


def _winds(points: tuple[tuple[float, float, float], ...]) -> tuple[Array, Array]:
    """Where each point stands, and the velocity of its air."""
    places, speeds_mps, from_deg = np.array(points or [(0, 0, 0)], dtype=float).T.copy()
    return places, -speeds_mps * np.exp(1j * np.radians(from_deg))


def _rate(time_s: Array, points: Array) -> Array:
    before, after = (np.interp(time_s + side * _ROUNDING_S / 2, *points) for side in (-1, 1))
    return np.asarray((after - before) / _ROUNDING_S)
