"""Raised levels that went away again. Wear never heals, so these were faults."""

from collections.abc import Sequence
from dataclasses import dataclass

from host.flightlog.looks import Look
from host.flightlog.records import Event


@dataclass(frozen=True)
class PassingFault:
    probe: int
    levels: dict[float, float]  # that it raised, by the time of the look
    gone_s: float  # when the log first shows it gone
    level_after: float | None  # None if the board restored the probe without a look


def passing_faults(
    events: Sequence[Event],
    looks: Sequence[Look],
    thresholds: tuple[float, float],
    least_fall: float,
) -> list[PassingFault]:
    """`thresholds` are the degraded and failed levels. A fall under `least_fall` is noise."""
    moments: list[tuple[float, int, float | None]] = [
        (look.time_s, probe, level) for look in looks for probe, level in look.levels.items()
    ]
    moments += [(event.time_s, event.probe, None) for event in events if event.name == "restored"]
    faults = []
    standing: dict[int, dict[float, float]] = {}  # each probe's levels that may yet be wear
    for time_s, probe, level in sorted(moments, key=lambda moment: moment[0]):
        levels = standing.setdefault(probe, {})
        if level is None:
            too_high = _undone_by_restoring(events, probe, time_s, levels, thresholds)
        else:
            too_high = level + least_fall
        raised = {at_s: levels.pop(at_s) for at_s in list(levels) if levels[at_s] >= too_high}
        if raised:
            faults.append(PassingFault(probe, raised, time_s, level))
        if level is not None:
            levels[time_s] = level
    return faults


def _undone_by_restoring(
    events: Sequence[Event],
    probe: int,
    time_s: float,
    levels: dict[float, float],
    thresholds: tuple[float, float],
) -> float:
    """The lowest level that the probe's new grade rules out."""
    degraded, failed = thresholds
    grades = (
        e.value for e in events if (e.name, e.probe) == ("graded", probe) and e.time_s >= time_s
    )
    limit = failed if next(grades, "ok") == "degraded" else degraded
    # The board grades up to half the degraded level early, within its doubt.
    last = next(reversed(levels.values()), limit)
    return last if limit - degraded / 2 <= last < limit else limit
