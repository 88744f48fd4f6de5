"""A plan, and its file."""

from itertools import pairwise
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from host.files.atomic import write_atomically
from host.files.settings import Settings, load_json
from host.schedule.mission import MAX_STEPS, Level


class Plan(Settings):
    format: Literal["pitotwatch-plan"] = "pitotwatch-plan"
    version: Literal[1] = 1
    method: str
    steps: int = Field(ge=1, le=MAX_STEPS)
    duration_min: float = Field(gt=0, le=14_400)
    degraded_level: Level
    failed_level: Level
    initial_levels: tuple[Level, ...] = Field(min_length=1)
    look_budget: int = Field(ge=1)
    inspections: tuple[int | float, ...] = Field(min_length=1)  # in steps
    cost: float
    cost_terms: dict[str, float]

    @property
    def probes(self) -> int:
        return len(self.initial_levels)

    @property
    def step_s(self) -> float:
        return 60 * self.duration_min / self.steps

    @model_validator(mode="after")
    def _can_be_flown(self) -> Self:
        if any(after <= before for before, after in pairwise((0, *self.inspections))):
            raise ValueError("`inspections` must be above 0 and rise")
        if self.inspections[-1] != self.steps:
            raise ValueError(f"`inspections` must end with the last step, {self.steps}")
        if len(self.inspections) > self.look_budget:
            raise ValueError(f"the wear limit allows {self.look_budget} inspections; drop some")
        if self.degraded_level > self.failed_level:
            raise ValueError("`degraded_level` is above `failed_level`; swap them")
        return self


def load_plan(path: str | Path) -> Plan:
    return load_json(path, Plan)


def save_plan(plan: Plan, path: str | Path) -> None:
    write_atomically(path, plan.model_dump_json(indent=2) + "\n")
