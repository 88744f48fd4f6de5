"""What a GNSS receiver makes of the ground velocity."""

import numpy as np
from numpy.typing import ArrayLike

from firmware_sim.air.disturbances import strength
from firmware_sim.scenario import FAULT_PARTS, Fault, Scenario
from host.arrays import Array


class Receiver:
    def __init__(self, scenario: Scenario, frame_s: float, rng: np.random.Generator) -> None:
        self._noise_mps = scenario.gnss.noise_mps
        self._faults = [fault for fault in scenario.fault if FAULT_PARTS[fault.kind] == "fixes"]
        self._frame_s = frame_s
        self._rng = rng
        self._delayed_mps = np.full((round(scenario.gnss.delay_s / frame_s), 3), np.nan)
        self._held_mps: dict[int, Array] = {}  # by fault

    def report(self, time_s: Array, ground_mps: Array) -> Array:
        """For each frame, the fix that would be sent then: north, east and down, or NaNs."""
        waiting_mps = np.concatenate([self._delayed_mps, ground_mps])
        self._delayed_mps = waiting_mps[len(time_s) :]
        fixes_mps: Array = self._rng.normal(0, self._noise_mps, ground_mps.shape)
        fixes_mps += waiting_mps[: len(time_s)]
        for number, fault in enumerate(self._faults):
            active = (time_s >= fault.start_s) & (time_s < (fault.end_s or np.inf))
            if fault.kind == "gnss_jump":
                fixes_mps[:, 0] += (fault.value or 0) * strength(fault, time_s)
            elif fault.kind == "gnss_loss":
                fixes_mps[active] = np.nan
            else:
                self._hold_back(number, fault, fixes_mps, active & ~np.isnan(fixes_mps[:, 0]))
        return fixes_mps

    def _hold_back(self, number: int, fault: Fault, fixes_mps: Array, rows: ArrayLike) -> None:
        """A freeze is a lag without end."""
        share = self._frame_s / (self._frame_s + (fault.value or np.inf))
        for row in np.flatnonzero(rows):
            held_mps = self._held_mps.setdefault(number, fixes_mps[row].copy())
            held_mps += share * (fixes_mps[row] - held_mps)
            fixes_mps[row] = held_mps
