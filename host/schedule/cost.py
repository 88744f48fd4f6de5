"""The paper's cost (equations 2 and 3), as a sum over the intervals between inspections."""

import numpy as np
from numpy.typing import NDArray

from host.schedule.mission import Mission
from host.schedule.wear import ROUNDING

Array = NDArray[np.float64]


def crossings(mission: Mission, threshold: float) -> Array:
    """The step at which each probe reaches the threshold; infinite if it never does."""
    reached = mission.levels >= threshold - ROUNDING
    return np.where(reached.any(axis=0), reached.argmax(axis=0), np.inf)


def unseen_costs(mission: Mission, after: Array, until: Array) -> tuple[Array, Array]:
    """The degraded and the failed cost of each interval (after, until]; the two broadcast."""
    degraded_steps = failed_steps = np.zeros(np.broadcast_shapes(after.shape, until.shape))
    for degrades, fails in zip(
        crossings(mission, mission.degraded_level),
        crossings(mission, mission.failed_level),
        strict=True,
    ):
        as_degraded = np.maximum(np.minimum(until, fails) - min(degrades, mission.steps), 0)
        degraded_steps = degraded_steps + (after + ROUNDING < degrades) * as_degraded
        failed_steps = failed_steps + (after + ROUNDING < fails) * np.maximum(until - fails, 0)
    return mission.degraded_cost * degraded_steps, mission.failed_cost * failed_steps


def cost_terms(mission: Mission, dates: Array) -> dict[str, float]:
    degraded, failed = unseen_costs(mission, np.append(0.0, dates[:-1]), dates)
    return {
        "wear": mission.wear_per_inspection * len(dates),
        "degraded": float(degraded.sum()),
        "failed": float(failed.sum()),
    }


def interval_costs(mission: Mission) -> Array:
    """[i, j] is the cost of looking at step j after a look at step i; infinite unless i < j."""
    steps = np.arange(mission.steps + 1.0)
    degraded, failed = unseen_costs(mission, steps[:, None], steps[None, :])
    return np.where(steps[:, None] < steps, degraded + failed + mission.wear_per_inspection, np.inf)
