"""The model file: wear, costs, and the inspections to choose among."""

import math
from itertools import pairwise
from numbers import Integral
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from host.errors import InputError
from host.files.settings import Settings, load_toml

MAX_STEPS = 500
_MAX_SHARPNESS = 4000  # the quadrature needs nodes in proportion to it

Positive = Annotated[float, Field(ge=1e-12, le=1e12)]
NotNegative = Annotated[float, Field(ge=0, le=1e12)]


class Degradation(Settings):
    shape: Positive  # for each unit of time
    rate: Positive
    failure: Positive
    variation: float | None = Field(None, ge=1e-6, le=1e6)  # of the wear in one unit of time


class Costs(Settings):
    preventive: NotNegative
    corrective: NotNegative
    downtime: NotNegative  # for each unit of time


class Inspection(Settings):
    """The qualities of check to choose among: the noise and the price of each."""

    cost_low: NotNegative
    cost_ratio: float = Field(ge=1, le=1e12)
    cost_shape: NotNegative
    sigmas: tuple[NotNegative, ...] = Field(min_length=1, max_length=12)

    @model_validator(mode="after")
    def _best_comes_first(self) -> Self:
        if any(after < before for before, after in pairwise(self.sigmas)):
            raise ValueError("`sigmas` must go from the best quality to the worst; sort them")
        return self

    @property
    def costs(self) -> tuple[float, ...]:
        """The price of each quality: equation 15 of the paper."""
        worst = self.sigmas[-1]
        shares = ((sigma / worst) ** self.cost_shape if worst else 1.0 for sigma in self.sigmas)
        return tuple(self.cost_low * (1 + (1 - s) * (self.cost_ratio - 1)) for s in shares)


class QualityModel(Settings):
    """One unit that wears as a gamma process, and is checked with noise at a fixed period.

    Nguyen, Do, Huynh, Bérenguer and Grall, Reliability Engineering and System Safety 189 (2019).
    """

    horizon: Positive
    states: int = Field(ge=2, le=20)  # working ones
    time_step: Positive = 1.0
    degradation: Degradation
    costs: Costs
    inspection: Inspection

    @property
    def wear(self) -> Degradation:
        """The process in force: a `variation` sets its spread, and leaves its mean as it is."""
        given = self.degradation
        if given.variation is None:
            return given
        shape = given.variation**-2
        return given.model_copy(update={"shape": shape, "rate": given.rate * shape / given.shape})

    @property
    def steps(self) -> int:
        return round(self.horizon / self.time_step)

    @property
    def state_width(self) -> float:
        return self.degradation.failure / self.states

    @property
    def sharpness(self) -> float:
        """The failure level, counted in the spread of one step's wear."""
        wear = self.wear
        return wear.failure * wear.rate / math.sqrt(max(1, wear.shape * self.time_step))

    def whole_steps(self, time: float) -> int | None:
        steps = time / self.time_step
        if math.isfinite(steps) and math.isclose(steps, round(steps), rel_tol=1e-9):
            return round(steps)
        return None

    def period_steps(self, period: float) -> int:
        steps = self.whole_steps(period)
        if steps is None or not 1 <= steps <= self.steps:
            raise InputError(
                f"period {period:g}: give a multiple of `time_step` ({self.time_step:g}),"
                f" from that up to `horizon` ({self.horizon:g})"
            )
        return steps

    def check_choices(
        self, quality: int | None, reading: int | None, name: str = "threshold"
    ) -> None:
        limits = ("quality", quality, len(self.inspection.sigmas)), (name, reading, self.states + 1)
        for what, value, most in limits:
            if value is not None and not (isinstance(value, Integral) and 1 <= value <= most):
                raise InputError(f"{what} {value}: give a whole number from 1 to {most}")

    def time_at(self, steps: int) -> float:
        time = float(f"{steps * self.time_step:.12g}")
        return int(time) if time.is_integer() else time

    def decisions(self, period_steps: int) -> int:
        """How many multiples of the period fall before the horizon."""
        return (self.steps - 1) // period_steps

    @model_validator(mode="after")
    def _can_be_solved(self) -> Self:
        if self.steps > MAX_STEPS or not self.whole_steps(self.horizon):
            raise ValueError(
                f"`horizon` must be 1 to {MAX_STEPS} whole steps of `time_step`, not"
                f" {self.horizon / self.time_step:g}; add, say, time_step ="
                f" {self.horizon / 50:.12g} beside it"
            )
        if self.sharpness > _MAX_SHARPNESS:
            raise ValueError(
                f"`degradation.failure` is {self.sharpness:.3g} times the spread of one step's"
                f" wear, over the limit of {_MAX_SHARPNESS}; check its units and those of `rate`"
            )
        return self


def load_quality(path: str | Path) -> QualityModel:
    return load_toml(path, QualityModel)
