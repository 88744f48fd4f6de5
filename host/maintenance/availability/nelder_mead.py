"""The paper's method: a simplex search, with more dates for as long as that helps."""

import numpy as np
from scipy.optimize import minimize

from host.arrays import Array
from host.maintenance.availability.pricing import loss, price
from host.maintenance.availability.quadrature import Process

_MAX_DATES = 18
_LEAST_IMPROVEMENT = 0.003  # as a share of the time lost
_EVALUATIONS_FOR_EACH_DATE = 40


def growing_simplex(process: Process, as_published: bool) -> Array:
    """Dates move as the onset's normal scores do, so a step has a fitting size for any law."""
    scores = np.linspace(-6, 6, 241)
    ages = process.onset.at_scores(scores)
    ages += process.delay.at_scores(scores) * np.clip(scores / 3, 0, 1)

    def dates_at(point: Array) -> Array:
        return np.unique(np.interp(point, scores, ages))

    def log_loss(point: Array) -> float:
        return float(np.log(loss(process, price(process, dates_at(point), as_published)) + 1e-300))

    best, least, setbacks = np.empty(0), np.inf, 0
    point = np.zeros(1)
    while len(point) <= _MAX_DATES and setbacks < 2:
        options = {
            "initial_simplex": point + np.tri(len(point) + 1, len(point), -1) / (1 + len(point)),
            "maxfev": _EVALUATIONS_FOR_EACH_DATE * len(point),
            "xatol": 1e-2,
            "fatol": 1e-4,
        }
        found = minimize(log_loss, point, method="Nelder-Mead", options=options)
        setbacks = 0 if found.fun < least - _LEAST_IMPROVEMENT else setbacks + 1
        if found.fun < least:
            best, least = found.x, found.fun
        point = np.sort(found.x)
        for _ in range(max(len(point) // 4, 1)):  # from eight dates on, one more matters little
            point = _with_one_more(point)
    return dates_at(min(np.empty(0), best, key=log_loss))


def _with_one_more(point: Array) -> Array:
    """The same spread of dates, a little wider and a little closer together."""
    margin = 1 / (1 + len(point))
    ends: Array = np.concatenate([[point[0] - margin], point, [point[-1] + margin]])
    return (ends[1:] + ends[:-1]) / 2
