"""The options that every model's command has, and what they do."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from host.cli.output import JsonFlag, print_json
from host.cli.sweeps import JobsOption, Result, Sweep, SweepOption

if TYPE_CHECKING:
    from host.maintenance.sweep_plot import Panels

CyclesOption = Annotated[
    int | None, typer.Option("--cycles", help="Replacement cycles to simulate.")
]
AsPublishedFlag = Annotated[
    bool, typer.Option("--as-published", help="Follow the paper's print, slips included.")
]


@dataclass(frozen=True)
class Common:
    """The options that follow each command's own."""

    simulate: Annotated[
        bool, typer.Option("--simulate", help="Confirm the result on a simulation of the process.")
    ] = False
    seed: Annotated[int, typer.Option(min=0, help="Random seed of the simulation.")] = 0
    sweep: SweepOption = None
    jobs: JobsOption = None
    plot: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Plot to write.")] = None
    as_json: JsonFlag = False

    def report_sweep(
        self,
        sweep: Sweep[Result],
        panels: Callable[[list[Result]], "Panels"],
        record: Callable[[Result], dict[str, object]],
        show: Callable[[Sweep[Result]], None],
        **settings: object,
    ) -> None:
        """`--json` has the settings, and each case's usual record with its values."""
        if self.plot:
            sweep.plot(panels(sweep.results), self.plot)
        if self.as_json:
            print_json(settings | sweep.as_json(record))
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
