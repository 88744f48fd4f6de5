"""Maximum likelihood, and profile-likelihood intervals around it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import stdtrit

from host.arrays import Array
from host.wear.likelihood import ABSENT, MEAN, NOISE, POWER, SHAPE, SPREAD, Likelihood
from host.wear.newton import derivatives, maximise, polish

CONFIDENCE = 0.95
AXES = np.eye(5)
_UNBOUNDED = math.log(1e4)  # a limit further than this factor from the estimate is none
_NEARLY_NORMAL = 0.3  # the half-width up to which much data need no profile
_SPREADS = np.log([0.02, 0.1, 0.25, 0.6])  # to start from
_POWERS = np.log([0.5, 1, 1.5, 2.5])

# The logarithm of each quantity as a weighted sum of a point, and the axis that moves it.
_QUANTITIES = {
    "mean": (AXES[MEAN], MEAN),
    "shape": (AXES[SHAPE], SHAPE),
    "rate": (AXES[SHAPE] - AXES[MEAN], SHAPE),
    "noise": (AXES[NOISE], NOISE),
    "power": (AXES[POWER], POWER),
    "spread": (AXES[SPREAD], SPREAD),
}
Ends = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Peak:
    likelihood: Likelihood
    point: Array
    height: float
    free: tuple[int, ...]  # the axes that were estimated
    rough: "Peak | None" = None  # of a sample of the readings, if this was refined from one
    known_curvature: Array | None = None

    @classmethod
    def find(cls, likelihood: Likelihood, extra: Iterable[int] = ()) -> Self:
        """`extra` may hold POWER and SPREAD."""
        durations, rises = likelihood.durations, likelihood.rises
        mean = max(rises.sum(), 1e-3 * np.abs(rises).sum()) / durations.sum()
        scatter = max(np.sqrt(np.mean((rises - mean * durations) ** 2)), 1e-3 * rises.mean())
        shape = mean**2 * durations.mean() / scatter**2
        free_noise = likelihood.gauge.free_noise
        noises = np.log(scatter) - np.array([0.5, 1, 2, 3, 5, 8]) if free_noise else [ABSENT]
        starts = [
            [np.log(mean), np.log(shape * more), noise, 0, ABSENT]
            for more in (1, 4, 30)
            for noise in noises
        ]
        peak = cls._climb(likelihood, np.array(starts), (MEAN, SHAPE, NOISE)[: 2 + free_noise])
        for axis in extra:
            peak = peak.freed(axis)
        return peak

    @classmethod
    def _climb(cls, likelihood: Likelihood, starts: Array, free: tuple[int, ...]) -> Self:
        start = starts[likelihood(starts).argmax()]
        tolerance = 1e-13 if likelihood.gauge.name == "exact" and len(free) == 2 else 2e-4
        return cls(likelihood, *maximise(likelihood, start, AXES[list(free)], tolerance), free)

    def freed(self, axis: int) -> Self:
        """The peak with the power or the spread estimated too."""
        starts = np.tile(self.point, (8, 1))
        starts[:, axis] = np.tile(_POWERS if axis == POWER else _SPREADS, 2)
        starts[4:, SHAPE] += 0.7
        if SPREAD in self.free:  # a steady fit may have hidden it
            starts[4:, SPREAD] = max(self.point[SPREAD], _SPREADS[1])
        return self._climb(self.likelihood, starts, (*self.free, axis))

    def without_spread(self) -> Self:
        start = self.point[None].copy()
        start[:, SPREAD] = ABSENT
        return self._climb(self.likelihood, start, tuple(a for a in self.free if a != SPREAD))

    def refined(self, likelihood: Likelihood) -> Self:
        """The same model on more readings."""
        if likelihood is self.likelihood:
            return self
        axes = AXES[list(self.free)]
        point, height, curvature = polish(likelihood, self.point, axes)
        if likelihood.gauge.name == "exact":  # cheap enough to find to the last digit
            point, height = maximise(likelihood, point, axes, 1e-7)
        return type(self)(likelihood, point, height, self.free, self, curvature)

    def values(self, point: Array | None = None) -> dict[str, float]:
        found = self.likelihood.parameters(self.point if point is None else point)
        values = {name: float(value) for name, value in found._asdict().items()}
        gauge = self.likelihood.gauge
        if gauge.name != "noisy":
            values["noise"] = gauge.step / math.sqrt(12)
        if SPREAD not in self.free:
            values["spread"] = 0.0
        return values | {"rate": values["shape"] / values["mean"]}

    def covariance(self, fixed: int | None = None) -> Array:
        """Of the point, if the `fixed` axis were known."""
        kept = [index for index, axis in enumerate(self.free) if axis != fixed]
        bends, directions = np.linalg.eigh(self._curvature[np.ix_(kept, kept)])
        axes = directions.T @ AXES[list(self.free)][kept]
        return np.asarray(axes.T / np.maximum(bends, 0.05) @ axes)

    @cached_property
    def _curvature(self) -> Array:
        if self.known_curvature is not None:
            return self.known_curvature
        return derivatives(self.likelihood, self.point, AXES[list(self.free)])[2]

    def interval(self, name: str) -> Ends:
        return self.limit(name, -1), self.limit(name, 1)

    def limit(self, name: str, side: int) -> float:
        """Where the profile likelihood has fallen as far as the degrees of freedom require."""
        weights, axis = _QUANTITIES[name]
        if axis not in self.free:
            return self.values()[name]
        covariance, (reach, freedom) = self.covariance(), self._reach(name)
        stride = side * reach * covariance @ weights / math.sqrt(weights @ covariance @ weights)
        if self.rough is None:
            return self._walk(name, stride, reach)
        if abs(weights @ stride) < _NEARLY_NORMAL and freedom > 30:
            return self.values(self.point + stride)[name]
        return (max if side > 0 else min)(self.rough.limit(name, side), self.values()[name])

    def _reach(self, name: str) -> tuple[float, float]:
        """The root of the deviance at which Student's t would end an interval in a regression."""
        fitted = len(self.free) - 1
        freedom: float = max(len(self.likelihood.rises) - fitted, 1)
        if name == "mean" and NOISE in self.free:
            # The mean's error scales with the wear's scatter, of which noisy readings tell less.
            freedom = min(freedom, max(2 / self.covariance()[SHAPE, SHAPE], 1))
        if name in ("mean", "spread") and SPREAD in self.free:
            # Only the share of the mean's error that lies between the units rests on their number.
            units = len(self.likelihood.series)
            between = self.values()["spread"] ** 2 / units / self.covariance(SPREAD)[MEAN, MEAN]
            share = 1 if name == "spread" else min(max(2 * between, 1e-3), 1)
            freedom, fitted = min(freedom, max(units - 1, 1) / share), 1
        t = stdtrit(freedom, (1 + CONFIDENCE) / 2)
        return math.sqrt((freedom + fitted) * math.log1p(t * t / freedom)), freedom

    def _walk(self, name: str, stride: Array, reach: float) -> float:
        """Walks out along the ridge, starting with the stride that a normal likelihood needs."""
        weights, axis = _QUANTITIES[name]
        side = math.copysign(1, weights @ stride)
        others = np.array([AXES[i] - weights[i] * AXES[axis] for i in self.free if i != axis])
        trial = self.point + stride / max(np.abs(stride).max(), 1)
        if axis in (NOISE, SPREAD) and abs(weights @ stride) > 1:  # it may well be nothing
            trial = self.point.copy()
            trial[axis] = (
                max(trial[axis], self._small(axis)) + 0.5 if side > 0 else trial[axis] - 12
            )
        inner, inner_depth = self.point, 0.0
        outer, outer_depth = None, math.inf
        for _ in range(25):
            trial, height = self._ridge(trial, others)
            depth = min(math.sqrt(2 * max(self.height - height, 0)), 3 * reach)
            distance = abs(weights @ (trial - self.point))
            if abs(depth - reach) < (0.12 if distance < 1 else 0.02):
                return self.values(self.point + (trial - self.point) * reach / depth)[name]
            if depth < reach:
                inner, inner_depth = trial, depth
            else:
                outer, outer_depth = trial, depth
            if outer is not None:
                share = min(max((reach - inner_depth) / (outer_depth - inner_depth), 0.1), 0.95)
                trial = inner + share * (outer - inner)
                if axis in (NOISE, SPREAD):  # near nothing, their logarithms mislead
                    ends = np.exp([inner[axis], outer[axis]])
                    trial[axis] = math.log(ends[0] + share * (ends[1] - ends[0]))
            elif self._is_open(axis, side, trial, distance):
                return math.inf if side > 0 else 0.0
            else:
                further = min(distance * (reach / max(depth, 1e-9) - 1) * 1.1, 2.5)
                further = min(further, 1) if axis in (NOISE, SPREAD) and side > 0 else further
                trial = trial + side * further * AXES[axis]
        return self.values(trial)[name]

    def _is_open(self, axis: int, side: float, trial: Array, distance: float) -> bool:
        if side > 0 and axis in (NOISE, SPREAD):
            return axis == SPREAD and bool(trial[SPREAD] > 1.5)
        return distance > _UNBOUNDED

    def _small(self, axis: int) -> float:
        """A noise or a spread that would only just show."""
        if axis == SPREAD:
            return float(_SPREADS[1])
        return math.log(self.likelihood.rises.std() + 1e-300) - 2

    def _ridge(self, point: Array, axes: Array) -> tuple[Array, float]:
        """Noise, spread and scatter can stand in for each other, so look about before climbing."""
        trials = [point]
        for axis in (NOISE, SPREAD):
            if axes[:, axis].any():
                small = self._small(axis)
                trials += [np.where(AXES[axis], small + more, point) for more in (0.4, 1.4)]
        if len(trials) > 1:
            point = trials[self.likelihood(np.array(trials)).argmax()]
        return maximise(self.likelihood, point, axes, 0.015)
