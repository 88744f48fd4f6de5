"""`--sweep`, which `plan` and `maintain` share."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Generic, TypeVar

import typer

from host.errors import InputError
from host.progress import with_progress

if TYPE_CHECKING:
    from pydantic import BaseModel

    from host.maintenance.sweep_plot import Panels

Model = TypeVar("Model", bound="BaseModel")
Result = TypeVar("Result")

SweepOption = Annotated[
    list[str] | None,
    typer.Option(
        "--sweep",
        metavar="KEY=V1,V2,...",
        help="Solve for each value of a setting; repeat it for a grid.",
    ),
]
JobsOption = Annotated[
    int | None, typer.Option("--jobs", min=1, help="Processes for a sweep; default: every core.")
]


@dataclass(frozen=True)
class Sweep(Generic[Result]):
    axes: dict[str, list[float | str]]
    results: list[Result]

    def cases(self) -> Iterator[tuple[dict[str, float | str], Result]]:
        """Each result, after the value of each key there."""
        for values, result in zip(product(*self.axes.values()), self.results, strict=True):
            yield dict(zip(self.axes, values, strict=True)), result

    def as_json(self, record: Callable[[Result], dict[str, object]]) -> dict[str, object]:
        key, *others = self.axes
        results = [
            ({} if others else {"value": values[key]}) | {"values": values} | record(result)
            for values, result in self.cases()
        ]
        return {"sweep": list(self.axes) if others else key, "results": results}

    def plot(self, panels: "Panels", path: Path) -> None:
        from host.maintenance.sweep_plot import sweep_figure
        from host.plots import write_figure

        write_figure(sweep_figure(self.axes, panels), path)


def run_sweep(
    options: list[str], model: Model, solve: Callable[[Model], Result], jobs: int | None
) -> Sweep[Result]:
    from host.maintenance import sweep_grid

    axes: dict[str, list[float | str]] = {}
    for option in options:
        key, _, listed = (part.strip() for part in option.partition("="))
        words = [word.strip() for word in listed.split(",")]
        if not key or not all(words):
            raise InputError(f"--sweep {option!r}: give a setting and its values, as KEY=1,2,5")
        if key in axes:
            raise InputError(f"--sweep {key} is given twice; put all its values in one list")
        axes[key] = [_value(word) for word in words]
    results = sweep_grid(model, axes, solve, jobs)
    count = len(list(product(*axes.values())))
    return Sweep(axes, list(with_progress(results, count, f"Sweeping {count} cases")))


def case_cells(values: dict[str, float | str]) -> list[str]:
    return [str(value) for value in values.values()]


def case_name(values: dict[str, float | str]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in values.items())


def _value(word: str) -> float | str:
    for number in (int, float):
        with suppress(ValueError):
            return number(word)
    return word
