"""The likelihood of a gamma process whose units may differ in rate, and whose pace may change.

By age `t` the shapes have summed to `shape * age * (t / age) ** power`, where `age` is a fixed
reference. The units' rates are gamma-distributed (the random effect of Lawless and Crowder), and
`spread` is the standard deviation of their paces over the mean.

A point is a row of logarithms: mean wear, shape, noise, power and spread.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincc, gammaln

from host.arrays import Array
from host.wear.filters import ExactFilter, Filtered, NoisyFilter, RoundedFilter, unit_sums
from host.wear.series import Series, increments

MEAN, SHAPE, NOISE, POWER, SPREAD = range(5)
ABSENT = -300.0  # the logarithm of a noise or a spread that the model leaves out
POWERS = (0.1, 10.0)
LEAST_SPREAD = 0.003  # less would cost the likelihood its digits
_LARGEST_SPREAD = 3.0
_LARGEST_STEP_SHAPE = 1e5  # wear without scatter would send the shape to infinity
_MOST_HEAD_START = 1e6  # in reference ages; more would cost a step's shape its digits
_MOST_PASSES, _TOLERABLE_ERROR = 3, 0.1  # in a unit's log likelihood
_MOST_ENTRIES = 600_000  # points times readings, in one pass

Numbers = Array | float


@dataclass(frozen=True)
class Gauge:
    """How the levels were read: with noise, rounded to a step, or else exactly."""

    least_noise: float | None = None
    free_noise: bool = False  # more than the least is to be estimated
    step: float = 0

    @property
    def name(self) -> str:
        return "rounded" if self.step else "exact" if self.least_noise is None else "noisy"


class Parameters(NamedTuple):
    mean: Array
    shape: Array
    noise: Array
    power: Array
    spread: Array


def rate_law(rate: Array, spread: Array) -> tuple[Array, Array]:
    """The shape and rate of the gamma law of the units' rates."""
    shape = 2 + 1 / np.maximum(spread, LEAST_SPREAD) ** 2
    return shape, (shape - 1) / rate


def head_start(time: Numbers, level: Numbers, mean: Numbers, power: Numbers, age: float) -> Array:
    """The age to add, for a unit of unknown age to have this level at this time on mean wear."""
    worn = np.maximum(level, 0) / (mean * age)
    return np.asarray(np.clip(age * worn ** (1 / power) - time, 0, _MOST_HEAD_START * age))


class Likelihood:
    def __init__(self, series: Sequence[Series], gauge: Gauge, age: float) -> None:
        self.series, self.gauge, self.age = series, gauge, age
        self.durations, self.rises = increments(series)
        self._counts = np.array([len(unit.times) - 1 for unit in series])
        self._owner = np.repeat(np.arange(len(series)), self._counts + 1)
        self._ages = np.concatenate([unit.ages for unit in series])
        self._within = np.diff(self._owner) == 0
        self._start = np.array([(u.ages[0], u.levels[0] * (not u.age_known)) for u in series]).T
        self._seen = np.array([max(unit.levels[-1] - unit.levels[0], 0) for unit in series])
        self._cut = [index for index, unit in enumerate(series) if unit.off_scale]
        ends = [(u.ages[-1], *u.off_scale, u.born, u.levels[-1]) for u in series if u.off_scale]
        self._off_scale = np.array(ends).reshape(-1, 5).T
        self._filter: ExactFilter | NoisyFilter | RoundedFilter
        if gauge.step:
            self._filter = RoundedFilter(series, gauge.step)
        else:
            self._filter = ExactFilter(series) if gauge.least_noise is None else NoisyFilter(series)
        step = self.durations.mean() if len(self.durations) else age
        self._largest_shape = _LARGEST_STEP_SHAPE / step

    def parameters(self, points: Array) -> Parameters:
        """Limits are approached smoothly, for the optimiser's sake."""
        mean, shape, noise, power, spread = np.exp(np.moveaxis(points, -1, 0))
        return Parameters(
            mean,
            1 / np.hypot(1 / shape, 1 / self._largest_shape),
            np.hypot(noise, self.gauge.least_noise or 0),
            power.clip(*POWERS),
            1 / np.hypot(1 / np.hypot(spread, LEAST_SPREAD), 1 / _LARGEST_SPREAD),
        )

    def __call__(self, points: Array) -> Array:
        most = max(_MOST_ENTRIES // len(self._ages), 1)
        parts = [self.filtered(points[i : i + most])[0] for i in range(0, len(points), most)]
        total = np.concatenate([part.log_likelihood.sum(axis=1) for part in parts])
        return np.where(np.isfinite(total), total, -np.inf)

    @np.errstate(all="ignore")
    def filtered(self, points: Array) -> tuple[Filtered, Array]:
        """What the readings tell of each unit, and its own rate."""
        mean, shape, noise, power, spread = self.parameters(points[:, None, :])
        added = np.zeros((1, len(self._seen)))
        if points[:, POWER].any():
            added = head_start(self._start[0], self._start[1], mean, power, self.age)
            worn = ((self._ages + added[:, self._owner]) / self.age) ** power
            shapes = shape * self.age * np.diff(worn)[:, self._within]
        else:
            shapes = shape * self.durations
        rates = shape / mean + np.zeros_like(self._seen)
        if points[:, SPREAD].max() > ABSENT:
            result, rates = self._over_rates(shapes, *rate_law(shape / mean, spread), noise)
        else:
            result = self._filter(shapes, rates, noise)
        if self._cut:
            last, end, ceiling, born, level = self._off_scale
            ages = np.array([last, end - born])[:, None] + added[:, self._cut]
            gained = shape * self.age * np.diff((ages / self.age) ** power, axis=0)[0]
            passed = gammaincc(gained, rates[:, self._cut] * (ceiling - level))
            result.log_likelihood[:, self._cut] += np.log(passed)
        return result, rates

    def _over_rates(
        self, shapes: Array, prior_shape: Array, prior_rate: Array, noise: Array
    ) -> tuple[Filtered, Array]:
        """Averages each unit's likelihood over its rate, from a pass at a likely rate.

        The rate acts only through the whole rise, as `rate^shape exp(-rate * rise)`. That has a
        closed integral for a known rise, and a normal correction for the filter's doubt about it.
        The correction holds near the likeliest rate only, so a poor first guess costs more passes.
        """
        total = unit_sums(shapes, self._counts)
        own_shape = prior_shape + total
        misread = 2 * noise**2 + self.gauge.step**2 / 6  # the variance of the rise as it was seen
        size = np.maximum(self._seen, total * prior_rate / prior_shape)
        trust = 1 / (1 + total * misread / (size**2 + 1e-300))
        best = (prior_shape + trust * total) / (prior_rate + trust * self._seen)
        for _ in range(_MOST_PASSES):
            tried, result = best, self._filter(shapes, best, noise)
            rise = np.maximum(result.rise, 0)
            own_rate = prior_rate + rise
            shift = own_shape / own_rate - tried
            # The first and last readings alone tell this much of the rate.
            least = (prior_shape + total**2 / (total + misread * tried**2 + 1e-300)) / own_shape / 2
            shrunk = np.maximum(1 - result.rise_variance * own_shape / own_rate**2, least)
            best = tried * (1 + shift / shrunk / tried).clip(0.3, 3)
            correction = result.rise_variance * shift**2 / shrunk / 2
            error = correction * np.abs(shift) / shrunk / tried
            if not np.any(error > _TOLERABLE_ERROR):
                break
        gain = gammaln(own_shape) - gammaln(prior_shape) - prior_shape * np.log1p(rise / prior_rate)
        gain += tried * rise - total * np.log(tried * own_rate)
        # Without the correction the result is too low, which at least makes no false peak.
        gain += correction / (1 + error**2) - np.log(shrunk) / 2
        averaged = result._replace(log_likelihood=result.log_likelihood + gain)
        return averaged, best * (1 - 1 / own_shape)
