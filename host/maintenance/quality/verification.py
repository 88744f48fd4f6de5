"""The paper's checks of its own arithmetic, on ours: its figures 13, 14 and 15."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy import stats

from host.arrays import Array
from host.maintenance.quality.chain import Discretisation
from host.maintenance.quality.model import Costs, Degradation, Inspection, QualityModel
from host.maintenance.quality.plans import Planner, renewal_costs
from host.maintenance.quality.policy import Policy, rule_of

_FAILURE = 15
_USUAL = {"age": 10, "states": 5, "period": 4, "sigma": 1}
_STATE, _NEXT_STATE, _READING = 3, 4, 2
_STUDIES: dict[str, dict[str, Array]] = {
    "move": {"age": np.arange(5.0, 21), "states": np.arange(5.0, 16), "period": np.arange(1.0, 10)},
    "reading": {
        "age": np.arange(5.0, 21),
        "states": np.arange(5.0, 16),
        "sigma": np.arange(25) / 4,
    },
}
_TENTHS = 10


@dataclass(frozen=True)
class Chance:
    setting: str  # the one that differs from the usual
    value: float
    computed: float
    simulated: float
    standard_error: float


def checked_chances(kind: str, draws: int, seed: int = 0) -> Iterator[Chance]:
    """From state 3, the chance of a `move` to state 4, or of a `reading` of 2."""
    rng = np.random.default_rng(seed)
    for setting, values in _STUDIES[kind].items():
        for value in values.tolist():
            case = _USUAL | {setting: value}
            chance = _computed(kind, **case)
            error = (chance * (1 - chance) / draws) ** 0.5
            yield Chance(setting, value, chance, _simulated(kind, draws, rng, **case), error)


def _computed(kind: str, age: float, states: float, period: float, sigma: float) -> float:
    model = QualityModel(
        horizon=30,
        states=int(states),
        degradation=Degradation(shape=1, rate=1, failure=_FAILURE),
        costs=Costs(preventive=0, corrective=0, downtime=0),
        inspection=Inspection(cost_low=0, cost_ratio=1, cost_shape=1, sigmas=(sigma,)),
    )
    tables = Discretisation(model)
    if kind == "move":
        return float(tables.chain(int(period), 0, age).moves[0, _STATE - 1, _NEXT_STATE - 1])
    # A chain's readings are those at the end of its period.
    return float(tables.chain(1, 0, age - 1).readings[0, 0, _READING - 1, _STATE - 1])


def _simulated(
    kind: str,
    draws: int,
    rng: np.random.Generator,
    age: float,
    states: float,
    period: float,
    sigma: float,
) -> float:
    """Only levels in the state are drawn, since most histories would miss it."""
    width, wear = _FAILURE / states, stats.gamma(age)
    low, high = wear.cdf([(_STATE - 1) * width, _STATE * width])
    levels = wear.ppf(rng.uniform(low, high, draws))
    levels += rng.gamma(period, 1, draws) if kind == "move" else rng.normal(0, sigma, draws)
    return float(np.mean(levels // width + 1 == (_NEXT_STATE if kind == "move" else _READING)))


def neighbour_differences(policy: Policy) -> Array:
    """The relative difference of the cost from the first decision on, between consecutive beliefs.

    The beliefs are all those in whole tenths, 3,003 for the paper's six states. Their order is
    that of the mean state, which extends the paper's partial order by likelihood ratio.
    """
    beliefs = _in_tenths(policy.model.states + 1)
    mean_states = (beliefs @ np.arange(beliefs.shape[1])).round(9)
    costs = first_decision_costs(policy, beliefs[np.argsort(mean_states, kind="stable")])
    return np.asarray(np.abs(np.diff(costs)) / costs[:-1])


def first_decision_costs(policy: Policy, beliefs: Array) -> Array:
    """From just before the first check to the horizon. A belief's last state is the failed one."""
    model, states = policy.model, policy.model.states
    chain = Discretisation(model).chain(model.period_steps(policy.period))
    rule = rule_of(model, policy.quality, policy.threshold)
    renewals = renewal_costs(chain, policy._plans)
    points = [np.eye(1, states), *[_in_tenths(states)] * chain.checks]
    kept = Planner(chain, rule, points).plan(0, renewals)[1][1]  # alpha vectors after one check
    # [belief, quality, reading, state]
    read = beliefs[:, None, None, :states] * chain.readings[0, rule.indices]
    keep = np.stack([(each @ kept.T).min(axis=2) for each in read])
    renew = read.sum(axis=3) * (model.costs.preventive + renewals[1])
    if policy.threshold is None:
        chosen = np.minimum(keep, renew)
    else:
        chosen = np.where(np.arange(1, states + 2) < policy.threshold, keep, renew)
    checked = chosen.sum(axis=2) + np.outer(1 - beliefs[:, -1], chain.check_costs[rule.indices])
    return np.asarray(checked.min(axis=1) + beliefs[:, -1] * (model.costs.corrective + renewals[1]))


def _in_tenths(states: int) -> Array:
    shares = combinations_with_replacement(range(states), _TENTHS)
    return np.array([np.bincount(each, minlength=states) for each in shares]) / _TENTHS
