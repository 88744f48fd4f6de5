"""How the probes differ from each other, as a function of the speed alone."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from host.arrays import Array

_KNOT_SPACING = 0.07  # of the speed
_MOST_KNOTS = 8
_ROUNDS = 15
_LEAST_SCATTER = 0.003
# What is expected of an installation from one knot to the next. In rough air it outweighs a few
# seconds of readings.
_USUAL_RISE, _USUAL_BEND = 0.02, 0.007
_GUST_S = 2  # readings nearer than this say the same
_TURN_S = 20  # probes on the wings differ for as long as a turn lasts, and that is no fault
_STRETCH_S = 5


@dataclass(frozen=True)
class Mutual:
    knots: Array  # logarithms of the middle probe's speed
    apart: Array  # at each knot, each probe's share above their mean
    wander: float  # by how much the differences stray from that for seconds on end

    def at(self, speed: Array) -> Array:
        return np.column_stack([np.interp(speed, self.knots, column) for column in self.apart.T])


def fit_mutual(speed: Array, apart: Array, record_s: float) -> Mutual:
    """Straight between knots, by Huber's loss, so that a brief fault pulls little."""
    gust_rows = min(max(round(_GUST_S / record_s), 1), len(speed) // 2)
    noise = scatter_of(apart, gust_rows)
    # The rougher the air, the more time must have been spent beyond each end.
    beyond_s = max((noise / _USUAL_BEND) ** 2, 0.5)
    ends = min(round(beyond_s / record_s), len(speed) // 4)
    slowest, fastest = np.sort(speed)[[ends, -1 - ends]]
    count = min(int((fastest - slowest) / _KNOT_SPACING) + 1, _MOST_KNOTS)
    knots = np.linspace(slowest, fastest, count) if count > 1 else np.median(speed, keepdims=True)
    basis = np.column_stack([np.interp(speed, knots, unit) for unit in np.eye(count)])
    rises, bends = (np.diff(np.eye(count), order, axis=0) for order in (1, 2))
    penalty = rises.T @ rises / _USUAL_RISE**2 + bends.T @ bends / _USUAL_BEND**2
    weights, values = np.ones(len(speed)), np.tile(np.median(apart, axis=0), (count, 1))
    for _ in range(_ROUNDS):
        misfits = apart - basis @ values
        weighted = basis.T * weights
        # Turns scatter the wings against each other and little else, so each pattern of
        # differences is smoothed according to its own noise.
        patterns = np.linalg.eigh(misfits.T @ misfits)[1]
        columns = []
        for pattern in patterns.T:
            variance = _variance((misfits @ pattern)[:, None], gust_rows, record_s)
            normal = weighted @ basis + variance * penalty
            columns.append(np.linalg.solve(normal, weighted @ apart @ pattern))
        values = np.column_stack(columns) @ patterns.T
        sizes = np.abs(apart - basis @ values).max(axis=1)
        scatter = max(2 * float(np.median(sizes)), _LEAST_SCATTER)
        weights = scatter / np.maximum(sizes, scatter)
    return Mutual(knots, values, lasting(apart - basis @ values, record_s)[1])


def _variance(misfits: Array, gust_rows: int, record_s: float) -> float:
    """Of one record, enlarged by the number of records that repeat it."""
    gusts = gust_rows * max(scatter_of(misfits, gust_rows), _LEAST_SCATTER / 3) ** 2
    return max(gusts, _turn_rows(misfits, record_s) * lasting(misfits, record_s)[1] ** 2)


def lasting(misfits: Array, record_s: float) -> tuple[Array, float]:
    """What is left of the misfits once the gusts are averaged out, and its usual size."""
    smooth = uniform_filter1d(misfits, round(_STRETCH_S / record_s), axis=0, mode="nearest")
    return smooth, scatter_of(smooth, _turn_rows(misfits, record_s))


def _turn_rows(misfits: Array, record_s: float) -> int:
    """A short flight can show only short turns."""
    return min(round(_TURN_S / record_s), len(misfits) // 6)


def scatter_of(values: Array, lag: int) -> float:
    """The noisiest column's standard deviation, from changes that no step or drift enlarges."""
    changes = values[lag:] - values[:-lag]
    changes = np.abs(changes - np.median(changes, axis=0))
    # The median change between two independent normal values is 0.954 of it.
    return float(np.median(changes, axis=0).max() / 0.954)
