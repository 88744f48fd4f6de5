"""Random wear: one probe's level grows by an independent increment at each step."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from host.arrays import Array

ROUNDING = 1e-9  # a level this near a threshold has reached it
_GAMMA_CELLS = 300
_MOST_CELLS = 1 << 16
_MOST_MASSES = 6_000_000  # cells times steps: 48 MB


@dataclass(frozen=True)
class GammaWear:
    shape: float  # for each step
    rate: float

    @property
    def mean(self) -> float:
        return self.shape / self.rate

    def shapes(self, steps: NDArray[np.int_]) -> Array:
        """Of the growth in the mission's first `steps`."""
        return np.asarray(self.shape * steps, dtype=float)

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        return rng.standard_gamma(self.shape, size) / self.rate

    def below(self, growths: Array, steps: NDArray[np.int_]) -> Array:
        """[n, j] is the chance that the level grows by less than growths[j] in steps[n]."""
        from scipy.special import gammainc

        shapes = self.shapes(np.maximum(steps, 1))[:, None]
        chances = gammainc(shapes, self.rate * np.maximum(growths, 0))
        return np.where(growths > ROUNDING, np.where(steps[:, None] > 0, chances, 1), 0)

    def masses(self, top: float, steps: NDArray[np.int_]) -> tuple[Array, Array]:
        """The growths below `top`, and [n, j], the chance of growth j in steps[n]."""
        # The cells narrow towards both ends, where the densities may be unbounded.
        edges = top * (1 - np.cos(np.linspace(0, np.pi, _GAMMA_CELLS + 1))) / 2
        masses = np.diff(self.below(edges, steps))
        return (edges[:-1] + edges[1:]) / 2, masses


@dataclass(frozen=True)
class AgeingWear(GammaWear):
    """Gamma wear that grows as a power of age. `shape` is its average over the mission's steps."""

    power: float
    age: float  # at the start, in steps
    steps: int

    def shapes(self, steps: NDArray[np.int_]) -> Array:
        start, ends = (
            self.age / (self.age + self.steps),
            (self.age + steps) / (self.age + self.steps),
        )
        shares = (ends**self.power - start**self.power) / (1 - start**self.power)
        return np.asarray(self.shape * self.steps * shares)

    def step_shapes(self) -> Array:
        return np.diff(self.shapes(np.arange(self.steps + 1)))

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        """The last axis is the mission's steps."""
        return rng.standard_gamma(self.step_shapes(), size) / self.rate


@dataclass(frozen=True, eq=False)
class EmpiricalWear:
    """Each increment is one of `values`. Growth is followed to `span`, for at most `steps`."""

    values: Array = field(repr=False)
    span: float
    steps: int

    @property
    def mean(self) -> float:
        return float(self.values.mean())

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        return self.values[rng.integers(len(self.values), size=size)]

    def below(self, growths: Array, steps: NDArray[np.int_]) -> Array:
        return self._below[np.ix_(steps, self._cells_below(growths))]

    def masses(self, top: float, steps: NDArray[np.int_]) -> tuple[Array, Array]:
        cells = int(self._cells_below(np.array(top)))
        return self.unit * np.arange(cells, dtype=np.float64), np.diff(
            self._below[steps, : cells + 1]
        )

    @cached_property
    def unit(self) -> float:
        """The lattice that the values lie on, or the finest affordable one if they have none."""
        whole = np.round(self.values[self.values < self.span] / ROUNDING).astype(np.int64)
        common = int(np.gcd.reduce(whole)) * ROUNDING
        finest = self.span / min(_MOST_CELLS, _MOST_MASSES // self.steps)
        return max(common, finest) if common else self.span

    def _cells_below(self, growths: Array) -> NDArray[np.int_]:
        cells = np.ceil((np.minimum(growths, self.span) - ROUNDING) / self.unit)
        return np.maximum(cells, 0).astype(int)

    @cached_property
    def _below(self) -> Array:
        """[n, j] is the chance of growing by less than j units in n steps."""
        cells = int(self._cells_below(np.array(self.span)))
        # A value between two points of the lattice is shared by them, which keeps the mean.
        places = np.round(self.values[self.values < self.span] / self.unit, 6)
        lower = places.astype(int)
        weights = np.append(1 - places + lower, places - lower) / len(self.values)
        one_step = np.bincount(np.append(lower, lower + 1), weights, cells)[:cells]
        size = 2 << cells.bit_length()
        spectrum = np.fft.rfft(one_step, size)
        below, masses = np.zeros((self.steps + 1, cells + 1)), np.ones(1)
        below[0, 1:] = 1
        for row in below[1:]:
            masses = np.fft.irfft(np.fft.rfft(masses, size) * spectrum, size)[:cells].clip(0)
            row[1:] = masses.cumsum().clip(max=1)
        return below


Wear = GammaWear | EmpiricalWear


def mean_increments(wear: Wear, steps: int) -> Array:
    if isinstance(wear, AgeingWear):
        return wear.step_shapes() / wear.rate
    return np.full(steps, wear.mean)


def steady(wear: Wear) -> Wear:
    """Wear with the same growth over the whole mission, and the same law at every step."""
    return GammaWear(wear.shape, wear.rate) if isinstance(wear, AgeingWear) else wear
