"""Flights drawn from a mission's wear, and what a plan costs on each of them."""

from collections.abc import Iterator, Sequence

import numpy as np

from host.arrays import Array
from host.schedule import common_fault
from host.schedule.adaptive.rule import Rule, choose_waits
from host.schedule.cost import crossings, unseen_steps
from host.schedule.mission import Mission

_BATCH_DRAWS = 2_000_000
_BATCH_FLIGHTS = 5000


def simulated_terms(
    mission: Mission, policy: Rule | Sequence[float], flights: int, rng: np.random.Generator
) -> Array:
    """(terms, flights), in the order of a plan's `cost_terms`. A policy is a rule, or dates."""
    batch = min(_BATCH_DRAWS // (mission.steps * mission.probes), _BATCH_FLIGHTS)
    terms = []
    for done in range(0, flights, batch):
        levels = mission.draw_levels(rng, min(batch, flights - done))
        if isinstance(policy, Rule):
            dates = np.array(list(dates_flown(mission, policy, levels)))
        else:
            dates = np.repeat(np.array(policy, dtype=float)[:, None], levels.shape[1], axis=1)
        terms.append(_terms(mission, levels, dates, rng))
    return np.hstack(terms)


def dates_flown(mission: Mission, rule: Rule, levels: Array) -> Iterator[Array]:
    """Each look's step, on each flight; a flight that has had its last look stays there."""
    steps = np.zeros(levels.shape[1], np.int64)
    for looks in range(rule.inspection_budget(mission), 0, -1):
        flying = np.flatnonzero(steps < mission.steps)
        if not flying.size:
            return
        found = levels[:, flying, steps[flying]]
        steps[flying] += choose_waits(rule, mission, found, mission.steps - steps[flying], looks)
        yield steps.astype(float)


def _terms(mission: Mission, levels: Array, dates: Array, rng: np.random.Generator) -> Array:
    before = np.vstack([np.zeros_like(dates[0]), dates[:-1]])
    degrades = crossings(levels, mission.degraded_level)
    degraded, failed = unseen_steps(
        degrades, crossings(levels, mission.failed_level), before, dates
    )
    costs = [[mission.wear_per_inspection], [mission.degraded_cost], [mission.failed_cost]]
    terms = np.asarray(np.sum([dates > before, degraded, failed], axis=1) * costs)
    terms[0] += mission.wear_per_inspection * mission.takeoff_look
    if not mission.common_faults_per_hour:
        return terms
    return np.vstack([terms, common_fault.drawn_costs(mission, dates - before, rng).sum(axis=0)])


def affordable_flights(mission: Mission, draws: int, most: int) -> int:
    """A look by a rule takes about as long as ten draws for each probe."""
    return min(draws // (mission.probes * (mission.steps + 10 * mission.planned_looks)), most)
