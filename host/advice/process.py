"""The fitted wear, with time counted in missions."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincc, gammainccinv

from host.arrays import Array


@dataclass(frozen=True)
class Process:
    shape: float  # for each mission
    rate: float
    degraded_level: float
    failed_level: float

    @property
    def mean(self) -> float:
        return self.shape / self.rate

    def risk(self, levels: Array | float) -> Array:
        """The chance of failing in one mission."""
        room = np.maximum(self.failed_level - levels, 0)
        return np.asarray(gammaincc(self.shape, self.rate * room))

    def level_with_risk(self, risk: float) -> float:
        room = gammainccinv(self.shape, min(risk, 1)) / self.rate
        return max(self.failed_level - float(room), 0)

    def passage_window(self, room: float) -> tuple[float, float]:
        """The missions between which a gain of `room` is all but certain to be reached."""
        scaled = self.rate * max(room, 0)
        reach = 8 * math.sqrt(scaled)
        return max(scaled - reach, 0) / self.shape, (scaled + reach + 20) / self.shape

    def passage_moments(self, room: float) -> tuple[float, float]:
        """The mean and variance of the missions until a gain of `room`."""
        if room <= 0:
            return 0.0, 0.0
        first, last = self.passage_window(room)
        edges = first + (last - first) * np.linspace(0, 1, 801) ** 2
        chances = -np.diff(gammainc(self.shape * edges, self.rate * room))
        times = (edges[1:] + edges[:-1]) / 2
        mean = float(chances @ times)
        return mean, float(chances @ (times - mean) ** 2)
