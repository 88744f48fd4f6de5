"""The long-run density of the levels that an inspection finds."""

import numpy as np
from numpy.typing import ArrayLike

from host.arrays import Array
from host.errors import InputError
from host.maintenance.limits.model import LimitsModel, Units
from host.maintenance.limits.pricing import (
    LimitPolicy,
    likely_counts,
    poisson_at_least,
    poisson_mass,
)

_CELLS_AT_ONCE = 1_000_000


def stationary_density(
    model: LimitsModel, policy: LimitPolicy, levels: ArrayLike, unit: int | None = None
) -> Array:
    """The joint density at `levels`, whose last axis has an entry for each unit.

    With `unit`, an index from 0, it is that unit's own density at each of `levels`.
    """
    units = Units.of(model)
    limits = units.checked_limits(policy.policy, policy.limits)
    points = np.asarray(levels, float)
    chosen = np.arange(len(limits))
    if unit is not None:
        if not 0 <= unit < len(limits):
            raise InputError(f"no unit {unit}; give an index from 0 to {len(limits) - 1}")
        points, chosen = points[..., None], chosen[[unit]]
    if points.shape[-1:] != chosen.shape:
        raise InputError(f"levels: the last axis needs an entry for each of {len(limits)} units")
    spans = units.rates * limits
    scaled = np.maximum(points * units.rates[chosen], 0)
    inside = np.minimum(scaled, spans[chosen])
    overshoot = (units.rates[chosen] * np.exp(inside - scaled) * (points >= 0)).prod(axis=-1)
    if policy.policy == "predictive":
        density: Array = overshoot * _renewed_together(spans, chosen, inside)
    else:
        density = overshoot / (1 + spans[chosen]).prod()
    return density


def _renewed_together(spans: Array, chosen: np.ndarray, inside: Array) -> Array:
    """The paper's equations 3 to 6: a sum over the number of inspections since the last stop."""
    counts = likely_counts(spans.min(), from_zero=True)
    under = poisson_at_least(counts, spans[:, None])  # (unit, k)
    weights = np.delete(under, chosen, axis=0).prod(axis=0) / under.prod(axis=0).sum()
    rows = inside.reshape(-1, len(chosen), 1)
    blocks = np.array_split(rows, 1 + min(rows.size * len(counts) // _CELLS_AT_ONCE, len(rows)))
    sums = [poisson_mass(counts, block).prod(axis=1) @ weights for block in blocks]
    return np.concatenate(sums).reshape(inside.shape[:-1])
