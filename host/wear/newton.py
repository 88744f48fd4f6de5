"""Newton's method for a function that costs little more at twenty points than at one.

SciPy's optimisers ask for one point at a time, and the filter's cost is in the call.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from host.arrays import Array

Function = Callable[[Array], Array]
_NUDGE = 1e-3
_LONGEST_STEP = 1.5
_MOST_POLISHES = 6
_SAFE_GAIN, _SAFE_STEP = 30, 0.05  # a step within both lands on the peak, unchecked
_STRIDES = np.array([2, 1, 0.5, 0.15, 0.03, 0.003])


def derivatives(function: Function, point: Array, axes: Array) -> tuple[float, Array, Array]:
    """The value, gradient and negated Hessian along the rows of `axes`."""
    count, nudges = len(axes), _NUDGE * axes
    pairs = list(combinations(range(count), 2))
    diagonals = [nudges[i] + nudges[j] for i, j in pairs]
    values = function(point + np.vstack([0 * point, nudges, -nudges, *diagonals]))
    if not np.isfinite(values).all():
        return float(values[0]), np.zeros(count), np.zeros((count, count))
    ahead, behind, across = np.split(values[1:] - values[0], [count, 2 * count])
    curvature = np.diag(-ahead - behind)
    for (i, j), value in zip(pairs, across, strict=True):
        curvature[i, j] = curvature[j, i] = ahead[i] + ahead[j] - value
    return float(values[0]), (ahead - behind) / (2 * _NUDGE), curvature / _NUDGE**2


def maximise(
    function: Function, point: Array, axes: Array, tolerance: float
) -> tuple[Array, float]:
    """Climbs along the rows of `axes` until a step gains less than `tolerance`."""
    for _ in range(60):
        value, slope, curvature = derivatives(function, point, axes)
        step, promised = _step(slope, curvature, axes)
        if promised < tolerance:
            return point, value + promised
        trials = point + _STRIDES[:, None] * step
        values = function(trials)
        gain = values.max() - value
        if gain > 0:
            point, value = trials[values.argmax()], float(values.max())
        if not gain > tolerance:
            break
    return point, value


def polish(function: Function, point: Array, axes: Array) -> tuple[Array, float, Array]:
    """From near the peak of a dear and nearly quadratic function. Also returns the curvature."""
    for _ in range(_MOST_POLISHES):
        value, slope, curvature = derivatives(function, point, axes)
        step, gain = _step(slope, curvature, axes)
        if gain < _SAFE_GAIN and np.abs(step).max() < _SAFE_STEP:
            return point + step, value + gain, curvature
        trials = point + _STRIDES[1:4, None] * step
        values = function(trials)
        if values.max() > value:
            point = trials[values.argmax()]
        if values.max() < value + 1:
            break
    return point, max(value, float(values.max())), curvature


def _step(slope: Array, curvature: Array, axes: Array) -> tuple[Array, float]:
    """Newton's step, kept short and uphill, and the gain that it promises."""
    bends, directions = np.linalg.eigh(curvature)
    slopes = slope @ directions
    steps = (slopes / (np.abs(bends) + 1e-6)).clip(-_LONGEST_STEP, _LONGEST_STEP)
    return directions @ steps @ axes, float(slopes @ steps) / 2
