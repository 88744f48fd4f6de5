"""A probe's level now, and how long it will last, with every doubt about both."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammainc, ndtri, softmax

from host.arrays import Array
from host.wear import WearFit
from host.wear.estimate import CONFIDENCE
from host.wear.fleet import Life
from host.wear.likelihood import Likelihood, last_level
from host.wear.result import Interval
from host.wear.series import increments

_TAIL = (1 - CONFIDENCE) / 2
_LEVEL_STEP = 0.001  # in which the board reports
_WIDEST_FACTOR = 30.0  # stands in for an interval's open end


def reading_noise(lives: Sequence[Life], shape_per_s: float, rate: float) -> float:
    """Of these logs: the fit may come from a bench, with a gauge of its own."""
    series = [unit for unit in map(Life.series, lives) if len(unit.times) > 1]
    if not series or increments(series)[1].min() > 0:
        return 0.0
    noises = np.geomspace(_LEVEL_STEP / math.sqrt(12), 1, 60)
    points = np.log([[shape_per_s / rate, shape_per_s, noise, 1] for noise in noises])
    return float(noises[Likelihood(series, 0)(points).argmax()])


class Outlook:
    """Averages over the true level at the last look, and over the fit's mean and shape."""

    def __init__(
        self, life: Life, fit: WearFit, shape_per_s: float, noise: float, failed_level: float
    ) -> None:
        seen, seen_sd = last_level(life.series(), shape_per_s, fit.rate, noise)
        self._unseen_s = life.age_s - life.last[0]
        unseen_wear = shape_per_s * self._unseen_s / fit.rate
        self.level = max(seen, 0) + unseen_wear
        self.level_sd = math.sqrt(seen_sd**2 + unseen_wear / fit.rate)

        scores = np.meshgrid(*(np.linspace(-4, 4, count) for count in (41, 9, 9)))
        self._weights = softmax(-sum(score**2 for score in scores) / 2)
        shape_factors = _factors(fit.shape, fit.shape_interval, scores[1])
        self._shapes_per_s = shape_per_s * shape_factors
        rates = fit.rate * shape_factors / _factors(fit.mean, fit.mean_interval, scores[0])
        levels = np.maximum(seen + seen_sd * scores[2], 0)
        self._rooms = rates * np.maximum(failed_level - levels, 0)
        self._typical_s = (1 + fit.rate * failed_level) / shape_per_s

    def chance_to_last(self, duration_s: float) -> float:
        shapes = self._shapes_per_s * max(self._unseen_s + duration_s, 1e-9)
        return min(float(np.sum(self._weights * gammainc(shapes, self._rooms))), 1.0)

    @cached_property
    def remaining_s(self) -> tuple[float, float, float]:
        """The lower limit, the median and the upper limit."""
        return self._lasts(1 - _TAIL), self._lasts(0.5), self._lasts(_TAIL)

    def _lasts(self, chance: float) -> float:
        if self.chance_to_last(0) <= chance:
            return 0.0
        longest_s = self._typical_s
        while self.chance_to_last(longest_s) > chance:
            longest_s *= 4
        return float(brentq(lambda s: self.chance_to_last(s) - chance, 0, longest_s, rtol=1e-5))


def _factors(value: float, interval: Interval, scores: Array) -> Array:
    """A log-normal law on each side of the estimate, through that end of its interval."""
    ends = np.array([interval[0], interval[1] or math.inf]) / value
    below, above = np.log(ends.clip(1 / _WIDEST_FACTOR, _WIDEST_FACTOR))
    return np.asarray(np.exp(np.where(scores < 0, -below, above) * scores / ndtri(1 - _TAIL)))
