"""Moving dates off their grid. Each interacts only with its neighbours: a tridiagonal Hessian."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import LinAlgError, solveh_banded

from host.arrays import Array
from host.maintenance.availability.gain import Gain
from host.maintenance.availability.quadrature import starts_of

# Springs on (the gaps, the dates). Those on the gaps leave a long calendar free to slide as one.
_DAMPINGS = (1, 1e-9), (4, 1e-6), (16, 1e-4), (16, 1e-2), (64, 0.3), (256, 3), (1000, 100)


def newton_moves(gain: Gain, dates: Array) -> Iterator[tuple[Array, float]]:
    """Ever more cautious calendars to try next, each with the gain that it promises."""
    slopes, diagonal, coupling = _derivatives(gain, dates)
    gaps = np.diff(dates, prepend=0)
    date_stiffness = np.abs(diagonal) + np.abs(slopes) / gaps + 1e-300
    # A delay that hardly varies is a cliff in the kernel, which no step may leap.
    pulls = slopes[::-1].cumsum()[::-1]
    gap_stiffness = np.abs(pulls) / np.minimum(gaps, gain.process.delay.spread)
    convexity = np.append(0, np.maximum(-coupling, 0))
    for on_gaps, on_dates in _DAMPINGS:
        springs = on_gaps * gap_stiffness + convexity
        own = on_dates * date_stiffness - diagonal + springs + np.append(springs[1:], 0)
        bands = np.array([-np.append(0, coupling) - springs, own])
        try:
            moves = solveh_banded(bands[-len(dates) :], slopes)
        except LinAlgError:  # not yet at a concave place
            continue
        moved = np.clip(gaps + np.diff(moves, prepend=0), gaps / 2, 2 * gaps).cumsum()
        if (np.diff(moved) > 0).all():
            yield moved, float(slopes @ moves) / 2


def _derivatives(gain: Gain, dates: Array) -> tuple[Array, Array, Array]:
    """The gradient, and the Hessian's diagonal and the band beside it, by central differences."""
    onset = gain.process.onset
    starts = starts_of(dates)
    gaps = dates - starts
    room = np.minimum(gaps, np.append(gaps[1:], np.inf))
    onset_spread = onset.spread * np.maximum(dates / onset.median, 1)
    delay_spread = np.maximum(10 * gain.process.delay.spread, room / 100)
    steps = 1e-3 * np.minimum(room, np.minimum(onset_spread, delay_spread))
    earlier, now, later = (gain.of_intervals(starts, dates + way * steps) for way in (-1, 0, 1))
    slopes = (later - earlier) / (2 * steps)
    diagonal = (later - 2 * now + earlier) / steps**2

    def start_slope(start: Array, end: Array) -> Array:
        return -gain.kernel(end - start) * onset.density(start)

    start, end, step = dates[:-1], dates[1:], steps[:-1]
    slopes[:-1] += start_slope(start, end)
    diagonal[:-1] += (start_slope(start + step, end) - start_slope(start - step, end)) / (2 * step)
    coupling = (start_slope(start, end + step) - start_slope(start, end - step)) / (2 * step)
    return slopes, diagonal, coupling
