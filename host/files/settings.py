"""TOML and JSON files, checked against a pydantic model."""

import json
import tomllib
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from host.errors import InputError


class Settings(BaseModel):
    """Base of every table in a user's file: no unknown keys, no NaN, no infinity."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


Model = TypeVar("Model", bound=BaseModel)


def load_toml(path: str | Path, model: type[Model]) -> Model:
    return validate(tomllib.loads(Path(path).read_text()), model, str(path))


def load_json(path: str | Path, model: type[Model]) -> Model:
    return validate(json.loads(Path(path).read_text()), model, str(path))


def validate(data: object, model: type[Model], source: str) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{source}: {error}") from None
