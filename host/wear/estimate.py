"""Maximum likelihood, and profile-likelihood intervals around it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import stdtrit

from host.arrays import Array
from host.wear.likelihood import MEAN, NOISE, SHAPE, Likelihood
from host.wear.newton import derivatives, maximise
from host.wear.series import Series, increments, resolution

CONFIDENCE = 0.95
AXES = np.eye(4)
_NO_NOISE = -700.0  # as a logarithm
_MANY_INCREMENTS = 3000  # from here the likelihood is as good as normal
_UNBOUNDED = math.log(1e4)  # a limit further than this factor from the estimate is none
_ENOUGH_TO_DOUBT = 30  # with fewer increments, hidden noise is the smaller worry
_EVIDENT_NOISE = 10.8  # chi-squared at 0.001

# The logarithm of each quantity as a weighted sum of a point, and the axis that moves it.
_QUANTITIES = {
    "mean": (AXES[MEAN], MEAN),
    "shape": (AXES[SHAPE], SHAPE),
    "rate": (AXES[SHAPE] - AXES[MEAN], SHAPE),
    "noise": (AXES[NOISE], NOISE),
}
Limits = dict[str, tuple[float, float]]


@dataclass(frozen=True)
class Peak:
    likelihood: Likelihood
    point: Array
    height: float
    free: tuple[int, ...]  # the axes that were estimated

    @classmethod
    def find(cls, likelihood: Likelihood, free_noise: bool) -> Self:
        durations, rises = likelihood.durations, likelihood.rises
        mean = rises.sum() / durations.sum()
        scatter = max(np.sqrt(np.mean((rises - mean * durations) ** 2)), 1e-3 * rises.mean())
        shape = mean**2 * durations.mean() / scatter**2
        noises = np.log(scatter) - np.array([0.5, 1, 2, 3, 5, 8]) if free_noise else [_NO_NOISE]
        starts = np.array(
            [[np.log(mean), np.log(shape * more), n, 0] for more in (1, 4, 30) for n in noises]
        )
        free = (MEAN, SHAPE, NOISE) if free_noise else (MEAN, SHAPE)
        start = starts[likelihood(starts).argmax()]
        tolerance = 1e-13 if likelihood.least_noise is None else 1e-5
        return cls(likelihood, *maximise(likelihood, start, AXES[list(free)], tolerance), free)

    def values(self, point: Array | None = None) -> dict[str, float]:
        point = self.point if point is None else point
        shape, rate, noise = map(float, self.likelihood.parameters(point))
        noise = 0.0 if self.likelihood.least_noise is None else noise
        return {"mean": shape / rate, "shape": shape, "rate": rate, "noise": noise}

    def limits(self) -> Limits:
        """Where the profile likelihood has fallen as far as the degrees of freedom require."""
        spare = max(len(self.likelihood.rises) - len(self.free) + 1, 1)
        axes = AXES[list(self.free)]
        bends, directions = np.linalg.eigh(derivatives(self.likelihood, self.point, axes)[2])
        covariance = axes.T @ (directions / np.maximum(bends, 0.05)) @ directions.T @ axes
        # The mean's error scales with the wear's scatter, of which noisy readings tell less.
        for_mean = max(2 / covariance[SHAPE, SHAPE], 1) if NOISE in self.free else spare
        limits = {"noise": (self.values()["noise"],) * 2}
        for name, (weights, axis) in _QUANTITIES.items():
            if axis in self.free:
                reach = self._reach(min(for_mean, spare) if name == "mean" else spare)
                stride = reach * covariance @ weights / math.sqrt(weights @ covariance @ weights)
                low, high = (self._limit(name, side * stride, reach) for side in (-1, 1))
                limits[name] = (low, high)
        return limits

    def _reach(self, freedom: float) -> float:
        """The root of the deviance at which Student's t would end an interval in a regression."""
        t = stdtrit(freedom, (1 + CONFIDENCE) / 2)
        return math.sqrt((freedom + len(self.free) - 1) * math.log1p(t * t / freedom))

    def _limit(self, name: str, stride: Array, reach: float) -> float:
        """Walks out along the ridge, starting with the stride that a normal likelihood needs."""
        weights, axis = _QUANTITIES[name]
        if len(self.likelihood.rises) > _MANY_INCREMENTS and abs(weights @ stride) < 0.3:
            return self.values(self.point + stride)[name]
        side = math.copysign(1, weights @ stride)
        others = np.array([AXES[i] - weights[i] * AXES[axis] for i in self.free if i != axis])
        inner, inner_depth = self.point, 0.0
        outer, outer_depth = None, math.inf
        trial = self.point + stride / max(np.abs(stride).max(), 1)
        for _ in range(25):
            trial, height = self._ridge(trial, others)
            depth = min(math.sqrt(2 * max(self.height - height, 0)), 3 * reach)
            if abs(depth - reach) < 0.01:
                break
            distance = abs(weights @ (trial - self.point))
            if depth < reach:
                inner, inner_depth = trial, depth
            else:
                outer, outer_depth = trial, depth
            if outer is not None:
                share = (reach - inner_depth) / (outer_depth - inner_depth)
                trial = inner + min(max(share, 0.1), 0.95) * (outer - inner)
            elif distance > _UNBOUNDED and (name != "noise" or side < 0):
                return math.inf if side > 0 else 0.0
            else:
                further = min(distance * (reach / max(depth, 1e-9) - 1) * 1.1, 2.5)
                trial = trial + side * further * AXES[axis]
        return self.values(trial)[name]

    def _ridge(self, point: Array, axes: Array) -> tuple[Array, float]:
        """Noise and scatter can each stand in for the other, so look about before climbing."""
        if axes[:, NOISE].any():
            trials = np.tile(point, (3, 1))
            trials[1:, NOISE] = np.log(self.likelihood.rises.std() + 1e-300) - np.array([0.5, 1.5])
            point = trials[self.likelihood(trials).argmax()]
        return maximise(self.likelihood, point, axes, 3e-3)


def estimate(series: Sequence[Series], noise: float | None = None) -> tuple[Peak, Limits]:
    """Noise is estimated if it is not given and the readings show it."""
    rises = increments(series)[1]
    # Without a floor, readings that stay would make vanishing noise infinitely likely.
    rounding = max(resolution(series) / math.sqrt(12), 1e-6 * np.abs(rises).mean())
    if noise or rises.min() <= 0:
        peak = Peak.find(Likelihood(series, noise or rounding), free_noise=not noise)
        return peak, peak.limits()
    exact = Peak.find(Likelihood(series, None), free_noise=False)
    if noise is not None:
        return exact, exact.limits()
    # Readings can all rise and still be noisy, which would pass for scatter in the wear.
    noisy = Peak.find(Likelihood(series, min(rounding, rises.min() / 10)), free_noise=True)
    enough = len(rises) >= _ENOUGH_TO_DOUBT
    if enough and 2 * (noisy.height - exact.height) > _EVIDENT_NOISE:
        return noisy, noisy.limits()
    limits, wider = exact.limits(), noisy.limits()
    for name in ("shape", "rate", "noise") if enough else ("noise",):
        limits[name] = (limits[name][0], max(limits[name][1], wider[name][1]))
    return exact, limits
