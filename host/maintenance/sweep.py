"""Sensitivity studies: settings take several values, and each combination is solved."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import partial
from itertools import combinations, product
from operator import call
from typing import Any, TypeVar

from joblib import cpu_count
from pydantic import BaseModel

from host.errors import InputError
from host.files.settings import validate
from host.parallel import in_parallel

Model = TypeVar("Model", bound=BaseModel)
Result = TypeVar("Result")
_Place = tuple[str | int, ...]

_MAX_CASES = 1000


def sweep_setting(
    settings: Model,
    key: str,
    values: Sequence[float | str],
    solve: Callable[[Model], Result],
    jobs: int | None = None,
) -> Iterator[Result]:
    """`sweep_grid` of one setting."""
    return sweep_grid(settings, {key: values}, solve, jobs)


def sweep_grid(
    settings: Model,
    axes: Mapping[str, Sequence[float | str]],
    solve: Callable[[Model], Result],
    jobs: int | None = None,
) -> Iterator[Result]:
    """Yield `solve` of the settings at each combination of the values in `axes`, as the results
    arrive. The order is that of `itertools.product`: the last key changes fastest.

    A key is dotted (`durations.wait`, `unit.2.rate`), or as much of its end as is unambiguous
    (`wait`). Without a row number it sets every row. `jobs` processes work at once, by default
    one for each core. Every value is checked before any case is solved.
    """
    title, count = f"sweep of {', '.join(axes)}", math.prod(map(len, axes.values()))
    if not 1 <= count <= _MAX_CASES:
        what = "combinations of values" if len(axes) > 1 else "values"
        raise InputError(f"{title}: give 1 to {_MAX_CASES} {what}, not {count}")
    places = {key: _find(settings, key) for key in axes}
    for one, other in combinations(axes, 2):
        if set(places[one]) & set(places[other]):
            raise InputError(f"{title}: {one} and {other} are the same setting; keep one")
    cases = []
    for values in product(*axes.values()):
        changes = {place: v for key, v in zip(axes, values, strict=True) for place in places[key]}
        source = f"{title} at {', '.join(map(str, values))}"
        cases.append(partial(_solved, solve, _changed(settings, changes, source), source))
    return in_parallel(call, cases, min(jobs or cpu_count(), cpu_count(), len(cases)))


def _solved(solve: Callable[[Model], Result], case: Model, source: str) -> Result:
    try:
        return solve(case)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _changed(settings: Model, changes: Mapping[_Place, float | str], source: str) -> Model:
    # Defaults stay unset, since a model may care which keys were given.
    data = settings.model_dump(mode="json", exclude_unset=True)
    complete = settings.model_dump(mode="json")
    for (*path, name), value in changes.items():
        table: Any = data
        defaults: Any = complete
        for part in path:
            defaults = defaults[part]
            if isinstance(table, dict):
                table.setdefault(part, defaults)
            table = table[part]
        table[name] = value
    return validate(data, type(settings), source)


def _find(settings: BaseModel, key: str) -> list[_Place]:
    every = list(_leaves(settings.model_dump(mode="json"), ()))
    valued = list(_leaves(settings.model_dump(mode="json", exclude_none=True), ()))
    wanted = re.findall(r"[^.\[\]\s]+", key)
    numbered = any(word.isdecimal() for word in wanted)

    def ending_so(places: list[_Place]) -> list[_Place]:
        return [place for place in places if _words(place, numbered)[-len(wanted) :] == wanted]

    # In full; else a setting with a value, before an optional override of the same name.
    found = [place for place in every if _words(place, numbered) == wanted]
    found = found or ending_so(valued) or ending_so(every)
    names = _names(found, numbered)
    if len(names) == 1:
        return found
    if names:
        raise InputError(f"sweep of {key}: several settings have this name; use {_listed(names)}")
    names = _names(valued, numbered=False)
    near = get_close_matches(key, names + [name.rpartition(".")[2] for name in names], 1)
    mend = f"did you mean `{near[0]}`?" if near and not numbered else f"use {_listed(names)}"
    raise InputError(f"sweep of {key}: no such {'row or ' * numbered}setting; {mend}")


def _leaves(data: object, place: _Place) -> Iterator[_Place]:
    if isinstance(data, dict | list):
        for part, inner in data.items() if isinstance(data, dict) else enumerate(data):
            yield from _leaves(inner, (*place, part))
    else:
        yield place


def _words(place: _Place, numbered: bool) -> list[str]:
    """Rows count from 1, as in the messages about a file."""
    return [
        p if isinstance(p, str) else str(p + 1) for p in place if numbered or isinstance(p, str)
    ]


def _names(places: list[_Place], numbered: bool) -> list[str]:
    return list(dict.fromkeys(".".join(_words(place, numbered)) for place in places))


def _listed(names: list[str]) -> str:
    return " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))
