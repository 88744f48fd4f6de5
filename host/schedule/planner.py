"""From a mission to a priced plan."""

from collections.abc import Sequence

import numpy as np

from host.errors import InputError
from host.files.settings import validate
from host.schedule.cost import cost_terms, interval_costs
from host.schedule.exact import cheapest_dates
from host.schedule.genetic import GeneticSettings, evolve_dates
from host.schedule.mission import Mission
from host.schedule.plan import Plan


def plan_inspections(
    mission: Mission, method: str = "exact", seed: int = 0, genetic: GeneticSettings | None = None
) -> Plan:
    """`method` is "exact", "periodic" or "ga"; `seed` and `genetic` are for the last."""
    most_looks = min(mission.look_budget, mission.steps)
    dates: Sequence[float]
    if method == "exact":
        dates = cheapest_dates(interval_costs(mission), most_looks)
    elif method == "ga":
        dates = evolve_dates(
            interval_costs(mission), most_looks, genetic or GeneticSettings(), seed
        )
    elif method == "periodic":
        choices = (np.arange(1, n + 1) * mission.steps / n for n in range(1, most_looks + 1))
        dates = min(choices, key=lambda d: round(sum(cost_terms(mission, d).values()), 9)).tolist()
    else:
        raise InputError(f"no method is called {method!r}; use exact, periodic or ga")
    return _priced(mission, dates, method)


def evaluate_inspections(mission: Mission, dates: Sequence[float]) -> Plan:
    """Dates are in steps. The last step is always inspected, so it is added if left out."""
    complete = len(dates) > 0 and dates[-1] >= mission.steps
    return _priced(mission, dates if complete else [*dates, mission.steps], "given")


def _priced(mission: Mission, dates: Sequence[float], method: str) -> Plan:
    if not np.isfinite(dates).all():
        raise InputError("the dates must be finite numbers of steps")
    terms = cost_terms(mission, np.array(dates, dtype=float))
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
    return validate(fields, Plan, "the given dates")
