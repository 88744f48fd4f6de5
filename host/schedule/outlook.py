"""What to expect of a plan, beyond its mean cost."""

from dataclasses import dataclass

import numpy as np

from host.errors import InputError
from host.progress import progress
from host.schedule.cost import interval_costs
from host.schedule.exact import least_costs
from host.schedule.expected import failure_chances
from host.schedule.flights import affordable_flights, simulated_terms
from host.schedule.mission import Mission
from host.schedule.plan import Plan

_DRAWS = 10_000_000
_MOST_FLIGHTS = 40_000


@dataclass(frozen=True)
class Outlook:
    cost_sd: float  # from flight to flight
    cost_percentiles: dict[int, float]  # the 5th, 50th and 95th
    simulated_flights: int  # that gave those two; the rest is computed
    failure_chances: list[float]  # that each probe has failed by the last step
    cost_by_looks: list[
        float | None
    ]  # of the best fixed dates, from one look to one past the limit


@progress("Simulating flights")
def assess_plan(mission: Mission, plan: Plan, seed: int = 0) -> Outlook:
    require_match(mission, plan)
    flights = affordable_flights(mission, _DRAWS, _MOST_FLIGHTS) if mission.is_random else 1
    policy = plan.rule or plan.inspections
    costs = simulated_terms(mission, policy, flights, np.random.default_rng(seed)).sum(axis=0)
    by_looks = least_costs(interval_costs(mission), mission.planned_looks + 1)
    if mission.takeoff_look:
        by_looks = [np.inf, *(cost + mission.wear_per_inspection for cost in by_looks)]
    return Outlook(
        round(float(costs.std()), 10),
        {share: round(float(np.percentile(costs, share)), 10) for share in (5, 50, 95)},
        flights,
        [round(chance, 10) for chance in failure_chances(mission)],
        [round(cost, 10) if cost < np.inf else None for cost in by_looks],
    )


def require_match(mission: Mission, plan: Plan) -> None:
    if (plan.steps, plan.probes) != (mission.steps, mission.probes):
        raise InputError(
            f"the plan has {plan.steps} steps and {plan.probes} probes, and the mission "
            f"{mission.steps} and {mission.probes}; give the mission that it was made for"
        )
    if plan.rule and plan.look_budget != mission.look_budget:
        raise InputError("the plan's rule is for another wear limit; plan again")
    watch = (plan.takeoff_look, plan.longest_gap_min)
    if plan.rule and watch != (mission.takeoff_look, mission.longest_gap_min):
        raise InputError("the plan's rule is for another take-off look or longest gap; plan again")
