"""The units worn, inspected and renewed at random. It uses none of the pricing formulas."""

import numpy as np

from host.arrays import Array
from host.errors import InputError
from host.maintenance.estimate import BATCHES, Estimate, estimate_ratio
from host.maintenance.limits.model import LimitsModel, Units
from host.maintenance.limits.pricing import LimitPolicy

_DEFAULT_RENEWALS = 500_000
_MAX_RENEWALS = 20_000_000
_MIN_CYCLES = 1000


def simulate_limits(
    model: LimitsModel, policy: LimitPolicy, cycles: int | None = None, seed: int = 0
) -> Estimate:
    """The cost for each inspection over a run of `cycles` renewals of the shortest-lived unit."""
    units = Units.of(model)
    limits = units.checked_limits(policy.policy, policy.limits)
    most = _MAX_RENEWALS // len(limits)
    cycles = _DEFAULT_RENEWALS // len(limits) if cycles is None else cycles
    if not _MIN_CYCLES <= cycles <= most:
        raise InputError(f"cycles is {cycles}; give {_MIN_CYCLES} to {most} for these units")
    run = _run_together if policy.policy == "predictive" else _run_apart
    return run(units, limits, cycles, np.random.default_rng(seed))


def _run_together(units: Units, limits: Array, cycles: int, rng: np.random.Generator) -> Estimate:
    lengths, levels = _wear_until_due(units.rates, limits, cycles, rng)
    work = np.where(levels >= units.breakdowns, units.repair, units.maintenance)
    return _cost_rate(units, units.intervention + work.sum(axis=1), lengths)


def _run_apart(units: Units, limits: Array, cycles: int, rng: np.random.Generator) -> Estimate:
    """Each unit's lives lie end to end on one calendar, and a shared date is one stop."""
    typical_lengths = 1 + units.rates * limits
    batch_length = np.ceil(cycles * typical_lengths.min() / BATCHES)
    end = BATCHES * batch_length

    def by_batch(dates: Array, costs: Array | None = None) -> Array:
        return np.bincount(((dates - 1) // batch_length).astype(int), costs, BATCHES).astype(float)

    spent, stops = np.zeros(BATCHES), []
    for i, typical_length in enumerate(typical_lengths):
        now = 0.0
        while now < end:
            count = int((end - now) / typical_length) + 10
            lengths, levels = _wear_until_due(units.rates[[i]], limits[[i]], count, rng)
            dates = now + lengths.cumsum()
            now, kept = dates[-1], dates <= end
            broken = levels[kept, 0] >= units.breakdowns[i]
            spent += by_batch(dates[kept], np.where(broken, units.repair[i], units.maintenance[i]))
            stops.append(dates[kept])
    spent += units.intervention * by_batch(np.unique(np.concatenate(stops)))
    return _cost_rate(units, spent, np.full(BATCHES, batch_length))


def _cost_rate(units: Units, costs: Array, lengths: Array) -> Estimate:
    """A run that meets no breakdown shows none of their scatter, so the error allows for one."""
    seen = estimate_ratio(costs, lengths)
    one_breakdown = np.abs(units.repair - units.maintenance).max() / lengths.sum()
    return Estimate(seen.value, float(np.hypot(seen.standard_error, one_breakdown)))


def _wear_until_due(
    rates: Array, limits: Array, count: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """For `count` new sets of units: the inspections until one is due, and the levels then."""
    lengths, found = np.zeros(count), np.zeros((count, len(rates)))
    running, levels = np.arange(count), found.copy()
    while len(running):
        # Far from every limit, many increments are drawn as their sum: six deviations short.
        room = ((limits - levels) * rates).min(axis=1)
        steps = np.maximum(np.floor(room - 6 * np.sqrt(room)), 1)
        levels += rng.standard_gamma(steps[:, None], levels.shape) / rates
        lengths[running] += steps
        due = (levels >= limits).any(axis=1)
        found[running[due]] = levels[due]
        running, levels = running[~due], levels[~due]
    return lengths, found
