"""TOML and JSON files, checked against a pydantic model."""

import json
import re
import tomllib
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from host.errors import InputError
from host.files.keys import Keys, json_line, toml_line
from host.files.problems import KeyProblem, choice_hint, explain
from host.files.text import BACKSLASH_HINT, read_text, with_plain_spaces

MAX_MEGABYTES = 10
_TOML_HINTS = {
    r'"[^"]*\\': BACKSLASH_HINT,
    r"^\s*(```|~~~)": "remove the Markdown fence",
    "[\u2212\u2013]": "write the minus sign as a plain hyphen",
    "[\u2018\u2019\u201c\u201d]": "use straight quotes",
    r"=\s*-?\d+,\d+\s*(#|$)": "write the number with a decimal point and no commas",
    r"=\s*-?(\.\d|\d+\.(?!\d))": "put a digit on both sides of the decimal point",
    r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in lower case",
    r"=\s*-?[\d.]+ *[A-DF-Za-df-z%]": "give the number alone; its unit is in the key's name",
    r"=\s*[A-Za-z./]": "put text in quotes",
}


class Settings(BaseModel):
    """Base of every table in a user's file: no unknown keys, no NaN, no `true` for a number."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _has_known_keys(cls, data: object) -> object:
        kinds = _kinds_by_key(cls)
        for key, value in data.items() if isinstance(data, dict) else ():
            if key not in kinds:
                raise KeyProblem(key, f"unknown key `{key}`; {choice_hint(key, kinds)}")
            if not kinds[key] & {bool, Any, object} and _holds_flag(value, BaseModel in kinds[key]):
                verb = "be" if isinstance(value, bool) else "hold"
                raise KeyProblem(key, f"`{key}` cannot {verb} true or false; give it a value")
        return data


@cache
def _kinds_by_key(model: type[BaseModel]) -> dict[str, set[object]]:
    fields = model.model_fields.items()
    return {field.alias or name: set(_kinds(field.annotation)) for name, field in fields}


def _kinds(annotation: object) -> Iterator[object]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield BaseModel
    elif any(annotation is kind for kind in (bool, Any, object)):
        yield annotation
    for argument in get_args(annotation):
        yield from _kinds(argument)


def _holds_flag(value: object, tables_check_themselves: bool) -> bool:
    """Python counts True as 1, so pydantic would take it for a number."""
    waiting = [value]
    while waiting:
        item = waiting.pop()
        if isinstance(item, bool):
            return True
        if isinstance(item, list | tuple):
            waiting += item
        elif isinstance(item, dict) and not tables_check_themselves:
            waiting += item.values()
    return False


Model = TypeVar("Model", bound=BaseModel)


def read_settings_text(path: str | Path) -> str:
    return with_plain_spaces(read_text(path, MAX_MEGABYTES))


def load_toml(path: str | Path, model: type[Model]) -> Model:
    text = read_settings_text(path)
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}; {_toml_mend(text, error)}") from None
    return _validated(data, model, path, partial(toml_line, text))


def load_json(path: str | Path, model: type[Model]) -> Model:
    text = read_settings_text(path)
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}; is it the right file?") from None
    return _validated(data, model, path, partial(json_line, text))


def validate(data: object, model: type[Model], source: str) -> Model:
    return _validated(data, model, source, lambda keys: None)


def _validated(
    data: object, model: type[Model], source: str | Path, line_of: Callable[[Keys], int | None]
) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        keys, problem = explain(error, data)
    line = line_of(keys)
    raise InputError(f"{source}: line {line}: {problem}" if line else f"{source}: {problem}")


def _toml_mend(text: str, error: Exception) -> str:
    if text.lstrip().startswith("{"):
        return "it looks like JSON; is it the right file?"
    if "overwrite" in str(error) or "twice" in str(error):
        return "that key or table is given twice; keep one"
    number = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(number[1]) - 1 if number else -1][:1000]
    hints = (hint for pattern, hint in _TOML_HINTS.items() if re.search(pattern, line))
    return next(hints, "correct that line")


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    table: dict[str, object] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"the key {key!r:.60} is given twice")
        table[key] = value
    return table
