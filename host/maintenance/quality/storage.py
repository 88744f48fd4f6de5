"""A policy's file."""

import json
from pathlib import Path
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from host.errors import InputError
from host.files.atomic import write_atomically
from host.files.settings import Settings, validate
from host.files.text import read_text
from host.maintenance.quality.model import QualityModel
from host.maintenance.quality.policy import Policy

_FORMAT = "pitotwatch-quality-policy"
_MAX_MEGABYTES = 200


class _PolicyFile(Settings):
    format: Literal["pitotwatch-quality-policy"]
    version: Literal[1]
    name: Literal["P", "P1", "P2", "P3"]
    model: QualityModel
    period: float
    quality: int | None
    threshold: int | None
    cost: float = Field(ge=0)
    lower_bound: float = Field(ge=0)
    plans: list[list[list[list[int]]]]  # [date of fitting][check][row]; see plans.py

    @model_validator(mode="after")
    def _can_be_followed(self) -> Self:
        self.model.check_choices(self.quality, self.threshold)
        decisions = self.model.decisions(self.model.period_steps(self.period))
        if len(self.plans) != decisions + 1:
            raise ValueError(f"`plans` needs {decisions + 1} entries; save the policy again")
        for date, plan in enumerate(self.plans):
            if not self._is_whole(plan, decisions - date):
                raise ValueError(f"`plans[{date + 1}]` is damaged; save the policy again")
        return self

    def _is_whole(self, plan: list[list[list[int]]], checks_left: int) -> bool:
        if len(plan) > checks_left or (checks_left and not plan) or not all(plan):
            return False
        width, qualities = self.model.states + 2, len(self.model.inspection.sigmas)
        following = [*map(len, plan[1:]), int(len(plan) == checks_left)]
        return all(
            len(row) == width and 1 <= row[0] <= qualities and 0 <= min(row) <= max(row[1:]) <= rows
            for layer, rows in zip(plan, following, strict=False)
            for row in layer
        )


def save_policy(policy: Policy, path: str | Path) -> None:
    stored = {name: value for name, value in vars(policy).items() if name != "_plans"}
    stored["model"] = policy.model.model_dump(exclude_none=True)
    stored["plans"] = [[layer.tolist() for layer in plan] for plan in policy._plans]
    document = {"format": _FORMAT, "version": 1} | stored
    lines = (f'"{key}": {json.dumps(v, separators=(",", ":"))}' for key, v in document.items())
    write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")


def load_policy(path: str | Path) -> Policy:
    text = read_text(path, _MAX_MEGABYTES)
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}; is it the right file?") from None
    if not isinstance(data, dict) or data.get("format") != _FORMAT:
        raise InputError(f"{path}: not a policy; `maintain quality FILE -o POLICY` writes one")
    if isinstance(version := data.get("version"), int) and version > 1:
        raise InputError(f"{path}: version {version} is from a newer pitotwatch; upgrade this one")
    stored = validate(data, _PolicyFile, str(path))
    plans = tuple([np.array(layer, np.int32) for layer in plan] for plan in stored.plans)
    settings = stored.model_dump(exclude={"format", "version", "model", "period", "plans"})
    period = stored.model.time_at(stored.model.period_steps(stored.period))
    return Policy(**settings, model=stored.model, period=period, _plans=plans)
