"""The options that every model's command has, and what they do."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from host.cli.output import with_progress
from host.errors import InputError

if TYPE_CHECKING:
    from pydantic import BaseModel

Model = TypeVar("Model", bound="BaseModel")
Result = TypeVar("Result")

SweepOption = Annotated[
    str | None,
    typer.Option("--sweep", metavar="KEY=V1,V2,...", help="Solve for each value of one setting."),
]
JobsOption = Annotated[
    int | None, typer.Option("--jobs", min=1, help="Processes for a sweep; default: every core.")
]
SimulateFlag = Annotated[
    bool, typer.Option("--simulate", help="Check the result on a simulation of the process.")
]
SeedOption = Annotated[int, typer.Option("--seed", min=0, help="Random seed of the simulation.")]
CyclesOption = Annotated[
    int | None, typer.Option("--cycles", help="Replacement cycles to simulate.")
]
AsPublishedFlag = Annotated[
    bool, typer.Option("--as-published", help="Follow the paper's print, slips included.")
]
PlotOption = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE.html", help="Plot to write.")
]


def check_plot(plot: Path | None, model_file: Path) -> None:
    """Called before solving, so that a bad name costs no wait."""
    from host.files.atomic import refuse_overwriting
    from host.plots import check_page_name

    if plot:
        refuse_overwriting(plot, model_file)
        check_page_name(plot)


def evaluated_numbers(option: str, wanted: str) -> list[float]:
    try:
        return [float(word) for word in option.split(",")]
    except ValueError:
        raise InputError(f"--evaluate {option!r:.80}: give {wanted}") from None


def run_sweep(
    option: str, settings: Model, solve: Callable[[Model], Result], jobs: int | None
) -> tuple[str, list[float | str], list[Result]]:
    """The key and the values in the text of `--sweep`, and the result at each value."""
    from host.maintenance import sweep_setting

    key, _, listed = (part.strip() for part in option.partition("="))
    words = [word.strip() for word in listed.split(",")]
    if not key or not all(words):
        raise InputError(f"--sweep {option!r}: give a setting and its values, as KEY=1,2,5")
    values = [_value(word) for word in words]
    results = sweep_setting(settings, key, values, solve, jobs)
    return key, values, list(with_progress(results, len(values), f"Sweeping {len(values)} cases"))


def sweep_record(
    key: str, values: list[float | str], records: Iterable[dict[str, object]]
) -> dict[str, object]:
    """What `--json` prints of a sweep: each case's usual record, with its value."""
    cases = zip(values, records, strict=True)
    return {"sweep": key, "results": [{"value": value} | record for value, record in cases]}


def _value(word: str) -> float | str:
    for number in (int, float):
        with suppress(ValueError):
            return number(word)
    return word
