"""A gamma-distributed rise seen through normal noise."""

import numpy as np
from scipy.special import gammaln

from host.arrays import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(28)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
_LOG_NODES = np.log(_NODES)
_REACH = 6.0  # standard deviations
_BLOCK = 1000  # rises at a time, which keeps their nodes in the processor's cache


def noisy_rise(seen: Array, shape: Array, rate: Array, sd: Array) -> tuple[Array, Array, Array]:
    """The log density of `seen`, and the mean and variance of the true rise given it.

    With the rise as `sd * u`, the integrand is `u^(shape - 1) exp(-(u - z)^2 / 2)`. It is summed
    around its peak, in `sqrt(u)`, which tames the pole that a shape below 1 has at zero.
    All four arguments have one shape.
    """
    gap, decay = seen / sd, rate * sd
    z, shapes = (gap - decay).ravel(), shape.ravel()
    blocks = [_sums(z[i : i + _BLOCK], shapes[i : i + _BLOCK]) for i in range(0, len(z), _BLOCK)]
    total, peak, mean, variance = np.concatenate(blocks, axis=1).reshape(4, *seen.shape)
    total += shape * np.log(decay) - gammaln(shape) - decay * peak - (gap - peak) ** 2 / 2
    return total - np.log(sd * np.sqrt(2 * np.pi)), sd * mean, sd * sd * variance


def _sums(z: Array, shape: Array) -> Array:
    """The log integral with the exponential taken as 1 at the peak; the peak; mean and variance."""
    power = np.maximum(shape, 1)
    root = np.sqrt(z * z + 4 * power) + np.abs(z)
    peak = np.where(z > 0, root / 2, 2 * power / root)
    width = 1 / np.sqrt(1 + power / peak**2)
    low = np.sqrt(np.maximum(peak - (_REACH + 0.5) * width, 0))
    high = np.sqrt(peak + np.minimum(_REACH, width * (_REACH + 10 / np.sqrt(power))))
    pull, exponent = z - peak, shape - 0.5

    # (nodes, rises), worked in place: this is where a fit spends its time.
    u = np.multiply.outer(_NODES, high - low)
    u += low
    u *= u
    terms = u / peak
    np.log(terms, out=terms)
    terms *= exponent
    u -= peak
    bell = u * -0.5
    bell += pull
    bell *= u
    terms += bell
    np.exp(terms, out=terms)
    total = _WEIGHTS @ terms
    terms *= u
    first = _WEIGHTS @ terms
    terms *= u
    second = _WEIGHTS @ terms

    # What the nodes miss of the pole is known exactly, and lies at u = 0.
    poles = np.flatnonzero((shape < 1.5) & (low == 0))
    if len(poles):
        order, at = 2 * exponent[poles], peak[poles]
        error = 0.5 / shape[poles] - _WEIGHTS @ np.exp(np.multiply.outer(_LOG_NODES, order))
        missed = error * np.exp(order * np.log(high[poles] / at**0.5) - at * (pull[poles] + at / 2))
        total[poles] += missed
        first[poles] -= missed * at
        second[poles] += missed * at * at
    shift = first / total
    log_total = exponent * np.log(peak) + np.log(2 * (high - low) * total)
    return np.array([log_total, peak, peak + shift, np.maximum(second / total - shift**2, 0)])
