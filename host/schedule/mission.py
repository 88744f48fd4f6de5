"""A mission file: the flight, the thresholds, the costs and the probes' wear."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from host.arrays import Array
from host.errors import InputError
from host.files.settings import Settings, load_toml
from host.schedule.increments import read_path, read_pool
from host.schedule.wear import ROUNDING, AgeingWear, EmpiricalWear, GammaWear, Wear, mean_increments
from onboard.monitor.schedule.plan import MAX_LOOKS
from onboard.monitor.schedule.rule import MAX_STEPS
from onboard.rig import MAX_PROBES

Amount = Annotated[float, Field(ge=0, le=1e9)]
Level = Annotated[float, Field(ge=0, le=1000)]
_Shapes = tuple[Annotated[float, Field(gt=0, le=1e12)], ...]
_Rates = tuple[Annotated[float, Field(ge=1e-12, le=1e12)], ...]
_Powers = tuple[Annotated[float, Field(ge=0.1, le=10)], ...]
_GAMMA_KEYS = ("shape", "shape_per_min", "rate", "power", "age_min", "age_steps")


class _Flight(Settings):
    duration_min: float = Field(gt=0, le=14_400)
    steps: int = Field(ge=1, le=MAX_STEPS)


class _Thresholds(Settings):
    degraded: float = Field(ge=0.001, le=1000)
    failed: Level

    @model_validator(mode="after")
    def _rise(self) -> Self:
        if self.degraded > self.failed:
            raise ValueError("`degraded` is above `failed`; swap them")
        return self


class _Costs(Settings):
    degraded: Amount
    failed: Amount


class _Reference(Settings):
    wear_per_inspection: Amount
    wear_limit: Amount
    reserve_looks: int = Field(0, ge=0)
    takeoff_look: bool = False
    longest_gap_min: float | None = Field(None, gt=0, le=14_400)

    def looks(self) -> int:
        if not self.wear_per_inspection:
            return MAX_LOOKS
        return int(min(self.wear_limit / self.wear_per_inspection + ROUNDING, MAX_LOOKS))

    @model_validator(mode="after")
    def _allows_the_final_inspection(self) -> Self:
        needed = 1 + self.takeoff_look
        purpose = "the final look" + (" after the take-off look" if self.takeoff_look else "")
        if self.looks() < needed:
            raise ValueError(
                f"`wear_limit` is too small for {purpose}; "
                f"raise it to at least {needed * self.wear_per_inspection:g}"
            )
        if self.reserve_looks > self.looks() - needed:
            raise ValueError(
                f"`reserve_looks` leaves no look for {purpose}; "
                f"lower it to at most {self.looks() - needed}, or raise `wear_limit`"
            )
        return self


class _CommonFault(Settings):
    rate_per_hour: float = Field(ge=0, le=1e6)


class _Degradation(Settings):
    initial: tuple[Level, ...] = Field(min_length=1, max_length=MAX_PROBES)
    model: Literal["path", "empirical", "gamma"] = "path"
    file: str | None = None
    shape: _Shapes | None = None  # for each step
    shape_per_min: _Shapes | None = None
    rate: _Rates | None = None
    power: _Powers | None = None  # by age t, the shapes have summed to shape * t ** power
    age_min: tuple[Amount, ...] | None = None
    age_steps: tuple[Amount, ...] | None = None

    @field_validator(*_GAMMA_KEYS, mode="before")
    @classmethod
    def _one_number_serves_all(cls, value: object) -> object:
        return value if isinstance(value, list | tuple) else [value]

    @model_validator(mode="after")
    def _fits_its_model(self) -> Self:
        given = {key: values for key in _GAMMA_KEYS if (values := getattr(self, key)) is not None}
        if self.model != "gamma":
            for key in given:
                raise ValueError(f'`{key}` goes with model = "gamma"; set that, or remove `{key}`')
            if not self.file:
                raise ValueError(f"the {self.model} model needs `file`, a table of increments")
        elif ("shape" in given) == ("shape_per_min" in given) or "rate" not in given:
            raise ValueError(
                "the gamma model needs `rate`, and either `shape_per_min` or `shape` "
                "(for each step)"
            )
        elif self.file is not None:
            raise ValueError("the gamma model reads no `file`; remove it")
        for key, values in given.items():
            if len(values) not in (1, len(self.initial)):
                raise ValueError(
                    f"`{key}` has {len(values)} numbers and `initial` has {len(self.initial)}; "
                    "give one number, or one for each probe"
                )
        return self

    @model_validator(mode="after")
    def _ages_count_as_the_shape_does(self) -> Self:
        age, other = ("age_steps", "age_min") if self.shape else ("age_min", "age_steps")
        if getattr(self, other):
            raise ValueError(f"`{other}` counts time otherwise than the shape does; give `{age}`")
        if self.power and set(self.power) != {1} and not getattr(self, age):
            raise ValueError(f"`power` needs `{age}`, the probes' ages; a new probe's is 0")
        return self


class MissionFile(Settings):
    mission: _Flight
    thresholds: _Thresholds
    costs: _Costs
    reference: _Reference
    degradation: _Degradation
    common_fault: _CommonFault = _CommonFault(rate_per_hour=0)


@dataclass(frozen=True)
class Mission:
    duration_min: float
    degraded_level: float
    failed_level: float
    degraded_cost: float  # for each step that the crossing stays unseen
    failed_cost: float
    wear_per_inspection: float
    look_budget: int
    levels: Array  # (steps + 1, probes); row 0 is the start. Of random wear, the mean.
    wear: tuple[Wear, ...] = ()  # one for each probe; none if `levels` is known in advance
    reserve_looks: int = 0  # of the budget, kept for unplanned inspections
    files: tuple[Path, ...] = ()  # that it was read from
    notes: tuple[str, ...] = ()  # on how they were read
    takeoff_look: bool = False
    longest_gap_min: float | None = None
    common_faults_per_hour: float = 0  # that take all probes at once

    @property
    def steps(self) -> int:
        return len(self.levels) - 1

    @property
    def probes(self) -> int:
        return int(self.levels.shape[1])

    @property
    def step_s(self) -> float:
        return 60 * self.duration_min / self.steps

    @property
    def is_random(self) -> bool:
        """Whether a plan's cost differs from flight to flight."""
        return bool(self.wear or self.common_faults_per_hour)

    @property
    def longest_wait(self) -> int:
        """The whole steps that the longest gap holds."""
        if self.longest_gap_min is None:
            return self.steps
        return min(int(60 * self.longest_gap_min / self.step_s + ROUNDING), self.steps)

    @property
    def inspection_budget(self) -> int:
        """The looks that are left beside the reserve and the take-off look."""
        looks = self.look_budget - self.takeoff_look
        if not 0 <= self.reserve_looks < looks:
            needs = (
                "take-off and the last step each need"
                if self.takeoff_look
                else "the last step needs"
            )
            raise InputError(
                f"the wear limit allows {self.look_budget} looks and {needs} one; "
                f"keep 0 to {looks - 1} in reserve, not {self.reserve_looks}"
            )
        return looks - self.reserve_looks

    @property
    def planned_looks(self) -> int:
        """The most that a plan may use on whole steps, beside the take-off look."""
        return min(self.inspection_budget, self.steps)

    def draw_levels(self, rng: np.random.Generator, flights: int) -> Array:
        """(probes, flights, steps + 1)."""
        if not self.wear:
            return np.repeat(self.levels.T[:, None], flights, axis=1)
        levels = np.empty((self.probes, flights, self.steps + 1))
        for paths, wear, initial in zip(levels, self.wear, self.levels[0], strict=True):
            paths[:, 0] = initial
            paths[:, 1:] = wear.draw(rng, (flights, self.steps))
        return np.cumsum(levels, axis=2, out=levels)

    def drawn(self, seed: int) -> Self:
        """One flight of this mission: its wear is a known path, drawn from the model."""
        return replace(
            self, levels=self.draw_levels(np.random.default_rng(seed), 1)[:, 0].T, wear=()
        )


def load_mission(path: str | Path) -> Mission:
    return mission_of(load_toml(path, MissionFile), path)


def mission_of(file: MissionFile, path: str | Path) -> Mission:
    """`path` is the file's, beside which its table lies."""
    block, steps = file.degradation, file.mission.steps
    probes = len(block.initial)
    table = Path(path).parent / (block.file or "")
    wear: tuple[Wear, ...] = ()
    notes: tuple[str, ...] = ()
    if block.model == "gamma":
        wear = _gamma_wear(block, file.mission, path)
    elif block.model == "empirical":
        values, notes = read_pool(table)
        wear = (EmpiricalWear(values, file.thresholds.failed, steps),) * probes
    if wear:
        increments = [mean_increments(each, steps) for each in wear]
    else:
        increments, notes = read_path(table, steps, probes)
    if len(increments) != probes:
        raise InputError(
            f"{path}: degradation.initial has {probes} levels and {block.file} "
            f"has {len(increments)} probes; give one level for each"
        )
    return Mission(
        file.mission.duration_min,
        file.thresholds.degraded,
        file.thresholds.failed,
        file.costs.degraded,
        file.costs.failed,
        file.reference.wear_per_inspection,
        file.reference.looks(),
        np.cumsum(np.vstack([block.initial, np.transpose(increments)]), axis=0),
        wear,
        file.reference.reserve_looks,
        (Path(path), table) if block.file else (Path(path),),
        notes,
        file.reference.takeoff_look,
        file.reference.longest_gap_min,
        file.common_fault.rate_per_hour,
    )


def _gamma_wear(block: _Degradation, flight: _Flight, path: str | Path) -> tuple[Wear, ...]:
    step = 1 if block.shape else flight.duration_min / flight.steps  # in the shape's unit of time
    columns = block.shape or block.shape_per_min, block.rate, block.power or 1
    ages = block.age_steps or block.age_min or 0
    wear: list[Wear] = []
    for *law, _ in np.broadcast(*columns, ages, block.initial):  # type: ignore[arg-type]
        shape, rate, power, age = map(float, law)
        if power == 1:
            wear.append(GammaWear(shape * step, rate))
        else:
            shape *= ((age + step * flight.steps) ** power - age**power) / flight.steps
            wear.append(AgeingWear(shape, rate, power, age / step, flight.steps))
        if not 1e-20 < shape < 1e20 or age > 1e9 * step:
            raise InputError(
                f"{path}: degradation: probe {len(wear)}'s shape, power and age give no usable "
                "wear; check their units"
            )
    return tuple(wear)
