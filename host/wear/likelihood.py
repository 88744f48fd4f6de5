"""The likelihood of a gamma process, read exactly or with noise.

A point is a row of logarithms: the mean wear and the shape for each unit of time, the noise, and
the exponent of time (0 for steady wear). Many points are priced in one call.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import gammaincc, gammaln

from host.arrays import Array
from host.wear.convolution import noisy_rise
from host.wear.series import Series, increments

MEAN, SHAPE, NOISE, EXPONENT = range(4)
_LARGEST_STEP_SHAPE = 1e5  # wear without scatter would send the shape to infinity
_LONGEST_RUN = 250  # longer series are filtered in pieces, side by side


class Likelihood:
    """Readings are exact if `least_noise` is None."""

    def __init__(self, series: Sequence[Series], least_noise: float | None) -> None:
        self.least_noise = least_noise
        self.durations, self.rises = increments(series)
        aged = [_from_age_zero(unit) for unit in series]
        self._span = max(unit.times[-1] for unit in aged) or 1.0
        self._largest_shape = _LARGEST_STEP_SHAPE / self.durations.mean()
        self._from = np.concatenate([unit.times[:-1] for unit in aged])
        self._to = np.concatenate([unit.times[1:] for unit in aged])
        ends = [(u.times[-1], u.levels[-1], *u.off_scale) for u in aged if u.off_scale]
        self._off_scale = np.array(ends).reshape(-1, 4).T
        self._runs = _Runs([run for unit in aged for run in _pieces(unit)])

    def parameters(self, points: Array) -> tuple[Array, Array, Array]:
        """Shape, rate and noise. Both limits are approached smoothly, for the optimiser's sake."""
        shape = 1 / np.hypot(np.exp(-points[..., SHAPE]), 1 / self._largest_shape)
        noise = np.hypot(np.exp(points[..., NOISE]), self.least_noise or 0)
        return shape, shape / np.exp(points[..., MEAN]), noise

    def __call__(self, points: Array) -> Array:
        points = points[:, None, :]  # (points, 1, 4), to spread over the readings
        with np.errstate(all="ignore"):
            shape, rate, noise = self.parameters(points)
            exponent = np.exp(points[..., EXPONENT])

            def shapes(start: Array, end: Array) -> Array:
                worn = (end / self._span) ** exponent - (start / self._span) ** exponent
                return np.asarray(shape * self._span * worn)

            if self.least_noise is None:
                steps, scaled = shapes(self._from, self._to), rate * self.rises
                total = (steps * np.log(scaled) - scaled - gammaln(steps)).sum(axis=1)
                total -= np.log(self.rises).sum()
            else:
                runs = self._runs
                steps = shapes(runs.times[:-1, None], runs.times[1:, None])
                total = runs.filter(steps, rate, noise)[0]
            start, level, end, ceiling = self._off_scale
            total += np.log(gammaincc(shapes(start, end), rate * (ceiling - level))).sum(axis=1)
        return np.where(np.isfinite(total), total, -np.inf)


def last_level(unit: Series, shape: float, rate: float, noise: float) -> tuple[float, float]:
    """The true level at the last reading, given them all, and its standard deviation."""
    if not noise:
        return float(unit.levels[-1]), 0.0
    runs = _Runs([_piece(unit, max(len(unit.times) - _LONGEST_RUN, 0))])
    steps = shape * np.diff(runs.times, axis=0)[:, None]
    _, level, variance = runs.filter(steps, np.array([[rate]]), np.array([[noise]]))
    return level.item(), float(np.sqrt(variance.item()))


class _Runs:
    """Series side by side, the longest first, so that each step works on a leading slice."""

    def __init__(self, runs: Sequence[Series]) -> None:
        runs = sorted(runs, key=lambda run: -len(run.times))
        lengths = np.array([len(run.times) for run in runs])
        self.times = np.zeros((lengths[0], len(runs)))
        self._levels = np.zeros_like(self.times)
        for column, run in enumerate(runs):
            self.times[: len(run.times), column] = run.times
            self._levels[: len(run.times), column] = run.levels
        self._alive = [int((lengths > step).sum()) for step in range(1, lengths[0])]
        self._measured_start = np.array([not run.exact_start for run in runs])
        self._magnitudes = np.array([run.magnitudes for run in runs])

    def filter(self, shapes: Array, rate: Array, noise: Array) -> tuple[Array, Array, Array]:
        """The log likelihood, and the last levels with their variances.

        An assumed-density filter: each rise keeps its gamma law, and what is known of the level
        after a reading is carried on as a normal law with the right mean and variance.
        `shapes` is (steps, points, runs); `rate` and `noise` are (points, 1).
        """
        variances = noise**2 * self._measured_start
        levels = np.zeros_like(variances) + self._levels[0]
        total = np.zeros(len(rate))
        for step, alive in enumerate(self._alive):
            read = self._levels[step + 1, :alive]
            before = levels[:, :alive], variances[:, :alive], shapes[step, :, :alive], rate, noise
            density, level, variance = _update(read, *before)
            folds = self._magnitudes[:alive]
            if np.any(folds & (read < 7 * noise.max())):
                mirror_density, mirror_level, mirror_variance = _update(-read, *before)
                both = np.where(folds, np.logaddexp(density, mirror_density), density)
                share, apart = 1 - np.exp(density - both), mirror_level - level
                variance += share * (mirror_variance - variance + (1 - share) * apart**2)
                density, level = both, level + share * apart
            total += density.sum(axis=1)
            levels[:, :alive], variances[:, :alive] = level, variance
        return total, levels, variances


def _update(
    read: Array, level: Array, variance: Array, shape: Array, rate: Array, noise: Array
) -> tuple[Array, Array, Array]:
    seen, spread = read - level, variance + noise**2
    density, rise, rise_variance = noisy_rise(seen, shape, rate, np.sqrt(spread))
    blame = noise**2 / spread  # the new reading's share of what the rise does not explain
    return density, read - blame * (seen - rise), blame * variance + blame**2 * rise_variance


def _from_age_zero(unit: Series) -> Series:
    start = unit.times[0]
    off_scale = unit.off_scale and (unit.off_scale[0] - start, unit.off_scale[1])
    return replace(unit, times=unit.times - start, off_scale=off_scale)


def _pieces(unit: Series) -> Iterator[Series]:
    for first in range(0, len(unit.times) - 1, _LONGEST_RUN):
        yield _piece(unit, first)


def _piece(unit: Series, first: int) -> Series:
    part = slice(first, first + _LONGEST_RUN + 1)
    exact_start = unit.exact_start and not first
    return replace(unit, times=unit.times[part], levels=unit.levels[part], exact_start=exact_start)
