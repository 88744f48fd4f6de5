"""The best calendar."""

from dataclasses import replace

import numpy as np

from host.arrays import Array
from host.errors import InputError
from host.maintenance.availability.dense import DenseCalendar
from host.maintenance.availability.model import MAX_LISTED_DATES, AvailabilityModel
from host.maintenance.availability.nelder_mead import growing_simplex
from host.maintenance.availability.pricing import Calendar, loss, price
from host.maintenance.availability.quadrature import Process, starts_of
from host.maintenance.availability.search import GlobalSearch
from host.progress import progress

# A date goes if it is this rarely reached and the objective loses no more than this by it.
_LEAST_REACH, _LEAST_GAIN = 1e-6, 1e-7
_MANY_DATES = 200
_DENSE_ROUNDS = 4
_SETTLED = 0.9  # after a step of Dinkelbach's this small, the next is lost in rounding


@progress("Choosing the checks")
def optimise_calendar(
    model: AvailabilityModel, method: str = "global", *, as_published: bool = False
) -> Calendar:
    """The dates that maximise the model's objective; none, if it is best never to inspect.

    `method` is `global`, or the paper's local `nelder-mead`.
    """
    process = Process(model)
    if method == "global":
        return _global_best(process, as_published)
    if method == "nelder-mead":
        return _trimmed(process, growing_simplex(process, as_published), as_published)
    raise InputError(f"no method {method!r}; use global or nelder-mead")


def _global_best(process: Process, as_published: bool) -> Calendar:
    search = GlobalSearch(process, as_published)
    best = _trimmed(process, search.best_dates(), as_published)
    for _ in range(_DENSE_ROUNDS):
        before = loss(process, best)
        dense = DenseCalendar(process, before, search.least_date_price)
        if dense.count < _MANY_DATES:
            break
        if dense.count <= MAX_LISTED_DATES or as_published:
            rival = price(process, dense.dates(), as_published)
        else:
            rival = dense.best_period(dense.dates())
        best = min(best, rival, key=lambda calendar: loss(process, calendar))
        if loss(process, best) > before * _SETTLED:
            break
    return replace(best, warnings=_warnings(best))


def _warnings(calendar: Calendar) -> tuple[str, ...]:
    if len(calendar.inspections) < MAX_LISTED_DATES:
        return ()
    rest = f", so they go on every {calendar.repeat_every:.6g}" if calendar.repeat_every else ""
    return (
        f"checks take so little time that more pay than the {MAX_LISTED_DATES} that a calendar"
        f" lists{rest}; consider watching the unit all the time",
    )


def _trimmed(process: Process, dates: Array, as_published: bool) -> Calendar:
    return price(process, _without_unreached(process, dates, as_published), as_published)


def _without_unreached(process: Process, dates: Array, as_published: bool) -> Array:
    if as_published:  # a last date counts there even if no unit lives to see it
        reach = process.onset.survival(starts_of(dates))
    else:
        reach = np.array(price(process, dates, False).reach_probabilities)
    stake = (process.delay.mean + process.durations.corrective) / process.onset.mean
    return dates[(reach >= _LEAST_REACH) | (reach * stake >= _LEAST_GAIN)]
