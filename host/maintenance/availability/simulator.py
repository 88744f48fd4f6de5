"""Lives drawn at random and inspected by a calendar. It uses none of the pricing formulas."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from host.arrays import Array
from host.errors import InputError
from host.maintenance.availability.model import (
    AvailabilityModel,
    RandomTime,
    check_period,
    checked_dates,
)
from host.maintenance.estimate import BATCHES, Estimate, estimate_ratio

_DEFAULT_CYCLES = 1_000_000
_MIN_CYCLES, _MAX_CYCLES = 1000, 100_000_000


@dataclass(frozen=True)
class SimulatedCalendar:
    availability: Estimate
    clean_availability: Estimate
    excess_share: Estimate
    failure_probability: Estimate
    mean_inspections: Estimate


def simulate_calendar(
    model: AvailabilityModel,
    inspections: Sequence[float],
    cycles: int | None = None,
    seed: int = 0,
    *,
    repeat_every: float | None = None,
) -> SimulatedCalendar:
    """The figures of a `Calendar`, measured over `cycles` lives (by default a million)."""
    check_period(model, repeat_every)
    dates, rng = checked_dates(inspections), np.random.default_rng(seed)
    cycles = _DEFAULT_CYCLES if cycles is None else cycles
    if not _MIN_CYCLES <= cycles <= _MAX_CYCLES:
        raise InputError(f"cycles is {cycles}; give {_MIN_CYCLES} to {_MAX_CYCLES}")
    sizes = np.diff(np.arange(BATCHES + 1) * cycles // BATCHES)
    totals = [_live(model, dates, repeat_every, size, rng) for size in sizes]
    clean, up, down, failures, looks = np.transpose(totals)
    return SimulatedCalendar(
        estimate_ratio(up, up + down),
        estimate_ratio(clean, up + down),
        estimate_ratio(up - clean, up),
        estimate_ratio(failures, sizes),
        estimate_ratio(looks, sizes),
    )


def _live(
    model: AvailabilityModel,
    dates: Array,
    period: float | None,
    count: int,
    rng: np.random.Generator,
) -> Array:
    """Totals over `count` lives: clean time, running time, downtime, failures, inspections."""
    durations = model.durations
    onset = _draw(model.onset, count, rng)
    failure = onset + _draw(model.delay, count, rng)
    clean_looks = np.searchsorted(dates, onset)
    detection = np.append(dates, np.inf)[clean_looks]
    repeats = np.zeros(count)
    if period:
        last = dates[-1] if len(dates) else 0
        repeats = np.maximum(onset - last, 0) // period
        detection = np.where(onset > last, last + (repeats + 1) * period, detection)
    looks = clean_looks + repeats + (detection < failure)
    replacement = detection + durations.wait
    failed = failure <= replacement
    down = np.where(failed, durations.corrective, durations.preventive)
    down = down + durations.inspection * looks
    return np.array(
        [x.sum() for x in (onset, np.minimum(failure, replacement), down, failed, looks)]
    )


def _draw(time: RandomTime, count: int, rng: np.random.Generator) -> Array:
    law = time.law()
    if time.distribution == "lognormal":
        return law.scale * rng.lognormal(0, law.shape, count)
    if time.distribution == "gamma":
        return rng.gamma(law.shape, law.scale, count)
    return law.scale * rng.weibull(law.shape, count)
