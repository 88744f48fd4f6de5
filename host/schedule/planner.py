"""From a mission to a priced plan."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from host.errors import InputError
from host.files.settings import validate
from host.schedule.adaptive.lattice import exact_terms, lattice_of
from host.schedule.adaptive.solve import solve_rule
from host.schedule.cost import cost_terms, interval_costs
from host.schedule.exact import cheapest_dates
from host.schedule.flights import affordable_flights, dates_flown, simulated_terms
from host.schedule.genetic import GeneticSettings, evolve_dates
from host.schedule.mission import Mission
from host.schedule.plan import Plan
from host.schedule.wear import ROUNDING

_PRICING_DRAWS = 40_000_000
_MOST_PRICING_FLIGHTS = 200_000
_STANDARD_ERRORS = 3  # by which a simulated rule must beat the fixed dates


def plan_inspections(
    mission: Mission, method: str = "exact", seed: int = 0, genetic: GeneticSettings | None = None
) -> Plan:
    """`method` is "exact", "periodic", "ga" or "adaptive"; `seed` is for the last two."""
    if seed < 0:
        raise InputError(f"the seed cannot be {seed}; give 0 or more")
    most_looks = mission.planned_looks
    dates: Sequence[float]
    if method in ("exact", "adaptive"):
        dates = cheapest_dates(interval_costs(mission), most_looks)
    elif method == "ga":
        dates = evolve_dates(
            interval_costs(mission), most_looks, genetic or GeneticSettings(), seed
        )
    elif method == "periodic":
        choices = (np.arange(1, n + 1) * mission.steps / n for n in range(1, most_looks + 1))
        dates = min(choices, key=lambda d: round(sum(cost_terms(mission, d).values()), 9)).tolist()
    else:
        raise InputError(f"no method is called {method!r}; use exact, periodic, ga or adaptive")
    fixed = _plan(mission, method, dates, cost_terms(mission, np.array(dates, dtype=float)))
    return _adaptive(mission, fixed, seed) if method == "adaptive" else fixed


def evaluate_inspections(mission: Mission, dates: Sequence[float]) -> Plan:
    """Dates are in steps. The last step is always inspected, so it is added if left out."""
    for before, date in pairwise([0, *dates]):
        if not 0 < date <= mission.steps:
            raise InputError(
                f"the given dates: step {date:g} is outside the mission; "
                f"give steps above 0 and up to {mission.steps}"
            )
        if date <= before:
            raise InputError(f"the given dates: {date:g} follows {before:g}; make them rise")
    added = [] if len(dates) and dates[-1] == mission.steps else [mission.steps]
    dates, reserve = [*dates, *added], mission.reserve_looks
    allowed = mission.look_budget - reserve
    if len(dates) > max(allowed, mission.planned_looks):
        raise InputError(
            f"the given dates: they make {len(dates)} inspections"
            + (f" with the last step, {mission.steps}, which always has one," if added else "")
            + f" and the wear limit allows {allowed}"
            + (f" beside the {reserve} in reserve" if reserve else "")
            + f"; drop {len(dates) - allowed}, or raise `wear_limit`"
        )
    return _plan(mission, "given", dates, cost_terms(mission, np.array(dates, dtype=float)))


def _adaptive(mission: Mission, fixed: Plan, seed: int) -> Plan:
    """The rule if it is cheaper than the best fixed dates, and otherwise those."""
    nothing_to_save = fixed.cost <= mission.wear_per_inspection + ROUNDING
    if not mission.wear or mission.planned_looks < 2 or nothing_to_save:
        return fixed
    # The flights that price the rule are not the ones that it was fitted to.
    solving, pricing = np.random.default_rng(seed).spawn(2)
    rule = solve_rule(mission, solving)
    if lattice := lattice_of(mission):
        terms, error = exact_terms(mission, rule, lattice), 0.0
    else:
        flights = affordable_flights(mission, _PRICING_DRAWS, _MOST_PRICING_FLIGHTS)
        flown = simulated_terms(mission, rule, flights, pricing)
        terms = dict(zip(fixed.cost_terms, flown.mean(axis=1).tolist(), strict=True))
        error = float(flown.sum(axis=0).std() / np.sqrt(flights))
    if sum(terms.values()) + _STANDARD_ERRORS * error >= fixed.cost - ROUNDING:
        return fixed
    dates = [steps.item() for steps in dates_flown(mission, rule, mission.levels.T[:, None])]
    extras = {"version": 2, "rule": rule, "cost_standard_error": round(error, 10)}
    return _plan(mission, "adaptive", dates, terms, **extras)


def _plan(
    mission: Mission, method: str, dates: Sequence[float], terms: dict[str, float], **extras: object
) -> Plan:
    fields = {
        "method": method,
        "steps": mission.steps,
        "duration_min": mission.duration_min,
        "degraded_level": mission.degraded_level,
        "failed_level": mission.failed_level,
        "initial_levels": mission.levels[0].tolist(),
        "look_budget": mission.look_budget,
        "inspections": [int(date) if date == int(date) else date for date in dates],
        "cost": round(sum(terms.values()), 10),
        "cost_terms": {name: round(term, 10) for name, term in terms.items()},
    }
    return validate(fields | extras, Plan, "the plan")
