"""`plan --sweep`."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from host.cli.output import print_json, print_table
from host.cli.sweeps import Sweep, case_cells, case_name, run_sweep
from host.errors import InputError

if TYPE_CHECKING:
    from host.maintenance.sweep_plot import Panels
    from host.schedule import Mission

_Record = dict[str, Any]  # a plan, as `plan --json` prints it
_MOST_STEPS_SHOWN = 10


def sweep_mission(
    path: Path | None,
    options: list[str],
    solve: Callable[["Mission"], _Record],
    jobs: int | None,
    output: Path | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    from host.files.settings import load_toml
    from host.schedule.mission import MissionFile, mission_of

    if path is None:
        raise InputError("--sweep changes the settings of a mission file; give one, not --minutes")
    if output:
        raise InputError("-o does not go with --sweep; drop one of them")
    file, place = load_toml(path, MissionFile), path.absolute()  # workers may start elsewhere
    sweep = run_sweep(options, file, lambda case: solve(mission_of(case, place)), jobs)
    if plot:
        sweep.plot(_panels(sweep.results), plot)
    if as_json:
        print_json(sweep.as_json(dict))
    else:
        _print_sweep(sweep)
    warnings = [(values, text) for values, record in sweep.cases() for text in record["warnings"]]
    for values, text in warnings[:1]:
        print(f"Warning: at {case_name(values)}, {text}", file=sys.stderr)
    if len(warnings) > 1:
        print(f"There are {len(warnings) - 1} more warnings; --json lists them.", file=sys.stderr)


def _looks(record: _Record) -> int:
    return len(record["inspections"]) + bool(record.get("takeoff_look"))


def _print_sweep(sweep: Sweep[_Record]) -> None:
    rows = []
    for values, record in sweep.cases():
        steps = ["take-off"] * bool(record.get("takeoff_look"))
        steps += [f"{step:g}" for step in record["inspections"]]
        if len(steps) > _MOST_STEPS_SHOWN:
            steps[_MOST_STEPS_SHOWN - 2 : -1] = ["..."]
        costs = f"{record['cost']:g}", f"{record['periodic_cost']:g}"
        saving = f"{100 * record['saving']:.1f} %"
        rows.append([*case_cells(values), str(_looks(record)), ", ".join(steps), *costs, saving])
    print_table([*sweep.axes, "Looks", "Steps", "Cost", "Best periodic", "Saving"], rows)
    for note in dict.fromkeys(note for record in sweep.results for note in record["notes"]):
        print(f"Note: {note}")


def _panels(records: list[_Record]) -> "Panels":
    return {
        "Cost": {
            "This plan": [record["cost"] for record in records],
            "Best periodic plan": [record["periodic_cost"] for record in records],
        },
        "Looks": {"Looks": list(map(_looks, records))},
    }
