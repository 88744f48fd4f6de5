"""A plain autopilot for the flight model: pitch holds the airspeed, and power the energy."""

import math
from typing import NamedTuple

_GRAVITY_MPS2 = 9.81
_MAX_BANK_RAD = 0.6
_MAX_PITCH_RAD = 0.25
_MAX_CLIMB_MPS = 3.0
_MAX_ACCELERATION_MPS2 = 1.5
_CRUISE_THROTTLE = 0.7


class Demand(NamedTuple):
    speed_mps: float
    height_m: float
    climb_mps: float
    heading_rad: float
    turn_rad_s: float


class State(NamedTuple):
    """What the autopilot knows without a Pitot probe."""

    height_m: float
    climb_mps: float
    heading_rad: float
    roll_rad: float
    pitch_rad: float
    roll_rad_s: float
    pitch_rad_s: float
    sideslip_rad: float


class Controls(NamedTuple):
    elevator: float
    aileron: float
    rudder: float
    throttle: float


class Autopilot:
    def __init__(self, speed_mps: float, step_s: float) -> None:
        self._step_s = step_s
        self._speed_mps = speed_mps
        self._pitch_trim_rad = 0.03
        self._elevator_trim = self._aileron_trim = 0.0
        self._throttle_trim = _CRUISE_THROTTLE

    def steer(self, demand: Demand, state: State, airspeed_mps: float | None) -> Controls:
        """Without an airspeed it does as a pilot would: cruising power, and height by pitch."""
        step_s = self._step_s
        self._speed_mps += _within(
            demand.speed_mps - self._speed_mps, _MAX_ACCELERATION_MPS2 * step_s
        )
        climb_mps = demand.climb_mps + 0.05 * (demand.height_m - state.height_m)
        sinking_mps = _within(climb_mps, _MAX_CLIMB_MPS) - state.climb_mps
        if airspeed_mps is None:
            nose_up = 0.5 * (_within(climb_mps, 0.5) - state.climb_mps)
            throttle = _CRUISE_THROTTLE
        else:
            nose_up = airspeed_mps - self._speed_mps
            trim = self._throttle_trim + 0.01 * sinking_mps * step_s
            self._throttle_trim = min(max(trim, 0.2), 1)
            wanted = 0.08 * (sinking_mps + demand.climb_mps + demand.speed_mps - airspeed_mps)
            throttle = min(max(self._throttle_trim + wanted, 0.1), 1)
        self._pitch_trim_rad = _within(self._pitch_trim_rad + 0.003 * nose_up * step_s, 0.2)
        pitch_rad = _within(self._pitch_trim_rad + 0.025 * nose_up, _MAX_PITCH_RAD)
        too_high_rad = state.pitch_rad - pitch_rad
        self._elevator_trim = _within(self._elevator_trim + 0.6 * too_high_rad * step_s, 0.7)
        turn_rad_s = demand.turn_rad_s + 0.15 * math.remainder(
            demand.heading_rad - state.heading_rad, math.tau
        )
        bank_rad = _within(math.atan(turn_rad_s * self._speed_mps / _GRAVITY_MPS2), _MAX_BANK_RAD)
        to_roll_rad = bank_rad - state.roll_rad
        self._aileron_trim = _within(self._aileron_trim + 0.1 * to_roll_rad * step_s, 0.3)
        return Controls(
            _within(self._elevator_trim + 2 * too_high_rad + 0.5 * state.pitch_rad_s, 1),
            _within(self._aileron_trim + 1.5 * to_roll_rad - 0.3 * state.roll_rad_s, 1),
            _within(-2 * state.sideslip_rad, 1),
            throttle,
        )


def _within(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)
