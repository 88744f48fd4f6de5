"""What a GNSS receiver makes of the ground velocity."""

import numpy as np

from firmware_sim.air.disturbances import strength
from firmware_sim.scenario import Scenario
from host.arrays import Array


class Receiver:
    def __init__(self, scenario: Scenario, frame_s: float, rng: np.random.Generator) -> None:
        self._noise_mps = scenario.gnss.noise_mps
        self._faults = [fault for fault in scenario.fault if fault.kind.startswith("gnss_")]
        self._rng = rng
        self._delayed_mps = np.full((round(scenario.gnss.delay_s / frame_s), 3), np.nan)

    def report(self, time_s: Array, ground_mps: Array) -> Array:
        """For each frame, the fix that would be sent then: north, east and down, or NaNs."""
        waiting_mps = np.concatenate([self._delayed_mps, ground_mps])
        self._delayed_mps = waiting_mps[len(time_s) :]
        fixes_mps: Array = self._rng.normal(0, self._noise_mps, ground_mps.shape)
        fixes_mps += waiting_mps[: len(time_s)]
        for fault in self._faults:
            if fault.kind == "gnss_jump":
                fixes_mps[:, 0] += (fault.value or 0) * strength(fault, time_s)
            elif fault.kind == "gnss_loss":
                fixes_mps[(time_s >= fault.start_s) & (time_s < (fault.end_s or np.inf))] = np.nan
        return fixes_mps
