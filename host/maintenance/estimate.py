"""What a simulation measures."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

BATCHES = 100


@dataclass(frozen=True)
class Estimate:
    value: float
    standard_error: float

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec}} +/- {self.standard_error:.2g}"


def estimate_ratio(numerators: ArrayLike, denominators: ArrayLike) -> Estimate:
    """The ratio of two totals from independent batches, with its error by the delta method."""
    above, below = np.asarray(numerators, float), np.asarray(denominators, float)
    ratio = above.sum() / below.sum()
    spread = np.std(above - ratio * below, ddof=1)
    return Estimate(float(ratio), float(spread * np.sqrt(len(above)) / below.sum()))
