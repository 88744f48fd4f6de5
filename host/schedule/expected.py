"""Under random wear: how long crossings are expected to stay unseen between two fixed dates."""

from collections import Counter
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from host.arrays import Array
from host.schedule.mission import Mission
from host.schedule.wear import ROUNDING, AgeingWear, GammaWear, Wear

_SHAPE_RUNGS = 1000


def expected_unseen_steps(mission: Mission, after: Array, until: Array) -> tuple[Array, Array]:
    """As degraded and as failed, for each interval (after, until]; the two broadcast."""
    probes = tuple(zip(mission.wear, mission.levels[0].tolist(), strict=True))
    degraded, failed = _totals(probes, mission.degraded_level, mission.failed_level, mission.steps)
    # Levels change at whole steps, so between two of them the totals grow linearly.
    start = np.floor(after + ROUNDING).astype(int)
    wait = np.maximum(until - start, 0)
    whole = wait.astype(int)

    def read(totals: Array) -> Array:
        lower = totals[start, whole]
        return np.asarray(lower + (wait - whole) * (totals[start, whole + 1] - lower))

    return read(degraded), read(failed)


def failure_chances(mission: Mission) -> list[float]:
    """That each probe has reached the failed level by the last step."""
    if not mission.wear:
        return [float(level >= mission.failed_level - ROUNDING) for level in mission.levels[-1]]
    return [
        1 - wear.below(np.array([mission.failed_level - level]), np.array([mission.steps])).item()
        for wear, level in zip(mission.wear, mission.levels[0], strict=True)
    ]


@lru_cache(maxsize=1)  # one command prices the same mission several times
def _totals(
    probes: tuple[tuple[Wear, float], ...], degraded_level: float, failed_level: float, steps: int
) -> tuple[Array, Array]:
    """[i, n] sums, over the n steps from a look at step i, the crossings made since that look."""
    counts = np.arange(steps + 1)
    degraded, failed = np.zeros((2, steps + 1, steps + 2))
    for (wear, initial), alike in Counter(probes).items():
        to_degraded, to_failed = degraded_level - initial, failed_level - initial
        sound, working = wear.below(np.array([to_degraded, to_failed]), counts).T
        failed[:, 1:] += alike * _fall(working)
        if to_degraded > ROUNDING:
            growths, masses = wear.masses(to_degraded, counts)
            crossed_both = _crossing(wear, masses, to_failed - growths)
            degraded[:, 1:] += alike * (_fall(sound) - crossed_both).clip(0)
    return degraded.cumsum(axis=1), failed.cumsum(axis=1)


def _crossing(wear: Wear, masses: Array, rooms: Array) -> Array:
    """[i, n] is the chance of having room j at step i, and of using it up within n more steps."""
    counts = np.arange(len(masses))
    if not isinstance(wear, AgeingWear):
        return masses @ (1 - wear.below(rooms, counts)).T
    # What follows step i depends on i only through its shape, so a table by shape serves them all.
    shapes = wear.shapes(counts)
    certain = wear.rate * rooms.max() + 8 * np.sqrt(wear.rate * rooms.max()) + 20
    rungs = np.arange(_SHAPE_RUNGS + 1) ** 2
    smallest = min(shapes[-1], certain) / rungs[-1]
    table = masses @ (1 - GammaWear(smallest, wear.rate).below(rooms, rungs)).T
    ahead = _fall(-shapes)
    return np.array([np.interp(ahead[i], smallest * rungs, table[i]) for i in counts])


def _fall(chances: Array) -> Array:
    """[i, n] is chances[i] - chances[i + n]."""
    later = sliding_window_view(np.pad(chances, (0, len(chances) - 1), "edge"), len(chances))
    return (chances[:, None] - later).clip(0)
