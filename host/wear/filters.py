"""How likely the readings are, given each rise's gamma law: exact, noisy or rounded ones.

Every filter takes `shapes` as (points, increments), `rates` as (points, units) and `noise` as
(points, 1), so that many points are priced in one call.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.special import gammainc, gammaincc, gammaln

from host.arrays import Array
from host.wear.convolution import noisy_rise
from host.wear.series import Series, increments

_RUNS = 16  # long series are cut into about so many runs, which are filtered side by side
_RUN_LENGTHS = (64, 250)
_CELLS = 9  # into which a step of rounding is divided
_LEAST_CHANCE = 1e-30


class Filtered(NamedTuple):
    """Each is (points, units). A rise is the true one, from the first reading to the last."""

    log_likelihood: Array
    level: Array  # the true one at the last reading
    level_variance: Array
    rise: Array
    rise_variance: Array


class ExactFilter:
    def __init__(self, series: Sequence[Series]) -> None:
        self._rises = increments(series)[1]
        self._logs = np.log(self._rises)
        self._counts = np.array([len(unit.times) - 1 for unit in series])
        self._first, self._last = np.array([unit.levels[[0, -1]] for unit in series]).T

    def __call__(self, shapes: Array, rates: Array, noise: Array) -> Filtered:
        rise, none = self._last - self._first, np.zeros_like(rates)
        total = unit_sums((shapes - 1) * self._logs - gammaln(shapes), self._counts)
        total += unit_sums(shapes, self._counts) * np.log(rates) - rates * rise
        return Filtered(total, none + self._last, none, none + rise, none)


def unit_sums(values: Array, counts: NDArray[np.int_]) -> Array:
    """Along the last axis, whose entries belong to the units in turn, `counts` to each."""
    sums, filled = np.zeros((len(values), len(counts))), counts > 0
    if filled.any():
        sums[:, filled] = np.add.reduceat(values, (counts.cumsum() - counts)[filled], axis=1)
    return sums


class _Runs:
    """Pieces of series side by side, the longest first, so that each step takes a leading slice."""

    def __init__(self, series: Sequence[Series]) -> None:
        counts = np.array([len(unit.times) - 1 for unit in series])
        longest = int(np.clip(counts.sum() // _RUNS, *_RUN_LENGTHS))
        self._pieces = np.maximum(-(-counts // longest), 1)
        unit = np.repeat(np.arange(len(series)), self._pieces)
        begin = (np.arange(len(unit)) - (self._pieces.cumsum() - self._pieces)[unit]) * longest
        length = np.minimum(counts[unit] - begin, longest)
        order = np.argsort(-length, kind="stable")
        self._back, self._unit, begin = np.argsort(order), unit[order], begin[order]
        self._alive = [int((length > step).sum()) for step in range(length.max())]
        self._first_increment = (counts.cumsum() - counts)[self._unit] + begin
        self._first_reading = self._first_increment + self._unit
        self._last_reading = self._first_reading + length[order]
        self._levels = np.concatenate([unit.levels for unit in series])
        self._measured = ~np.array([unit.exact_start for unit in series])[self._unit] | (begin > 0)
        self._magnitudes = np.array([unit.magnitudes for unit in series])[self._unit]

    def _by_unit(self, runs: Filtered) -> Filtered:
        def summed(values: Array) -> Array:
            return unit_sums(values[:, self._back], self._pieces)

        last = self._back[self._pieces.cumsum() - 1]
        return Filtered(
            summed(runs.log_likelihood),
            runs.level[:, last],
            runs.level_variance[:, last],
            summed(runs.rise),
            summed(runs.rise_variance),
        )


class NoisyFilter(_Runs):
    """An assumed-density filter.

    Each rise keeps its gamma law, and what is known of the level after a reading is carried on as
    a normal law with the right mean and variance. So is what the readings tell of the first level.
    """

    def __call__(self, shapes: Array, rates: Array, noise: Array) -> Filtered:
        rates, noise_variance, folds_below = rates[:, self._unit], noise**2, 7 * noise.max()
        variances = noise_variance * self._measured
        levels = np.zeros_like(variances) + self._levels[self._first_reading]
        starts, start_variances, covariances = levels.copy(), variances.copy(), variances.copy()
        total, any_measured = np.zeros_like(levels), self._measured.any()
        for step, alive in enumerate(self._alive):
            read = self._levels[self._first_reading[:alive] + step + 1]
            before = levels[:, :alive]
            spread = variances[:, :alive] + noise_variance
            law = shapes[:, self._first_increment[:alive] + step], rates[:, :alive], np.sqrt(spread)
            blame = noise_variance / spread  # the new reading's share of what is not explained
            density, rise, rise_variance = noisy_rise(read - before, *law)
            miss = read - before - rise
            if any_measured:
                gain = covariances[:, :alive] / spread
                starts[:, :alive] += gain * miss
                start_variances[:, :alive] -= gain**2 * (spread - rise_variance)
                covariances[:, :alive] = gain * blame * (spread - rise_variance)
            level, unsure = read - blame * miss, blame**2 * rise_variance
            folds = self._magnitudes[:alive] & (read < folds_below)
            if folds.any():
                mirrored, rise, rise_variance = noisy_rise(-read - before, *law)
                both = np.where(folds, np.logaddexp(density, mirrored), density)
                share = 1 - np.exp(density - both)
                apart = blame * (read + before + rise) - read - level
                unsure += share * (blame**2 * rise_variance - unsure + (1 - share) * apart**2)
                density, level = both, level + share * apart
            total[:, :alive] += density
            levels[:, :alive], variances[:, :alive] = level, blame * variances[:, :alive] + unsure
        rise_variances = np.maximum(variances + start_variances - 2 * covariances, 0)
        return self._by_unit(Filtered(total, levels, variances, levels - starts, rise_variances))


class RoundedFilter(_Runs):
    """Follows where in its step of rounding the level lies, on a few cells."""

    def __init__(self, series: Sequence[Series], step: float) -> None:
        super().__init__(series)
        self._step = step
        self._jumps = np.rint(increments(series)[1] / step)
        self._places = step * ((np.arange(_CELLS) + 0.5) / _CELLS - 0.5)

    def __call__(self, shapes: Array, rates: Array, noise: Array) -> Filtered:
        rates = rates[:, self._unit]
        first = np.where(self._measured[:, None], 1 / _CELLS, np.arange(_CELLS) == _CELLS // 2)
        cells, total = np.tile(first, (len(rates), 1, 1)), np.zeros_like(rates)
        for step, alive in enumerate(self._alive):
            index = self._first_increment[:alive] + step
            moves = _moves(shapes[:, index], rates[:, :alive] * self._step, self._jumps[index])
            windows = sliding_window_view(moves, _CELLS, axis=-1)
            after = np.einsum("prij,prj->pri", windows, cells[:, :alive, ::-1])
            chance = after.sum(axis=-1)
            cells[:, :alive] = after / chance[..., None]
            total[:, :alive] += np.log(chance / self._step)  # a density, like the other filters'
        place = cells @ self._places
        variances = cells @ self._places**2 - place**2
        levels = self._levels[self._last_reading] + place
        rises = levels - self._levels[self._first_reading]
        rise_variances = variances + self._measured * self._step**2 / 12
        return self._by_unit(Filtered(total, levels, variances, rises, rise_variances))


def _moves(shapes: Array, rates: Array, jumps: Array) -> Array:
    """The chances of moving by `jumps` steps and a few cells, from anywhere in a cell.

    They are second differences of the integrated distribution function. `rates` are for a step.
    """
    edges = jumps[:, None] + np.arange(-_CELLS, _CELLS + 1) / _CELLS
    x = rates[..., None] * edges
    a = np.broadcast_to(shapes[..., None], x.shape)
    # Far in the upper tail, only the survival function keeps its digits.
    far = np.broadcast_to(x[..., :1] > a[..., :1] + 4 * np.sqrt(a[..., :1]) + 4, x.shape)
    near, below = (x > 0) & ~far, np.zeros_like(x)
    below[near], below[far] = gammainc(a[near], x[near]), -gammaincc(a[far], x[far])
    heights = np.exp(a * np.log(np.maximum(x, 0)) - x - gammaln(shapes)[..., None])
    chances = np.diff((x - a) * below + heights, 2) * (_CELLS / rates[..., None])
    return np.asarray(np.maximum(chances, _LEAST_CHANCE))
