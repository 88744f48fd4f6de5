"""The units and their costs, as a user states them and as the formulas take them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from host.arrays import Array
from host.errors import InputError
from host.files.settings import Settings, load_toml

Cost = Annotated[float, Field(ge=0, le=1e15)]
Positive = Annotated[float, Field(ge=1e-12, le=1e12)]

POLICIES = ("corrective", "classical", "predictive")
_MAX_UNITS = 500
_MAX_LIFE_INSPECTIONS = 1e6


class Costs(Settings):
    intervention: Cost
    maintenance: Cost | None = None
    repair: Cost | None = None


class Unit(Settings):
    rate: Positive
    breakdown: Positive
    maintenance: Cost | None = None
    repair: Cost | None = None
    name: str | None = None

    @model_validator(mode="after")
    def _wears_out(self) -> Self:
        if self.rate * self.breakdown > _MAX_LIFE_INSPECTIONS:
            raise ValueError(
                f"rate times breakdown is a life of over {_MAX_LIFE_INSPECTIONS:,.0f} checks;"
                " `rate` is 1 over the mean wear between two checks"
            )
        return self


class LimitsModel(Settings):
    """Units in series. Between inspections each one's level grows by an exponential amount."""

    costs: Costs
    unit: tuple[Unit, ...]

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if not 1 <= len(self.unit) <= _MAX_UNITS:
            raise ValueError(f"give 1 to {_MAX_UNITS} [[unit]] tables, not {len(self.unit)}")
        for number, unit in enumerate(self.unit, 1):
            for key in ("maintenance", "repair"):
                if getattr(unit, key) is None and getattr(self.costs, key) is None:
                    raise ValueError(f"unit[{number}].{key}: missing; add it there or in [costs]")
        return self

    @property
    def unit_names(self) -> list[str]:
        return [unit.name or f"Unit {number}" for number, unit in enumerate(self.unit, 1)]


def load_limits(path: str | Path) -> LimitsModel:
    return load_toml(path, LimitsModel)


@dataclass(frozen=True)
class Units:
    """The model as arrays, an entry for each unit."""

    rates: Array
    breakdowns: Array
    maintenance: Array
    repair: Array
    intervention: float

    @classmethod
    def of(cls, model: LimitsModel) -> Self:
        def column(key: str) -> Array:
            own = (getattr(unit, key) for unit in model.unit)
            return np.array([getattr(model.costs, key) if v is None else v for v in own], float)

        columns = column("rate"), column("breakdown"), column("maintenance"), column("repair")
        return cls(*columns, model.costs.intervention)

    @property
    def lives(self) -> Array:
        """The breakdown limits, counted in mean increments."""
        return self.rates * self.breakdowns

    def checked_limits(self, policy: str, limits: Sequence[float] | None) -> Array:
        """The corrective policy has no choice: its limits are the breakdown limits."""
        check_policy(policy)
        if policy == "corrective":
            return self.breakdowns
        if limits is None or len(limits) != len(self.rates):
            raise InputError(f"limits: give one for each of the {len(self.rates)} units")
        for number, (limit, breakdown) in enumerate(zip(limits, self.breakdowns, strict=True), 1):
            if not 0 <= limit <= breakdown:
                raise InputError(
                    f"limit {number} is {limit:g}; give one from 0 to the breakdown, {breakdown:g}"
                )
        return np.array(limits, float)


def check_policy(policy: str) -> None:
    if policy not in POLICIES:
        raise InputError(f"no policy {policy!r}; use {', '.join(POLICIES)}")
