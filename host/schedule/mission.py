"""A mission file: the flight, the thresholds, the costs and the probes' wear."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from host.errors import InputError
from host.files.settings import Settings, load_toml
from host.files.tables import read_table
from onboard.monitor.plan import MAX_LOOKS
from onboard.rig import MAX_PROBES

ROUNDING = 1e-9
MAX_STEPS = 2000
Amount = Annotated[float, Field(ge=0, le=1e9)]
Level = Annotated[float, Field(ge=0, le=1000)]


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

    def looks(self) -> int:
        if not self.wear_per_inspection:
            return MAX_LOOKS
        return int(min(self.wear_limit / self.wear_per_inspection + ROUNDING, MAX_LOOKS))

    @model_validator(mode="after")
    def _allows_the_final_inspection(self) -> Self:
        if not self.looks():
            raise ValueError(
                "`wear_limit` is too small for the final inspection; "
                f"raise it to at least {self.wear_per_inspection:g}"
            )
        return self


class _Degradation(Settings):
    initial: tuple[Level, ...] = Field(min_length=1, max_length=MAX_PROBES)
    model: Literal["path"] = "path"
    file: str


class _MissionFile(Settings):
    mission: _Flight
    thresholds: _Thresholds
    costs: _Costs
    reference: _Reference
    degradation: _Degradation


@dataclass(frozen=True)
class Mission:
    duration_min: float
    degraded_level: float
    failed_level: float
    degraded_cost: float  # for each step that the crossing stays unseen
    failed_cost: float
    wear_per_inspection: float
    look_budget: int
    levels: NDArray[np.float64]  # (steps + 1, probes); row 0 is the start

    @property
    def steps(self) -> int:
        return len(self.levels) - 1

    @property
    def probes(self) -> int:
        return int(self.levels.shape[1])

    @property
    def step_s(self) -> float:
        return 60 * self.duration_min / self.steps


def load_mission(path: str | Path) -> Mission:
    file = load_toml(path, _MissionFile)
    initial = file.degradation.initial
    increments = _increments(Path(path).parent / file.degradation.file, file.mission.steps)
    if len(increments) != len(initial):
        raise InputError(
            f"{path}: degradation.initial has {len(initial)} levels and {file.degradation.file} "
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
        np.cumsum(np.vstack([initial, np.transpose(increments)]), axis=0),
    )


def _increments(path: Path, steps: int) -> list[NDArray[np.float64]]:
    table = read_table(path)
    if len(table.rows) != steps:
        raise InputError(f"{path}: {len(table.rows)} rows for {steps} steps; give a row to a step")
    if "step" in table.columns:
        for row in np.flatnonzero(table.numbers("step") != np.arange(1, steps + 1))[:1]:
            raise InputError(f"{table.place(row, 'step')}: should be {row + 1}; sort the rows")
    columns = [column for column in table.columns if column != "step"]
    if all(column[-1:].isdecimal() for column in columns):  # numbered columns may be in any order
        columns.sort(key=lambda column: int(re.findall(r"\d+", column)[-1]))
    return [table.numbers(column, 0) for column in columns]
