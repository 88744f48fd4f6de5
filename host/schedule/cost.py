"""The paper's cost (equations 2 and 3), as a sum over the intervals between inspections.

The take-off look, the longest gap and the common fault are our additions to it.
"""

import numpy as np

from host.arrays import Array
from host.schedule import common_fault
from host.schedule.expected import expected_unseen_steps
from host.schedule.mission import Mission
from host.schedule.wear import ROUNDING


def crossings(levels: Array, threshold: float) -> Array:
    """The step, along the last axis, that reaches the threshold; infinite if none does."""
    reached = levels >= threshold - ROUNDING
    return np.where(reached.any(axis=-1), reached.argmax(axis=-1), np.inf)


def unseen_steps(degrades: Array, fails: Array, after: Array, until: Array) -> tuple[Array, Array]:
    """How long crossings stay unseen in each interval (after, until]: as degraded, as failed.

    The first axis of the crossings is the probe's; the rest broadcasts with the intervals.
    """
    degraded = failed = np.zeros(np.broadcast_shapes(after.shape, until.shape))
    for first, second in zip(degrades, fails, strict=True):
        as_degraded = np.maximum(np.minimum(until, second) - first, 0)
        degraded = degraded + (after + ROUNDING < first) * as_degraded
        failed = failed + (after + ROUNDING < second) * np.maximum(until - second, 0)
    return degraded, failed


def unseen_costs(mission: Mission, after: Array, until: Array) -> tuple[Array, Array]:
    """The degraded and the failed cost of each interval; under random wear, as expected."""
    if mission.wear:
        degraded, failed = expected_unseen_steps(mission, after, until)
    else:
        degrades = crossings(mission.levels.T, mission.degraded_level)
        fails = crossings(mission.levels.T, mission.failed_level)
        degraded, failed = unseen_steps(degrades, fails, after, until)
    return mission.degraded_cost * degraded, mission.failed_cost * failed


def cost_terms(mission: Mission, dates: Array) -> dict[str, float]:
    before = np.append(0.0, dates[:-1])
    degraded, failed = unseen_costs(mission, before, dates)
    common = common_fault.expected_costs(mission, dates - before)
    return named_terms(mission, len(dates), degraded.sum(), failed.sum(), common.sum())


def named_terms(
    mission: Mission, inspections: float, degraded: float, failed: float, common: float
) -> dict[str, float]:
    terms = {
        "wear": mission.wear_per_inspection * (inspections + mission.takeoff_look),
        "degraded": float(degraded),
        "failed": float(failed),
    }
    return terms | ({"common_fault": float(common)} if mission.common_faults_per_hour else {})


def interval_costs(mission: Mission) -> Array:
    """[i, j] is the cost of looking at step j after a look at step i; infinite if not allowed."""
    steps = np.arange(mission.steps + 1.0)
    degraded, failed = unseen_costs(mission, steps[:, None], steps[None, :])
    waits = steps - steps[:, None]
    costs = degraded + failed + mission.wear_per_inspection
    if mission.common_faults_per_hour:
        costs += common_fault.expected_costs(mission, waits)
    return np.where((waits > 0) & (waits <= mission.longest_wait), costs, np.inf)
