"""A fault of all probes at once, such as ice, which starts at random and is found by a look."""

import numpy as np

from host.arrays import Array
from host.schedule.mission import Mission


def expected_costs(mission: Mission, waits: Array) -> Array:
    """Of each wait, in steps, between two looks: from the first onset in it until its end."""
    rate = _rate_per_step(mission)
    if not rate:
        return np.zeros(waits.shape)
    onsets = rate * np.maximum(waits, 0)
    # The closed form loses its digits where onsets are rare; there its series takes over.
    unseen = np.where(onsets < 1e-4, onsets**2 / 2 * (1 - onsets / 3), onsets + np.expm1(-onsets))
    return _cost_per_step(mission) * unseen / rate


def drawn_costs(mission: Mission, waits: Array, rng: np.random.Generator) -> Array:
    onsets = rng.exponential(1 / _rate_per_step(mission), waits.shape)
    return _cost_per_step(mission) * np.maximum(waits - onsets, 0)


def _rate_per_step(mission: Mission) -> float:
    return mission.common_faults_per_hour * mission.step_s / 3600


def _cost_per_step(mission: Mission) -> float:
    return mission.probes * mission.failed_cost
