"""The way over the ground of a scripted flight, from its airspeed, heading, height and wind."""

import numpy as np

from firmware_sim.air.filters import Lag
from firmware_sim.scenario import Air
from host.airdata import true_airspeed_mps
from host.arrays import Array

_AIRBORNE_MPS = 10.0  # below this airspeed the wind fades, so that rest is still
_ROUNDING_S = 1.0  # a climb or a turn begins and ends over this time
_DRIFT_TIME_S = 4.0  # the aircraft takes up a change of wind with this lag
# It gives way to a gust by this share and with this lag, as a flight model's J3Cub does.
_GUST_SHARE = 0.3
_GUST_TIME_S = 3.0


class Track:
    """Horizontal vectors are complex here: north, plus east times j."""

    def __init__(self, air: Air, frame_s: float) -> None:
        self._elevation_m = air.elevation_m
        self._heights = np.array(air.height_points, dtype=float).T.copy()
        self._headings = np.array(air.heading_points or [(0, 0)], dtype=float).T.copy()
        self._winds = [_winds(points) for points in (air.wind_points, air.wind_shear)]
        self._drifts = [Lag(_DRIFT_TIME_S, frame_s) for _ in "ne"]
        self._has_wind = bool(air.wind_points or air.wind_shear)
        self._gusts = Lag(_GUST_TIME_S, frame_s)

    def yaw_rad_s(self, time_s: Array) -> Array:
        return np.radians(_rate(time_s, self._headings))

    def advance(self, time_s: Array, mean_mps: Array, gusts_mps: Array) -> tuple[Array, Array]:
        """The ground velocity, and the airspeed gained from wind that is not yet taken up."""
        height_m, climb_mps = np.interp(time_s, *self._heights), _rate(time_s, self._heights)
        altitude_m = self._elevation_m + height_m
        ahead = np.exp(1j * np.radians(np.interp(time_s, *self._headings)))
        own_mps = mean_mps - _GUST_SHARE * self._gusts.follow(gusts_mps)
        path_mps = true_airspeed_mps(np.maximum(own_mps, 0), altitude_m)
        climb_mps = np.clip(climb_mps, -path_mps, path_mps)
        level = ahead * np.sqrt(path_mps**2 - climb_mps**2)
        gained_mps = np.zeros(len(time_s))
        if self._has_wind:
            wind = np.interp(time_s, *self._winds[0]) + np.interp(height_m, *self._winds[1])
            drift = self._drifts[0].follow(wind.real) + 1j * self._drifts[1].follow(wind.imag)
            airborne = np.clip(mean_mps / _AIRBORNE_MPS, 0, 1)
            level += airborne * drift
            thinness = true_airspeed_mps(np.ones(len(time_s)), altitude_m)
            gained_mps = airborne * ((drift - wind) / ahead).real / thinness
        return np.column_stack([level.real, level.imag, -climb_mps]), gained_mps


def _winds(points: tuple[tuple[float, float, float], ...]) -> tuple[Array, Array]:
    """Where each point stands, and the velocity of its air."""
    places, speeds_mps, from_deg = np.array(points or [(0, 0, 0)], dtype=float).T.copy()
    return places, -speeds_mps * np.exp(1j * np.radians(from_deg))


def _rate(time_s: Array, points: Array) -> Array:
    before, after = (np.interp(time_s + side * _ROUNDING_S / 2, *points) for side in (-1, 1))
    return np.asarray((after - before) / _ROUNDING_S)
