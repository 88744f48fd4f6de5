"""Units in a table that failed part-way: stuck at the end of the scale, jumping, or renewed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from host.wear.series import Series, increments
from host.wear.sudden import chance_of_wear

_FALSE_ALARMS = 1e-4  # for each table
_MOST_BREAKS = 200


def screen(series: Sequence[Series]) -> tuple[list[Series], list[str]]:
    """The readings that show wear, and what was done with the others."""
    notes: list[str] = []
    series = _cut_at_ceiling(_split_at_breaks(series, notes), notes)
    # Measurements do not agree to the last digit; levels set to a starting value do.
    starts = {unit.levels[0] for unit in series}
    declared = len(starts) == 1 and (len(series) > 2 or starts == {0})
    return [replace(unit, exact_start=declared) for unit in series], notes


def _split_at_breaks(series: Sequence[Series], notes: list[str]) -> list[Series]:
    least_break, least_fall = _least_break(series), _least_fall(series)
    parts = []
    for unit in series:
        rises = np.diff(unit.levels)
        breaks = np.flatnonzero((np.abs(rises) >= least_break) | (rises < -least_fall)) + 1
        pieces = zip(np.split(unit.times, breaks), np.split(unit.levels, breaks), strict=True)
        parts.append(Series(unit.name, *next(pieces)))
        for first, (times, levels) in zip(breaks, pieces, strict=True):
            # Wear goes on after a renewal or a passing fault, but not in a dead or wild sensor.
            working = (
                levels[-1] > levels[0] and levels[0] < unit.levels[: breaks[0]].max() + least_break
            )
            notes.append(
                f"Unit {unit.name} goes from {unit.levels[first - 1]:g} to {levels[0]:g} at time "
                f"{times[0]:g}, too suddenly for wear; that step is left out"
                + ("." if working or len(times) == 1 else ", with the readings that follow it.")
            )
            if working:
                before = parts[-1] = replace(parts[-1], superseded=True)
                born = times[0] if levels[0] < before.levels[-1] / 2 else before.born  # renewed
                parts.append(Series(f"{unit.name} from {times[0]:g}", times, levels, born=born))
            else:
                fault = f"its level went suddenly to {levels[0]:g} at time {times[0]:g}"
                parts[-1] = replace(parts[-1], fault=fault)
        parts[-1] = replace(parts[-1], fault=parts[-1].fault or unit.fault)
    return parts


def _least_fall(series: Sequence[Series]) -> float:
    """Only noise makes a level fall, and noise is no larger than the usual change."""
    sizes = np.abs(increments(series)[1])
    sizes = sizes[sizes > 0]
    return float(7 * np.median(sizes) * (1 + 10 / len(sizes))) if len(sizes) else np.inf


def _least_break(series: Sequence[Series]) -> float:
    """Each of the largest steps is judged against all smaller ones, lest they hide each other."""
    durations, rises = increments(series)
    order = np.argsort(-np.abs(rises))
    durations, sizes = durations[order], np.abs(rises[order])
    for rank in reversed(range(min(len(sizes) // 4, _MOST_BREAKS))):
        rest = slice(rank + 1, None)
        chance = chance_of_wear(
            sizes[rank], durations[: rank + 1].max(), sizes[rest], durations[rest]
        )
        # Where the rest is mostly noise, a few large steps may be all the wear there is.
        rest_is_wear = rises[order][rest].sum() > 2.5 * np.linalg.norm(sizes[rest])
        stands_out = sizes[rank] > 2 * sizes[rank + 1] and chance * len(sizes) < _FALSE_ALARMS
        if rest_is_wear and stands_out:
            return float(sizes[rank])
    return np.inf


def _cut_at_ceiling(series: list[Series], notes: list[str]) -> list[Series]:
    """A highest level that keeps recurring, and is never left, is where the gauge stops."""
    ceiling = max(unit.levels.max() for unit in series)
    pinned = [unit.levels == ceiling for unit in series]
    others = np.concatenate([np.diff(u.levels[~at]) for u, at in zip(series, pinned, strict=True)])
    repeats = sum(int(at.sum()) for at in pinned) - 1
    # Levels also repeat by rounding; then they do so elsewhere too.
    chance = ((np.sum(others == 0) + 1) / (len(others) + 2)) ** repeats
    if repeats < 2 or chance > 1e-3 or any(np.any(at[:-1] & ~at[1:]) or at[0] for at in pinned):
        return series
    notes.append(
        f"The level sticks at {ceiling:g} in {sum(at.any() for at in pinned)} of the units; "
        "each counts as having passed that level by its first such reading."
    )
    return [
        replace(u, times=u.times[~at], levels=u.levels[~at], off_scale=(u.times[at][0], ceiling))
        if at.any()
        else u
        for u, at in zip(series, pinned, strict=True)
    ]
