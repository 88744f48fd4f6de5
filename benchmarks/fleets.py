"""Simulated fleets whose true wear is known, for the benchmarks of `fit` and `advise`."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc

from host.arrays import Array
from host.wear.series import Series

DEGRADED, FAILED = 0.3, 0.7


@dataclass(frozen=True)
class Fleet:
    """Paces are log-normal, which is not the law that `fit` assumes for them."""

    units: int = 10
    readings: int = 15  # of each unit, at irregular times that are 1 apart on average
    mean: float = 0.025  # both are averages up to the age `readings`
    shape: float = 2
    spread: float = 0
    power: float = 1
    noise: float = 0
    step: float = 0
    by_shape: bool = False  # a fast unit has more steps of wear, not larger ones

    def paces(self, random: np.random.Generator, count: int) -> Array:
        variance = math.log1p(self.spread**2)
        return random.lognormal(-variance / 2, math.sqrt(variance), count)

    def shapes_by(self, ages: Array | float, pace: float = 1) -> Array:
        shape = self.shape * (pace if self.by_shape else 1)
        return np.asarray(shape * self.readings * (ages / self.readings) ** self.power)

    def rate(self, pace: float) -> float:
        return self.shape / self.mean / (1 if self.by_shape else pace)

    def path(self, random: np.random.Generator, times: Array, pace: float) -> tuple[Array, Array]:
        """The true levels and the readings of a unit that is new at the first time, 0."""
        rises = random.gamma(np.diff(self.shapes_by(times, pace)), 1 / self.rate(pace))
        levels = rises.cumsum()
        read = levels + random.normal(0, self.noise, len(levels))
        read = np.rint(read / self.step) * self.step if self.step else read
        return np.append(0, levels), np.append(0, read)

    def draw(self, random: np.random.Generator) -> tuple[list[Series], list[tuple[float, float]]]:
        """The readings, and each unit's true pace and last level."""
        series, truths = [], []
        for number, pace in enumerate(self.paces(random, self.units)):
            times = np.append(0, random.uniform(0.4, 1.6, self.readings).cumsum())
            levels, read = self.path(random, times, pace)
            series.append(Series(str(number), times, read, exact_start=True))
            truths.append((pace, levels[-1]))
        return series, truths

    def chance_to_last(self, pace: float, level: float, age: float, duration: float) -> float:
        shape = self.shapes_by(age + duration, pace) - self.shapes_by(age, pace)
        return float(gammainc(max(shape, 1e-12), self.rate(pace) * max(FAILED - level, 0)))
