"""The doubt in a fit, as a fixed sample of the laws that it allows. Times are seconds."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import ndtri, softmax

from host.arrays import Array
from host.wear import WearFit
from host.wear.data import SECONDS
from host.wear.estimate import CONFIDENCE
from host.wear.likelihood import ABSENT, POWERS
from host.wear.result import Interval, law_of

COUNT = 400
_END = float(ndtri((1 + CONFIDENCE) / 2))  # the normal score of an interval's upper end
_WIDEST_FACTOR = 30.0  # stands in for an interval's open end
_OPEN_SPREAD = 1.0  # and for the spread's
_FEWEST_DRAWS = 60  # that weighing may leave in effect

# Evenly spread shares in several dimensions: the ranks of multiples of irrational numbers.
_RANKS = (np.outer(np.sqrt([2, 3, 5, 7, 11, 13, 17, 19]), np.arange(COUNT)) % 1).argsort().argsort()
SHARES = (_RANKS + 0.5) / COUNT
LAW_SCORES = ndtri(SHARES[:5])  # the other rows are for a probe's level, rate and rise


@dataclass(frozen=True)
class Draws:
    age: float  # up to which mean and shape are averages
    mean: Array
    shape: Array
    power: Array
    spread: Array

    @classmethod
    def of(cls, fit: WearFit, scores: Array = LAW_SCORES) -> Self:
        """`scores` are five rows of normal scores; zeros give the estimate."""
        law, second = law_of(fit), 1 / SECONDS[fit.time_unit]
        of_mean, of_shape, of_power, of_spread, of_units = scores
        doubt, (least, most) = law.doubt, law.spread_interval
        most = min(math.inf if most is None else most, max(_OPEN_SPREAD, 2.5 * doubt.spread))
        reach = np.where(of_spread < 0, doubt.spread - least, most - doubt.spread)
        spread = np.maximum(doubt.spread + reach * of_spread / _END, 0)
        of_mean = of_mean * math.sqrt(1 - doubt.correlation**2) + of_power * doubt.correlation
        if most:  # the more the units differ, the less they tell of their mean
            between = np.sqrt(np.log1p(spread**2) / max(fit.units, 1))
            mean = law.mean * np.exp(doubt.mean_error * of_mean + between * of_units)
        else:
            mean = _drawn(law.mean, law.mean_interval, of_mean)
        shape = _drawn(law.shape, law.shape_interval, of_shape)
        power = _drawn(law.power, law.power_interval, of_power).clip(*POWERS)
        return cls(law.age / second, mean * second, shape * second, power, spread)

    def shapes_by(self, ages: Array | float) -> Array:
        return np.asarray(self.shape * self.age * (ages / self.age) ** self.power)

    def points(self) -> Array:
        """As a likelihood takes them, without noise."""
        none = np.full(len(self.mean), math.exp(ABSENT))
        return np.log([self.mean, self.shape, none, self.power, self.spread + none]).T

    def weighed(self, log_likelihoods: Array) -> Self:
        """Drawn again by how likely they make new readings, but never down to a few."""
        weights = softmax(np.maximum(log_likelihoods - log_likelihoods.max(), -700))
        while 1 / np.sum(weights**2) < _FEWEST_DRAWS:
            weights = weights**0.8 / np.sum(weights**0.8)
        taken = np.searchsorted(weights.cumsum(), (np.arange(COUNT) + 0.5) / COUNT)
        columns = ("mean", "shape", "power", "spread")
        return replace(self, **{name: getattr(self, name)[taken] for name in columns})


def _drawn(value: float, interval: Interval, scores: Array) -> Array:
    """A log-normal law on each side of the estimate, through that end of its interval."""
    ends = np.array([interval[0], interval[1] or math.inf]) / value
    below, above = np.log(ends.clip(1 / _WIDEST_FACTOR, _WIDEST_FACTOR))
    return np.asarray(value * np.exp(np.where(scores < 0, -below, above) * scores / _END))
