"""Fewer points to draw, with every extreme among them."""

import numpy as np
from numpy.typing import NDArray

from host.arrays import Array
from host.report.flight import Mask, Span


def extremes(values: Array, buckets: int) -> Mask:
    """The lowest and highest of each bucket, and a NaN if it has one, so that the line breaks."""
    keep = np.full(len(values), len(values) <= 2 * buckets)
    if keep.all():
        return keep
    size = -(-len(values) // buckets)
    grid = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    missing = np.isnan(grid)
    lowest = np.where(missing, np.inf, grid).argmin(axis=1)
    highest = np.where(missing, -np.inf, grid).argmax(axis=1)
    starts = np.arange(len(grid)) * size
    broken = (starts + missing.argmax(axis=1))[missing.any(axis=1)]
    rows = np.concatenate([starts + lowest, starts + highest, broken, [0, len(values) - 1]])
    keep[rows.clip(max=len(values) - 1)] = True
    return keep


def corners(values: Array) -> Mask:
    """Leaves out the inside of each stretch that is level, or missing."""
    same = (values[1:] == values[:-1]) | (np.isnan(values[1:]) & np.isnan(values[:-1]))
    keep = np.ones(len(values), bool)
    keep[1:-1] = ~(same[1:] & same[:-1])
    return keep


def around(time_s: Array, moments_s: list[float], reach_s: float, most_rows: int) -> Mask:
    """The rows near each moment, taken in the order given for as long as there is room."""
    keep = np.zeros(len(time_s), bool)
    for moment_s in moments_s:
        first, last = np.searchsorted(time_s, [moment_s - reach_s, moment_s + reach_s])
        most_rows -= int((~keep[first:last]).sum())
        if most_rows < 0:
            break
        keep[first:last] = True
    return keep


def merged(spans: list[Span], most: int) -> list[Span]:
    """At most `most` spans that cover the given ones: the shortest breaks are closed."""
    if len(spans) <= most:
        return spans
    starts_s, ends_s = np.array(spans).T
    breaks: NDArray[np.intp] = np.sort(np.argsort(ends_s[:-1] - starts_s[1:])[: most - 1])
    firsts, lasts = np.append(0, breaks + 1), np.append(breaks, len(spans) - 1)
    return list(zip(starts_s[firsts].tolist(), ends_s[lasts].tolist(), strict=True))
