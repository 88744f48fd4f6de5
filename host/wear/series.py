"""Readings of wear, sorted by the unit that they were taken of."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from host.arrays import Array

_BURST = 4


@dataclass(frozen=True)
class Series:
    """One unit's readings, in rising time."""

    name: str
    times: Array
    levels: Array
    exact_start: bool = False  # the first level is declared, not measured
    magnitudes: bool = False  # the gauge drops the sign, so noise folds over at zero
    off_scale: tuple[float, float] | None = None  # at this time it had passed this level
    born: float = 0  # the time from which its age counts
    age_known: bool = True  # otherwise its first level tells how old it was by then
    superseded: bool = False  # a later series goes on in its place
    fault: str = ""  # that ended its readings

    @property
    def ages(self) -> Array:
        return self.times - self.born


def increments(series: Sequence[Series]) -> tuple[Array, Array]:
    """The durations between readings, and the rises over them."""
    return (
        np.concatenate([np.empty(0), *(np.diff(unit.times) for unit in series)]),
        np.concatenate([np.empty(0), *(np.diff(unit.levels) for unit in series)]),
    )


def without_repeats(unit: Series) -> Series:
    """Wear never falls, so a rounded level between two equal ones tells nothing."""
    changed = np.diff(unit.levels) != 0
    kept = np.append(True, changed) | np.append(changed, True)
    return replace(unit, times=unit.times[kept], levels=unit.levels[kept])


def thinned(series: Sequence[Series], most: int) -> Sequence[Series]:
    """About `most` increments, if there are half as many again.

    Readings are kept in short bursts over each unit's whole life, which show both the noise and
    the trend. Units are dropped only when each is down to a few readings.
    """
    counts = [len(unit.times) - 1 for unit in series]
    if sum(counts) <= 1.5 * most:
        return series
    bursts = max(most // len(series) // _BURST, 3)
    share = most / sum(min(count, bursts * _BURST) for count in counts)
    chosen = np.random.default_rng(0).permutation(len(series))[: int(len(series) * share) + 1]
    sample = []
    for unit in (series[index] for index in chosen):
        if len(unit.times) > bursts * _BURST:
            firsts = np.linspace(0, len(unit.times) - _BURST, bursts).astype(int)
            kept = (firsts[:, None] + np.arange(_BURST)).ravel()
            unit = replace(unit, times=unit.times[kept], levels=unit.levels[kept])
        sample.append(unit)
    return sample


def resolution(series: Sequence[Series]) -> float:
    """The step to which the levels were rounded; failing one, the least change among them."""
    changes = np.abs(increments(series)[1])
    changes = changes[changes > 0]
    if not len(changes):
        return 0.0
    for digits in range(6):
        scale = 10.0 ** (digits - np.floor(np.log10(changes.max())))
        counts = np.rint(changes * scale)
        if np.all(np.abs(changes * scale - counts) < 1e-6) and counts.min() > 0:
            return float(np.gcd.reduce(counts.astype(np.int64)) / scale)
    return float(changes.min())
