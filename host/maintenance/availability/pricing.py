"""What given inspection dates achieve, by renewal: the means of one cycle between replacements."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from host.arrays import Array
from host.errors import InputError
from host.maintenance.availability.model import AvailabilityModel, check_period, checked_dates
from host.maintenance.availability.quadrature import Process, starts_of


@dataclass(frozen=True)
class Calendar:
    """Inspection dates, in running time since the last replacement, and their long-run figures."""

    inspections: tuple[float, ...]
    availability: float
    clean_availability: float  # running past the alarm threshold counts as down
    excess_share: float  # of the running time, the part past the alarm threshold
    failure_probability: float  # that a cycle ends in a failure
    mean_inspections: float  # in a cycle
    mean_uptime: float
    mean_downtime: float
    reach_probabilities: tuple[float, ...]  # that each inspection is made
    warnings: tuple[str, ...] = ()
    repeat_every: float | None = None  # after the last date, inspections go on at this period


def evaluate_calendar(
    model: AvailabilityModel,
    inspections: Sequence[float],
    *,
    as_published: bool = False,
    repeat_every: float | None = None,
) -> Calendar:
    """Price rising dates. After the last one, or with none, the unit runs until it fails, unless
    inspections go on at the period `repeat_every`.

    `as_published` follows the paper's tables instead: an onset after the last date adds no
    running time and no failure, and inspections go on being counted after a replacement.
    """
    check_period(model, repeat_every)
    if as_published and repeat_every:
        raise InputError("the published formulas need a last check; list the times, not a period")
    return price(Process(model), checked_dates(inspections), as_published, repeat_every)


def price(
    process: Process, dates: Array, as_published: bool, repeat_every: float | None = None
) -> Calendar:
    onset, delay, durations = process.onset, process.delay, process.durations
    rule = process.rule(starts_of(dates), dates)
    until_replaced = rule.lags + durations.wait
    failures = float(np.vdot(rule.weights, 1 - delay.survival(until_replaced)))
    excess = float(np.vdot(rule.weights, delay.limited_mean(until_replaced)))
    repeats = 0.0
    if as_published and len(dates):
        reach = process.unfailed(dates)
        clean = onset.mean * float(onset.share_of_mean(dates[-1:])[0])
    else:
        still_clean = onset.survival(dates)
        reach = still_clean + rule.total(delay.survival(rule.lags))
        clean = onset.mean
        unwatched = float(still_clean[-1]) if len(dates) else 1.0
        fails, overruns = 1.0, delay.mean
        if repeat_every:
            last = float(dates[-1]) if len(dates) else 0.0
            fails, overruns, repeats = _after_last_date(process, last, repeat_every)
        failures += unwatched * fails
        excess += unwatched * overruns
    failures, inspections = min(failures, 1.0), float(reach.sum()) + repeats
    up = max(clean + excess, 1e-300)  # as published, early dates leave no running time at all
    down = (
        durations.corrective * failures
        + durations.preventive * (1 - failures)
        + durations.inspection * inspections
    )
    return Calendar(
        inspections=tuple(dates.tolist()),
        availability=up / (up + down),
        clean_availability=clean / (up + down),
        excess_share=excess / up,
        failure_probability=failures,
        mean_inspections=inspections,
        mean_uptime=up,
        mean_downtime=down,
        reach_probabilities=tuple(np.minimum(reach, 1).tolist()),
        repeat_every=repeat_every,
    )


def _after_last_date(process: Process, last: float, period: float) -> tuple[float, float, float]:
    """For a unit still clean at `last`, the chance of failing and the mean time past the onset;
    and the mean number of later inspections in a cycle."""
    starts, ends, counts = process.repeats(last, period)
    rule, delay = process.rule(starts, ends), process.delay

    def total(values: Array) -> float:
        return float(counts @ rule.total(values))

    until_replaced = rule.lags + process.durations.wait
    onsets = max(total(np.ones_like(rule.lags)), 1e-300)
    return (
        total(1 - delay.survival(until_replaced)) / onsets,
        total(delay.limited_mean(until_replaced)) / onsets,
        float(counts @ process.onset.survival(ends)) + total(delay.survival(rule.lags)),
    )


def loss(process: Process, calendar: Calendar, extra_downtime: float = 0) -> float:
    """Time lost for each unit of useful time: 1 / objective - 1, without its rounding."""
    excess = calendar.excess_share * calendar.mean_uptime * process.counts_excess_as_down
    useful = max(calendar.mean_uptime - excess, 1e-100)
    return (calendar.mean_downtime + extra_downtime + excess) / useful
