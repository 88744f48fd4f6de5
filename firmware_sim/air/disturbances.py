"""The faults that change a pressure. They are worked out ahead, on the host."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from firmware_sim.air.filters import Gusts
from firmware_sim.air.source import Motion
from firmware_sim.scenario import Fault
from host.airdata import impact_pressure_pa
from host.arrays import Array

PA_A_METRE = 12.0
_PLUG_S = (0.5, 3.0)
_PLUG_GAIN = (0.3, 0.7)
_WASH_TIME_S = 0.16
_ROTOR_SUCTION = 0.6  # the mean, as a share of the standard deviation
_WING_BORNE_MPS = 15.0  # by this speed the rotors' wake is left behind
_SLIPSTREAM_ROUGHNESS = 0.1  # a share of the slipstream's pressure


@dataclass
class Pressures:
    """A row for each frame and a column for each sensor, as the faults have left them so far."""

    time_s: Array
    motion: Motion
    wash_pa: Array  # at the probe's mouth
    gains: Array
    static_pa: Array  # added by the static side, so a stowed probe has it too
    offsets_pa: Array


class Disturbance:
    """One fault, on the sensors in `columns`."""

    def __init__(
        self, fault: Fault, columns: list[int], frame_s: float, rng: np.random.Generator
    ) -> None:
        self._fault = fault
        self._value = fault.value or 0
        self._columns = columns
        self._frame_s = frame_s
        self._rngs = rng.spawn(len(columns))
        self._gusts = [Gusts(own, _WASH_TIME_S, frame_s) for own in self._rngs]
        self._plugs = [(fault.start_s, fault.start_s, 1.0)] * len(columns)  # start, end, gain
        self._trapped_m: float | None = None

    def apply(self, block: Pressures) -> None:
        _EFFECTS[self._fault.kind](self, block, strength(self._fault, block.time_s)[:, None])

    def _gain(self, block: Pressures, strength: Array) -> None:
        block.gains[:, self._columns] *= 1 + strength * (self._value - 1)

    def _offset(self, block: Pressures, strength: Array) -> None:
        block.offsets_pa[:, self._columns] += strength * self._value

    def _plug(self, block: Pressures, strength: Array) -> None:
        time_s = block.time_s
        for index, (column, rng) in enumerate(zip(self._columns, self._rngs, strict=True)):
            while True:
                start_s, end_s, gain = self._plugs[index]
                rows = slice(*np.searchsorted(time_s, (start_s, end_s)))
                block.gains[rows, column] *= 1 + strength[rows, 0] * (gain - 1)
                if end_s > time_s[-1]:
                    break
                start_s = end_s + rng.exponential(self._value - sum(_PLUG_S) / 2)
                end_s = start_s + rng.uniform(*_PLUG_S)
                self._plugs[index] = start_s, end_s, rng.uniform(*_PLUG_GAIN)

    def _rotor_wash(self, block: Pressures, strength: Array) -> None:
        hovering = np.clip(1 - block.motion.true_mps / _WING_BORNE_MPS, 0, 1)[:, None]
        wash_pa = self._value * (self._roughness(block) - _ROTOR_SUCTION)
        block.wash_pa[:, self._columns] += strength * hovering * wash_pa

    def _propeller_wash(self, block: Pressures, strength: Array) -> None:
        """At a steady thrust the disc adds the same total pressure at every airspeed."""
        wash_pa = impact_pressure_pa(np.array(float(self._value)))
        rough = 1 + _SLIPSTREAM_ROUGHNESS * self._roughness(block)
        block.wash_pa[:, self._columns] += strength * wash_pa * rough

    def _blocked_static(self, block: Pressures, strength: Array) -> None:
        blocked = strength > 0
        height_m = block.motion.height_m
        if blocked.any():
            if self._trapped_m is None:
                self._trapped_m = float(height_m[blocked.argmax()])
            lost_pa = PA_A_METRE * (height_m - self._trapped_m)
            block.static_pa[:, self._columns] -= blocked * lost_pa[:, None]

    def _roughness(self, block: Pressures) -> Array:
        return np.column_stack([gusts.draw(len(block.time_s)) for gusts in self._gusts])


_EFFECTS: dict[str, Callable[[Disturbance, Pressures, Array], None]] = {
    "gain": Disturbance._gain,
    "offset": Disturbance._offset,
    "plugs": Disturbance._plug,
    "rotor_wash": Disturbance._rotor_wash,
    "propeller_wash": Disturbance._propeller_wash,
    "blocked_static": Disturbance._blocked_static,
}


def strength(fault: Fault, time_s: Array) -> Array:
    """From 0, before and after the fault, to 1 at the end of its ramp."""
    active = (time_s >= fault.start_s) & (time_s < (fault.end_s or np.inf))
    ramp = np.minimum((time_s - fault.start_s) / fault.ramp_s, 1) if fault.ramp_s else 1.0
    return np.where(active, ramp, 0.0)
