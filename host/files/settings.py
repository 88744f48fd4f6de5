"""TOML and JSON files, checked against a pydantic model."""

import json
import tomllib
from difflib import get_close_matches
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from host.errors import InputError
from host.files.text import read_text

_MAX_MEGABYTES = 10


class Settings(BaseModel):
    """Base of every table in a user's file: no unknown keys, no NaN, no infinity."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _has_known_keys(cls, data: object) -> object:
        for key, value in data.items() if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                near = get_close_matches(str(key).lower(), cls.model_fields, 1)
                mend = (
                    f"did you mean `{near[0]}`?" if near else f"use {', '.join(cls.model_fields)}"
                )
                raise ValueError(f"unknown key `{key}`; {mend}")
            if isinstance(value, bool):
                raise ValueError(f"`{key}` cannot be true or false; give it a value")
        return data


Model = TypeVar("Model", bound=BaseModel)


def load_toml(path: str | Path, model: type[Model]) -> Model:
    try:
        data = tomllib.loads(read_text(path, _MAX_MEGABYTES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}; correct that line") from None
    return validate(data, model, str(path))


def load_json(path: str | Path, model: type[Model]) -> Model:
    try:
        data = json.loads(read_text(path, _MAX_MEGABYTES))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}; is it the right file?") from None
    return validate(data, model, str(path))


def validate(data: object, model: type[Model], source: str) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
    place = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in first["loc"])
    if first["type"] == "value_error":
        problem = first["msg"].removeprefix("Value error, ")
    elif first["type"] == "missing":
        problem = "missing; add it"
    else:
        problem = f"{first['msg'].removeprefix('Input ')}, not {first['input']!r:.60}"
    raise InputError(": ".join(filter(None, (source, place.lstrip("."), problem))))
