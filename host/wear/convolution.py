"""A gamma-distributed rise seen through normal noise."""

import numpy as np
from scipy.special import gammaln

from host.arrays import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
_REACH = 6.5  # standard deviations


def noisy_rise(seen: Array, shape: Array, rate: Array, sd: Array) -> tuple[Array, Array, Array]:
    """The log density of `seen`, and the mean and variance of the true rise given it.

    With the rise as `sd * u`, the integrand is `u^(shape - 1) exp(-(u - z)^2 / 2)`. It is summed
    around its peak, in `sqrt(u)`, which tames the pole that a shape below 1 has at zero.
    """
    gap, decay = seen / sd, rate * sd
    z, power = gap - decay, np.maximum(shape, 1)
    root = np.sqrt(z * z + 4 * power) + np.abs(z)
    peak = np.where(z > 0, root / 2, 2 * power / root)
    width = 1 / np.sqrt(1 + power / peak**2)
    low = np.sqrt(np.maximum(peak - (_REACH + 0.5) * width, 0))
    high = np.sqrt(peak + np.minimum(_REACH, width * (_REACH + 10 / np.sqrt(power))))

    v = low[..., None] + (high - low)[..., None] * _NODES  # (..., nodes)
    u, log_v = v * v, np.log(v)
    logs = (2 * shape - 1)[..., None] * log_v - decay[..., None] * u - (gap[..., None] - u) ** 2 / 2
    top = logs.max(axis=-1)
    terms = np.exp(logs - top[..., None]) * _WEIGHTS

    # What the nodes miss of the pole is known exactly, and lies at u = 0.
    poles = (shape < 1) & (low == 0)
    missed = np.zeros_like(top)
    if poles.any():
        exponent = 2 * shape[poles] - 1
        error = 1 / (exponent + 1) - (_NODES ** exponent[:, None]) @ _WEIGHTS
        height = exponent * np.log(high[poles]) - gap[poles] ** 2 / 2 - top[poles]
        missed[poles] = error * np.exp(height)

    total = terms.sum(axis=-1) + missed
    mean = (terms * u).sum(axis=-1) / total
    variance = ((terms * (u - mean[..., None]) ** 2).sum(axis=-1) + missed * mean**2) / total
    scale = shape * np.log(decay) - gammaln(shape) - np.log(sd) - np.log(2 * np.pi) / 2
    return scale + top + np.log(2 * (high - low) * total), sd * mean, sd * sd * variance
