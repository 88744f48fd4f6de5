"""The options that every model's command has, and what they do."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeVar

import typer

from host.cli.output import JsonFlag, print_json, with_progress
from host.errors import InputError

if TYPE_CHECKING:
    from pydantic import BaseModel

Model = TypeVar("Model", bound="BaseModel")
Result = TypeVar("Result")
Panels = Mapping[str, Mapping[str, Sequence[float]]]  # for each axis, its named curves

CyclesOption = Annotated[
    int | None, typer.Option("--cycles", help="Replacement cycles to simulate.")
]
AsPublishedFlag = Annotated[
    bool, typer.Option("--as-published", help="Follow the paper's print, slips included.")
]


@dataclass(frozen=True)
class Sweep(Generic[Result]):
    key: str
    cases: list[tuple[float | str, Result]]  # each value, and the result there


@dataclass(frozen=True)
class Common:
    """The options that follow each command's own."""

    simulate: Annotated[
        bool, typer.Option("--simulate", help="Check the result on a simulation of the process.")
    ] = False
    seed: Annotated[int, typer.Option(min=0, help="Random seed of the simulation.")] = 0
    sweep: Annotated[
        str | None,
        typer.Option(metavar="KEY=V1,V2,...", help="Solve for each value of one setting."),
    ] = None
    jobs: Annotated[
        int | None, typer.Option(min=1, help="Processes for a sweep; default: every core.")
    ] = None
    plot: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Plot to write.")] = None
    as_json: JsonFlag = False

    def check_plot(self, *inputs: Path | None) -> None:
        from host.plots import check_page

        check_page(self.plot, *inputs)

    def run_sweep(self, model: Model, solve: Callable[[Model], Result]) -> Sweep[Result]:
        from host.maintenance import sweep_setting

        key, _, listed = (part.strip() for part in (self.sweep or "").partition("="))
        words = [word.strip() for word in listed.split(",")]
        if not key or not all(words):
            raise InputError(f"--sweep {self.sweep!r}: give a setting and its values, as KEY=1,2,5")
        values = [_value(word) for word in words]
        results = sweep_setting(model, key, values, solve, self.jobs)
        solved = with_progress(results, len(values), f"Sweeping {len(values)} cases")
        return Sweep(key, list(zip(values, solved, strict=True)))

    def report_sweep(
        self,
        sweep: Sweep[Result],
        panels: Callable[[list[Result]], Panels],
        record: Callable[[Result], dict[str, object]],
        show: Callable[[Sweep[Result]], None],
        **settings: object,
    ) -> None:
        """`--json` has the settings, and each case's usual record with its value."""
        if self.plot:
            from host.maintenance.sweep_plot import sweep_figure
            from host.plots import write_figure

            values, results = zip(*sweep.cases, strict=True)
            write_figure(sweep_figure(sweep.key, values, panels(list(results))), self.plot)
        if self.as_json:
            records = [{"value": value} | record(result) for value, result in sweep.cases]
            print_json(settings | {"sweep": sweep.key, "results": records})
        else:
            show(sweep)


def with_common_options(command: Callable[..., None]) -> Callable[..., None]:
    """Typer sees the fields of `Common` as options, in place of the command's first parameter."""
    common = inspect.signature(Common).parameters
    _, *own = inspect.signature(command).parameters.values()

    @wraps(command)
    def run(**options: Any) -> None:
        command(Common(**{name: options.pop(name) for name in common}), **options)

    vars(run)["__signature__"] = inspect.Signature([*own, *common.values()])
    return run


def _value(word: str) -> float | str:
    for number in (int, float):
        with suppress(ValueError):
            return number(word)
    return word
