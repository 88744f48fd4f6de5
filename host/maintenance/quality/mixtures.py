"""Writing beliefs as mixtures of given ones: thousands of small linear programs at once.

They share their matrix and objective, so one simplex loop serves all. A solver's call for
each would cost a hundred times as much.
"""

import numpy as np
from scipy.sparse import csr_array, vstack

from host.arrays import Array

_BATCH = 1000  # small enough for the cache
_ROUNDING = 1e-13
_NEARLY_A_CORNER = 1e-4


def best_mixtures(targets: Array, points: Array, values: Array) -> csr_array:
    """Weights >= 0 with weights @ points <= targets, and weights @ values near its greatest.

    The first points must be the corners, in order. They take up whatever is left, so the
    mixture is valid however early or inexactly the search ends.
    """
    states = points.shape[1]
    gains = values - points @ values[:states]
    batches = np.array_split(targets, 1 + len(targets) // _BATCH)
    return csr_array(vstack([_mixtures(batch, points, gains) for batch in batches]))


def _mixtures(targets: Array, points: Array, gains: Array) -> csr_array:
    count, states = targets.shape
    basis, weights = _simplex(targets, points, gains)
    weights = np.where(basis < states, 0, weights.clip(0))
    used = np.einsum("tb,tbs->ts", weights, points[basis])
    shrink = ((targets + _ROUNDING) / np.maximum(used, _ROUNDING)).min(axis=1).clip(max=1)[:, None]
    weights = np.hstack([(targets - shrink * used).clip(0), shrink * weights])
    columns = np.hstack([np.tile(np.arange(states), (count, 1)), basis])
    kept = weights > _ROUNDING
    starts = np.append(0, kept.sum(axis=1).cumsum())
    return csr_array((weights[kept], columns[kept], starts), shape=(count, len(points)))


def _simplex(targets: Array, points: Array, gains: Array) -> tuple[np.ndarray, Array]:
    count, states = targets.shape
    basis, weights = np.tile(np.arange(states), (count, 1)), targets.copy()
    live = np.flatnonzero(targets.sum(axis=1) - targets.max(axis=1) > _NEARLY_A_CORNER)
    inverse = np.tile(np.eye(states), (len(live), 1, 1))  # [target, basis, state]
    prices = np.zeros((len(live), states))
    tolerance = 1e-3 * max(gains.max(), 0) + 1e-12
    for _ in range(4 + 3 * states if len(points) > states else 0):
        profits = gains - prices @ points.T
        entering = profits.argmax(axis=1)
        profit = profits[np.arange(len(live)), entering]
        if not (going := profit > tolerance).all():
            live, inverse, prices = live[going], inverse[going], prices[going]
            entering, profit = entering[going], profit[going]
        if not len(live):
            break
        each = np.arange(len(live))
        column = (inverse @ points[entering][:, :, None])[:, :, 0]
        ratios = np.where(column > 1e-9, weights[live] / np.maximum(column, 1e-9), np.inf)
        leaving = ratios.argmin(axis=1)
        # The column sums to 1, as every point does, so some entry is well above zero.
        step = ratios[each, leaving]
        weights[live] = (weights[live] - step[:, None] * column).clip(0)
        weights[live, leaving], basis[live, leaving] = step, entering
        pivot_row = inverse[each, leaving] / column[each, leaving, None]
        inverse -= column[:, :, None] * pivot_row[:, None]
        inverse[each, leaving] = pivot_row
        prices += profit[:, None] * pivot_row
    return basis, weights
