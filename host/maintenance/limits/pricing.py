"""The long-run cost of given limits, and its gradient.

A `span` is rate times limit. The number of inspections that find a new unit still under its
limit is Poisson with that mean. The overshoot is exponential, so a unit that has passed its limit
is broken with probability exp(span - life).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc, gammaln, xlogy

from host.arrays import Array
from host.errors import InputError
from host.maintenance.limits.model import LimitsModel, Units

_LEAST_SPAN = 1e-14  # stands for 0, where the gradient's terms are 0/0


@dataclass(frozen=True)
class LimitPolicy:
    """Limits with their long-run figures, each an average over inspections."""

    policy: str
    limits: tuple[float, ...]
    cost: float
    stop_rate: float
    repair_rates: tuple[float, ...]


class Price(NamedTuple):
    cost: float
    gradient: Array  # by span
    stop_rate: float
    repair_rates: Array


Pricer = Callable[[Array], Price]


def evaluate_limits(
    model: LimitsModel,
    policy: str = "predictive",
    limits: Sequence[float] | None = None,
    *,
    as_published: bool = False,
) -> LimitPolicy:
    """Price `limits`, one for each unit, under the corrective, classical or predictive policy.

    `as_published` keeps the stray factorial of the paper's equation 8.
    """
    units = Units.of(model)
    levels = units.checked_limits(policy, limits)
    price = pricer(units, policy, as_published)(units.rates * levels)
    repair_rates = tuple(price.repair_rates.tolist())
    return LimitPolicy(policy, tuple(levels.tolist()), price.cost, price.stop_rate, repair_rates)


def pricer(units: Units, policy: str, as_published: bool) -> Pricer:
    if as_published and len(units.rates) != 2:
        raise InputError(
            f"the published formula is for two units, not {len(units.rates)};"
            " leave out --as-published"
        )
    if policy == "predictive":
        return partial(_price_together, units, as_published)
    return partial(_price_apart, units)


def poisson_mass(counts: Array, means: Array) -> Array:
    mass: Array = np.exp(xlogy(counts, means) - means - gammaln(counts + 1))
    return mass


def poisson_at_least(counts: Array, means: Array) -> Array:
    return np.where(counts > 0, gammainc(np.maximum(counts, 1), means), 1.0)


def likely_counts(mean: float, from_zero: bool = False) -> Array:
    """Every value of a Poisson count but those of total probability under 1e-18."""
    reach = 9 * np.sqrt(mean) + 12
    return np.arange(0 if from_zero else max(int(mean - reach), 0), int(mean + reach), dtype=float)


def _price_apart(units: Units, spans: Array) -> Price:
    """Each unit is renewed alone; those that fall due at one inspection share its stop."""
    spans = np.maximum(spans, _LEAST_SPAN)
    due = 1 / (1 + spans)
    broken = np.exp(np.minimum(spans - units.lives, 0))
    surcharge = (units.repair - units.maintenance) * broken
    renewal = units.maintenance + surcharge
    log_none_due = -np.log1p(1 / spans).sum()
    stop_rate = -np.expm1(log_none_due)
    no_other_due = np.exp(log_none_due) * (1 + 1 / spans)
    gradient = due * surcharge - due**2 * (renewal + units.intervention * no_other_due)
    cost = units.intervention * stop_rate + due @ renewal
    return Price(float(cost), gradient, float(stop_rate), due * broken)


def _price_together(units: Units, as_published: bool, spans: Array) -> Price:
    """Every stop renews all units, so the cost is that of a cycle over the cycle's length."""
    spans = np.maximum(spans, _LEAST_SPAN)
    counts = likely_counts(spans.min(), from_zero=as_published)  # (k,)
    means = spans[:, None]
    under = poisson_at_least(counts, means)  # (unit, k): under its limit after k inspections
    passes_next = poisson_mass(counts, means) / under
    running = under.prod(axis=0)  # (k,): no stop in k inspections
    running_slopes = running * passes_next * counts / means  # (unit, k)
    weights = np.exp(-gammaln(np.maximum(counts, 1))) if as_published else np.ones_like(counts)
    length = counts[0] + running @ weights

    broken = np.exp(np.minimum(spans - units.lives, 0))
    surcharge = (units.repair - units.maintenance) * broken
    repairs = broken * (passes_next @ running)
    spared = np.maximum(1 - repairs, 0)
    cost = (units.intervention + units.maintenance @ spared + units.repair @ repairs) / length
    from_others = surcharge @ passes_next - surcharge[:, None] * passes_next
    margins = surcharge[:, None] + from_others - cost * weights
    gradient = (running_slopes * margins).sum(axis=1) / length
    return Price(float(cost), gradient, float(1 / length), repairs / length)
