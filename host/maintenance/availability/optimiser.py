"""The best calendar."""

from dataclasses import replace

import numpy as np

from host.arrays import Array
from host.errors import InputError
from host.maintenance.availability.model import AvailabilityModel
from host.maintenance.availability.nelder_mead import growing_simplex
from host.maintenance.availability.pricing import Calendar, price
from host.maintenance.availability.quadrature import Process, starts_of
from host.maintenance.availability.search import MAX_DATES, GlobalSearch
from host.progress import progress

# A date goes if it is this rarely reached and the objective loses no more than this by it.
_LEAST_REACH, _LEAST_GAIN = 1e-6, 1e-7


@progress("Choosing the dates")
def optimise_calendar(
    model: AvailabilityModel, method: str = "global", *, as_published: bool = False
) -> Calendar:
    """The dates that maximise the model's objective; none, if it is best never to inspect.

    `method` is `global`, or the paper's local `nelder-mead`.
    """
    process = Process(model)
    warnings = []
    if method == "global":
        search = GlobalSearch(process, as_published)
        dates = search.best_dates()
        if search.is_capped or (not model.durations.inspection and len(dates) > MAX_DATES / 4):
            warnings.append(
                f"inspections take so little time that more would pay than the {MAX_DATES} that a"
                " calendar may hold; consider watching the unit all the time"
            )
    elif method == "nelder-mead":
        dates = growing_simplex(process, as_published)
    else:
        raise InputError(f"no method {method!r}; use global or nelder-mead")
    calendar = price(process, _without_unreached(process, dates, as_published), as_published)
    return replace(calendar, warnings=tuple(warnings))


def _without_unreached(process: Process, dates: Array, as_published: bool) -> Array:
    if as_published:  # a last date counts there even if no unit lives to see it
        reach = process.onset.survival(starts_of(dates))
    else:
        reach = np.array(price(process, dates, False).reach_probabilities)
    stake = (process.delay.mean + process.durations.corrective) / process.onset.mean
    return dates[(reach >= _LEAST_REACH) | (reach * stake >= _LEAST_GAIN)]
