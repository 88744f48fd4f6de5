"""How the policies' costs differ, and what that depends on: equation 25 and table 3."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

_ORDER = ("P1", "P2", "P3", "P")  # the paper numbers them 1 to 4
_ROUNDING_PERCENT = 1e-6


def cost_differences(costs: Mapping[str, float]) -> dict[str, float]:
    """For each pair, as "P1 to P2", the change of cost in per cent. A saving is negative."""
    return {
        f"{old} to {new}": 100 * (costs[new] / costs[old] - 1) if costs[old] else 0.0
        for old, new in combinations([name for name in _ORDER if name in costs], 2)
    }


def correlation(values: Sequence[float | str], differences: Sequence[float]) -> float | None:
    """Pearson's; None where either does not vary."""
    if len(set(values)) < 2 or np.ptp(differences) < _ROUNDING_PERCENT:
        return None
    return float(np.corrcoef(np.array(values, float), differences)[0, 1])
