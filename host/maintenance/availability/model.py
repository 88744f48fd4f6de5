"""The two random times and the four durations, as a user states them."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from host.arrays import Array
from host.errors import InputError
from host.files.settings import Settings
from host.maintenance.availability.laws import FAMILIES, Law

Duration = Annotated[float, Field(ge=0, le=1e12)]
Positive = Annotated[float, Field(ge=1e-12, le=1e12)]

MAX_LISTED_DATES = 20_000
SHORTEST_PERIOD = 1e-8  # of the onset's median; a shorter one is lost in rounding


class RandomTime(Settings):
    """One of `scale`, `mean`, `rate` and `mu` gives its size; `shape` or `sigma` its spread."""

    distribution: Literal["weibull", "gamma", "lognormal", "exponential"]
    scale: Positive | None = None
    mean: Positive | None = None
    rate: Positive | None = None
    mu: Annotated[float, Field(ge=-27, le=27)] | None = None
    shape: Positive | None = None
    sigma: Positive | None = None

    @model_validator(mode="after")
    def _is_one_law(self) -> Self:
        self._check_law()
        return self

    def _check_law(self) -> None:
        family, lognormal = self.distribution, self.distribution == "lognormal"
        if not lognormal and (self.mu, self.sigma) != (None, None):
            raise ValueError("`mu` and `sigma` are for a lognormal time; use `scale` and `shape`")
        if lognormal and self.rate:
            raise ValueError("a lognormal time has no `rate`; use `scale`, its median")
        if sum(size is not None for size in (self.scale, self.mean, self.rate, self.mu)) != 1:
            raise ValueError(
                f"give exactly one of `scale`, `mean` and `{'mu' if lognormal else 'rate'}`"
            )
        if self.shape and self.sigma:
            raise ValueError("`shape` and `sigma` are the same thing; keep one")
        if family == "exponential":
            if self.shape not in (None, 1):
                raise ValueError("an exponential time has no `shape`; remove it")
            return
        _, least, greatest = FAMILIES[family]
        if not least <= (self.shape or self.sigma or 0) <= greatest:
            key = "sigma" if self.sigma else "shape"
            raise ValueError(f"give a {family} time a `{key}` from {least:g} to {greatest:g}")

    def law(self) -> Law:
        family, shape = FAMILIES[self.distribution][0], self.shape or self.sigma or 1.0
        if self.mean:
            return family(self.mean / family(1, shape).mean, shape)
        if self.mu is not None:
            return family(math.exp(self.mu), shape)
        return family(self.scale or 1 / (self.rate or 1), shape)


class Durations(Settings):
    corrective: Duration
    preventive: Duration
    inspection: Duration
    wait: Duration = 0


class AvailabilityModel(Settings):
    """A unit passes its alarm threshold unseen at `onset`, and fails `delay` later."""

    objective: Literal["availability", "clean_availability"] = "availability"
    onset: RandomTime
    delay: RandomTime
    durations: Durations


def checked_dates(inspections: Sequence[float]) -> Array:
    dates = np.array(inspections, float)
    if len(dates) > MAX_LISTED_DATES:
        raise InputError(f"{len(dates)} checks; give at most {MAX_LISTED_DATES}")
    before = 0.0
    for number, date in enumerate(dates, 1):
        if not before < date < 1e100:
            raise InputError(
                f"check {number} is at {date:g}; give finite times that rise, from above 0"
            )
        before = date
    return dates


def check_period(model: AvailabilityModel, repeat_every: float | None) -> None:
    shortest = SHORTEST_PERIOD * model.onset.law().median
    if repeat_every is not None and not shortest <= repeat_every <= 1e15:
        raise InputError(f"checking every {repeat_every:g}: give {shortest:.3g} to 1e+15")
