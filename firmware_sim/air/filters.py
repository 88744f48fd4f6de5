"""First-order filters that carry their state from one block of frames to the next."""

import numpy as np

from host.arrays import Array


class Lag:
    def __init__(self, time_s: float, frame_s: float) -> None:
        self._memory = time_s / (time_s + frame_s)  # this delays a ramp by exactly `time_s`
        self._last: float | None = None

    def follow(self, values: Array) -> Array:
        first = float(values[0]) if self._last is None else self._last
        lagged = _accumulate(first, self._memory, (1 - self._memory) * values)
        self._last = float(lagged[-1])
        return lagged


class Gusts:
    """Gauss-Markov noise with a standard deviation of 1: the Dryden spectrum along the path."""

    def __init__(self, rng: np.random.Generator, time_s: float, frame_s: float) -> None:
        self._rng = rng
        self._memory = float(np.exp(-frame_s / time_s))
        self._last = 0.0

    def draw(self, frames: int) -> Array:
        kicks = self._rng.normal(0, np.sqrt(1 - self._memory**2), frames)
        gusts = _accumulate(self._last, self._memory, kicks)
        self._last = float(gusts[-1])
        return gusts


def _accumulate(last: float, memory: float, inputs: Array) -> Array:
    # Importing scipy.signal for its filter would take longer than a short flight does.
    return np.array([last := memory * last + value for value in inputs.tolist()])
