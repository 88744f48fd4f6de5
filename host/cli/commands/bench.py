"""The commands that make a board ready: `flash` and `check`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from host.cli.options import PortOption
from host.cli.output import JsonFlag, print_json, print_table
from host.progress import progress

EXIT_NO_GO = 1


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: pitotwatch flash --port /dev/ttyACM0")(flash)
    app.command(epilog="Example: pitotwatch check --plan plan.json")(check)


def flash(
    port: PortOption = None,
    force: Annotated[bool, typer.Option("--force", help="End a mission in flight.")] = False,
) -> None:
    """Install the firmware on a Pico. Its zero, wear, plan, rig and recordings are kept."""
    from host import flashing

    with progress("Flashing") as advance:
        done = flashing.flash(port, force, advance)
    print("Firmware {firmware} is verified and runs on {runtime}.".format_map(done.identity))
    for note in done.notes:
        print(note)


def check(
    port: PortOption = None,
    plan: Annotated[Path | None, typer.Option(help="The plan that the board must hold.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Run the preflight check, which moves the reference. It exits with 1 for no-go."""
    from host import preflight
    from host.link import connect
    from host.schedule import load_plan

    expected = load_plan(plan) if plan else None
    with connect(port) as board:
        checklist = preflight.check(board, expected)
    if as_json:
        print_json({"go": checklist.go, **asdict(checklist)})
    else:
        rows = ([f.subject, f.verdict, f.reason] for f in checklist.findings)
        print_table(["Item", "Verdict", "Why"], rows)
        print("GO" if checklist.go else "NO-GO")
    if not checklist.go:
        raise typer.Exit(EXIT_NO_GO)
