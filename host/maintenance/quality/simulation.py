"""Following a policy on the continuous process. It uses no state, matrix or belief."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from host.errors import InputError
from host.maintenance.estimate import Estimate
from host.maintenance.quality.model import QualityModel
from host.maintenance.quality.policy import Policy, matching_model

_DEFAULT_RUNS = 200_000
_MAX_RUNS = 10_000_000
_BATCH_RUNS = 50_000
_REPLACE = -1


@dataclass(frozen=True)
class SimulatedPolicy:
    """Means over the runs, each of one whole horizon."""

    runs: int
    cost: Estimate
    checks: float
    preventive_replacements: float
    failures: float
    time_down: float


def simulate_policy(
    policy: Policy, model: QualityModel | None = None, *, runs: int | None = None, seed: int = 0
) -> SimulatedPolicy:
    """A step in which the unit fails counts as down in full, as in the paper."""
    model = matching_model(policy, model)
    runs = _DEFAULT_RUNS if runs is None else runs
    if not 2 <= runs <= _MAX_RUNS or seed < 0:
        raise InputError(f"runs {runs}, seed {seed}: give 2 to {_MAX_RUNS:,} runs and a seed >= 0")
    random, table = np.random.default_rng(seed), _Table(policy)
    sizes = [min(_BATCH_RUNS, runs - done) for done in range(0, runs, _BATCH_RUNS)]
    costs, counts = zip(*(_run(table, model, size, random) for size in sizes), strict=True)
    cost = np.concatenate(costs)
    mean = Estimate(float(cost.mean()), float(cost.std(ddof=1) / np.sqrt(runs)))
    return SimulatedPolicy(runs, mean, *(np.sum(counts, axis=0) / runs).tolist())


class _Table:
    """All rows of all plans in one array. Row 0 is for a unit that has no check left."""

    def __init__(self, policy: Policy) -> None:
        self.period_steps = policy._period_steps
        self.first_rows = []
        blocks, count = [np.zeros((1, policy.model.states + 2), int)], 1
        for plan in policy._plans:
            self.first_rows.append(count if plan else 0)
            for check, layer in enumerate(plan, 1):
                count += len(layer)
                onward = layer[:, 1:] - 1 + count if check < len(plan) else 0
                following = np.where(layer[:, 1:] > 0, onward, _REPLACE)
                blocks.append(np.hstack([layer[:, :1] - 1, following]))
        rows = np.vstack(blocks)
        self.quality, self.following = rows[:, 0], rows[:, 1:]


def _run(
    table: _Table, model: QualityModel, runs: int, random: np.random.Generator
) -> tuple[NDArray[np.float64], list[float]]:
    wear, prices = model.wear, model.costs
    sigmas, fees = np.array(model.inspection.sigmas), np.array(model.inspection.costs)
    level, cost, row = np.zeros(runs), np.zeros(runs), np.full(runs, table.first_rows[0])
    checks = replacements = failures = time_down = 0.0
    for step in range(1, model.steps + 1):
        was_working = level < wear.failure
        level += random.gamma(wear.shape * model.time_step, 1 / wear.rate, runs)
        failed = level >= wear.failure
        cost += prices.downtime * model.time_step * failed
        failures += (failed & was_working).sum()
        time_down += model.time_step * failed.sum()
        if step % table.period_steps or step == model.steps:
            continue
        quality = table.quality[row]
        measured = level + sigmas[quality] * random.standard_normal(runs)
        reading = (measured / wear.failure * model.states).clip(0, model.states).astype(int)
        row = table.following[row, reading]
        replaced = ~failed & (row == _REPLACE)
        cost += np.where(failed, prices.corrective, fees[quality] + prices.preventive * replaced)
        checks += (~failed).sum()
        replacements += replaced.sum()
        level[failed | replaced] = 0
        row[failed | replaced] = table.first_rows[step // table.period_steps]
    return cost, [checks, replacements, failures, time_down]
