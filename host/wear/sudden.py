"""Telling a sudden fault from a large step of wear."""

import numpy as np
from scipy.special import betainc

from host.arrays import Array


def chance_of_wear(rise: float, duration: float, rises: Array, durations: Array) -> float:
    """How likely wear like that in `rises` is to make so large a rise. It errs on the high side.

    In a gamma process a rise's share of the total is beta-distributed, whatever the rate. The
    shapes taken here give the rise at least the scatter of an exponential law.
    """
    sizes = np.abs(rises)
    if rise <= 0 or not sizes.any():
        return 1.0
    effective_count = sizes.sum() ** 2 / (sizes**2).sum()
    own_shape = max(1.0, effective_count * duration / durations.sum())
    return float(betainc(effective_count, own_shape, sizes.sum() / (sizes.sum() + rise)))
