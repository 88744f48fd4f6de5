"""What to do with one unit, from what is known of it now."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from host.arrays import Array
from host.errors import InputError
from host.maintenance.quality.chain import Chain, Discretisation
from host.maintenance.quality.model import QualityModel
from host.maintenance.quality.plans import REPLACE, Planner, Rule, renewal_costs, successors
from host.maintenance.quality.policy import Policy, chain_for, rule_of

_BELIEFS_PER_AGE = 100


@dataclass(frozen=True)
class Action:
    """The check is that of the unit in place afterwards: the new one, if `replace`."""

    replace: bool
    next_check_in: float | None  # None if the horizon comes first
    quality: int | None
    sigma: float | None
    check_cost: float | None
    replace_from_level: float | None  # the lowest reading at that check that means replacing
    keep_cost: float  # expected, up to the horizon
    replace_cost: float
    failure_chance: float  # of this unit if kept, within one period


def next_action(
    policy: Policy,
    *,
    level: float | None = None,
    sigma: float = 0.0,
    belief: Sequence[float] | None = None,
    age: float | None = None,
    time: float = 0,
) -> Action:
    """Keep or replace a unit that still works, and how to check it next.

    Give its `level`, known to within `sigma`, or a `belief`: a chance for each working state.
    `age` is the time since it was fitted; by default, the time in which mean wear gets that far.
    `time` is the decision date within the horizon. This unit is planned for afresh, within the
    policy's period, quality and threshold; those that come after it follow the policy.
    """
    model, tables = policy.model, Discretisation(policy.model)
    steps = model.whole_steps(time)
    if steps is None or not 0 <= steps < model.steps or steps % policy._period_steps:
        raise InputError(f"time {time:g}: give a multiple of {policy.period:g} before the horizon")
    date = steps // policy._period_steps
    known, at, mean_level = _present(tables, level, sigma, belief)
    if age is None:
        age = mean_level * model.degradation.rate / model.degradation.shape
    chain = tables.chain(policy._period_steps, age=_checked_age(age), at=at)
    renewals = renewal_costs(chain_for(policy, tables), policy._plans)
    rule = rule_of(model, policy.quality, policy.threshold)
    layers, alphas = Planner(chain, rule, _likely_beliefs(chain, rule, known)).plan(date, renewals)
    keep_cost = float(alphas[0][0] @ known)
    replace_cost = model.costs.preventive + float(renewals[date])
    replace = replace_cost < keep_cost
    if policy.threshold:
        replace = mean_level >= (policy.threshold - 1) * model.state_width
    outlook = keep_cost, replace_cost, float(known @ chain.fails[0])
    plan = policy._plans[date] if replace else layers
    if not plan:
        return Action(replace, None, None, None, None, None, *outlook)
    quality, *following = plan[0][0].tolist()
    check = model.inspection.sigmas[quality - 1], model.inspection.costs[quality - 1]
    kept = [reading for reading, row in enumerate(following, 1) if row != REPLACE]
    limit = None if following[-1] != REPLACE else max(kept, default=0) * model.state_width
    return Action(replace, policy.period, quality, *check, limit, *outlook)


def update_belief(
    model: QualityModel,
    belief: Sequence[float],
    *,
    age: float,
    period: float,
    quality: int | None = None,
    reading: int | None = None,
) -> tuple[float, ...]:
    """The belief one `period` after `age`, with the failed state last: equations 12 to 14.

    With a `quality` and a `reading` (a state, or one more for the failure level or above), it is
    the belief after the check that then finds the unit working.
    """
    known = _checked_belief(model, belief)
    model.check_choices(quality, reading, "reading")
    chain = Discretisation(model).chain(model.period_steps(period), 0, _checked_age(age))
    ahead = known @ chain.moves[0]
    if quality is None and reading is None:
        return (*ahead.tolist(), float(known @ chain.fails[0]))
    if quality is None or reading is None:
        raise InputError("a check has a `quality` and a `reading`; give both or neither")
    ahead *= chain.readings[0, quality - 1, reading - 1]
    if not ahead.sum() > 0:
        raise InputError(f"reading {reading} cannot follow this belief; check both")
    return (*(ahead / ahead.sum()).tolist(), 0.0)


def _present(
    tables: Discretisation, level: float | None, sigma: float, belief: Sequence[float] | None
) -> tuple[Array, Array | None, float]:
    """The belief, the places within its states if known, and the level."""
    model = tables.model
    if belief is not None and level is None:
        known = _checked_belief(model, belief)
        return known, None, float(known @ (np.arange(model.states) + 0.5)) * model.state_width
    if level is None or belief is not None:
        raise InputError("give the unit's `level` or a `belief`, and not both")
    failure = model.degradation.failure
    if not 0 <= sigma < 1e12 or not abs(level) < 1e12:
        raise InputError(f"level {level:g}, sigma {sigma:g}: give finite numbers, and sigma >= 0")
    if level >= failure and not sigma:
        raise InputError(f"level {level:g}: the unit has failed (at {failure:g}); replace it")
    return *tables.around(level, sigma), min(max(level, 0), failure)


def _checked_belief(model: QualityModel, belief: Sequence[float]) -> Array:
    """A last entry for the failed state is dropped, since the unit is known to work."""
    chances = np.asarray(belief, float)
    if (
        chances.shape not in ((model.states,), (model.states + 1,))
        or not (chances >= 0).all()
        or not math.isclose(chances.sum(), 1, abs_tol=0.02)
        or not chances[: model.states].any()
    ):
        raise InputError(
            f"belief: give {model.states} chances, one for each working state, that sum to 1"
        )
    return np.asarray(chances[: model.states] / chances[: model.states].sum())


def _checked_age(age: float) -> float:
    if not 0 <= age < math.inf:
        raise InputError(f"age {age:g}: give the time since the unit was fitted, 0 or more")
    return age


def _likely_beliefs(chain: Chain, rule: Rule, first: Array) -> list[Array]:
    """For each age, the corners and a sample of what checks of any quality could leave."""
    states = chain.model.states
    beliefs, cloud, random = [first[None]], first[None], np.random.default_rng(0)
    for age in range(chain.checks):
        ahead = successors(chain, rule, age, cloud).reshape(-1, states)
        mass = ahead.sum(axis=1)
        likely = np.flatnonzero(mass > 1e-12)
        # A draw without repeats, in proportion to the mass.
        keys = random.exponential(size=len(likely)) / mass[likely]
        taken = likely[np.argsort(keys)[:_BELIEFS_PER_AGE]]
        cloud = ahead[taken] / mass[taken, None]
        beliefs.append(np.vstack([np.eye(states), cloud]))
    return beliefs
