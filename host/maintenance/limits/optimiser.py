"""The cheapest limits."""

from functools import partial

import numpy as np
from scipy.optimize import minimize

from host.arrays import Array
from host.errors import InputError
from host.maintenance.limits.model import LimitsModel, Units, check_policy
from host.maintenance.limits.pricing import LimitPolicy, Pricer, evaluate_limits, pricer
from host.progress import progress

_TINY = 1e-300
_GUESSES = 12
_LONGEST_FREQUENT_SPAN = 10
_MAX_GRADIENT_STEPS = 1500


@progress("Choosing the limits")
def optimise_limits(
    model: LimitsModel,
    policy: str = "predictive",
    method: str = "multistart",
    *,
    as_published: bool = False,
) -> LimitPolicy:
    """The best limits under a policy, by `multistart` or the paper's projected `gradient`."""
    check_policy(policy)
    if method not in ("multistart", "gradient"):
        raise InputError(f"no method {method!r}; use multistart or gradient")
    if policy == "corrective":
        return evaluate_limits(model, policy, as_published=as_published)
    units = Units.of(model)
    price = pricer(units, policy, as_published)
    guess = _first_guess(units, price)
    if method == "gradient":
        spans = _projected_gradient(price, guess, units.lives)
    else:
        starts = [guess, *_frequent_stops(units, guess, price(guess).cost), units.lives]
        spans = _cheapest(price, [_descend(price, start, units.lives) for start in starts])
    limits = units.breakdowns * (spans / units.lives)
    return evaluate_limits(model, policy, limits.tolist(), as_published=as_published)


def _first_guess(units: Units, price: Pricer) -> Array:
    """At its best limit, a lone unit's risk of one more step costs what an average step does.

    That gives a span for each unit at any average cost. The guess is the best along this curve.
    """
    surcharge = np.maximum(units.repair - units.maintenance, _TINY)
    highest = max(price(units.lives).cost, _TINY)
    lowest = (units.intervention + units.maintenance.sum()) / (1 + units.lives.max())
    lowest = min(max(lowest, 1e-12 * highest), highest) / (2 * len(surcharge))
    log_costs = np.linspace(np.log(highest), np.log(lowest), _GUESSES)[:, None]
    curve = np.clip(units.lives + log_costs - np.log(surcharge), 0, units.lives)
    # With one span at 0 the others have no effect, and no slope leads them away.
    return _cheapest(price, list(np.maximum(curve, np.minimum(units.lives, 0.1))))


def _frequent_stops(units: Units, guess: Array, cost_to_beat: float) -> list[Array]:
    """The cost is not convex: stopping at almost every inspection can be a valley of its own."""
    cheapest_stop = units.intervention + np.minimum(units.maintenance, units.repair).min()
    if cost_to_beat < cheapest_stop / (1 + _LONGEST_FREQUENT_SPAN):
        return []
    return [np.minimum(guess, 0.1), np.minimum(guess / 2, 2)]


def _cheapest(price: Pricer, candidates: list[Array]) -> Array:
    """Of those equal but for rounding, the first."""
    costs = np.array([price(spans).cost for spans in candidates])
    return candidates[int(np.argmax(costs <= costs.min() * (1 + 1e-10)))]


def _log_cost(price: Pricer, spans: Array) -> tuple[float, Array]:
    """Its slopes have one size whatever the currency, even on the wall before a breakdown."""
    cost, gradient, *_ = price(spans)
    return float(np.log(cost + _TINY)), gradient / (cost + _TINY)


def _descend(price: Pricer, start: Array, lives: Array) -> Array:
    spans: Array = minimize(
        partial(_log_cost, price),
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=[(0, life) for life in lives],
        options={"ftol": 1e-14, "gtol": 1e-10, "maxiter": 300},
    ).x
    return np.clip(spans, 0, lives)


def _projected_gradient(price: Pricer, spans: Array, lives: Array) -> Array:
    """Section 5 of the paper: a step shrinks only when its slope changes sign."""
    first_steps = 1 + lives
    sign_changes, previous = np.zeros_like(spans), np.zeros_like(spans)
    for _ in range(_MAX_GRADIENT_STEPS):
        slopes = _log_cost(price, spans)[1]
        sign_changes += slopes * previous < 0
        move = np.clip(first_steps / (1 + sign_changes) * slopes, -1, 1)
        before, spans, previous = spans, np.clip(spans - move, 0, lives), slopes
        if np.abs(spans - before).max() < 1e-7:
            break
    return spans
