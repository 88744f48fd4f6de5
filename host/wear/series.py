"""Readings of wear, sorted by the unit that they were taken of."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from host.arrays import Array


@dataclass(frozen=True)
class Series:
    """One unit's readings, in rising time."""

    name: str
    times: Array
    levels: Array
    exact_start: bool = False  # the first level is declared, not measured
    magnitudes: bool = False  # the gauge drops the sign, so noise folds over at zero
    off_scale: tuple[float, float] | None = None  # at this time it had passed this level


def increments(series: Sequence[Series]) -> tuple[Array, Array]:
    """The durations between readings, and the rises over them."""
    return (
        np.concatenate([np.empty(0), *(np.diff(unit.times) for unit in series)]),
        np.concatenate([np.empty(0), *(np.diff(unit.levels) for unit in series)]),
    )


def resolution(series: Sequence[Series]) -> float:
    """The step to which the levels were rounded; failing one, the least change among them."""
    changes = np.abs(increments(series)[1])
    changes = changes[changes > 0]
    for digits in range(6):
        scale = 10.0 ** (digits - np.floor(np.log10(changes.max())))
        counts = np.rint(changes * scale)
        if np.all(np.abs(changes * scale - counts) < 1e-6) and counts.min() > 0:
            return float(np.gcd.reduce(counts.astype(np.int64)) / scale)
    return float(changes.min())
