"""The commands that talk to a board."""

import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from host.cli.options import LogOption, PortOption, RigOption


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: pitotwatch upload plan.json --rig rig.toml")(upload)
    app.command(epilog="Example: pitotwatch zero --port /dev/ttyACM0")(zero)
    app.command(epilog="Example: pitotwatch monitor -o flight.jsonl")(monitor)
    app.command(epilog="Example: pitotwatch disarm")(disarm)
    app.command(epilog="Example: pitotwatch renew")(renew)


def upload(
    plan: Annotated[Path, typer.Argument(help="Plan file.")],
    port: PortOption = None,
    rig: RigOption = None,
) -> None:
    """Store a plan, and a rig if one is given, on the board; verify by reading back."""
    from host.errors import BoardError
    from host.link import connect
    from host.rig import load_rig
    from host.schedule import load_plan

    loaded, wiring = load_plan(plan), load_rig(rig) if rig else None
    with connect(port) as board:
        try:
            board.upload(loaded, wiring)
        except BoardError as error:
            raise BoardError(f"{plan}: {error}") from None
        looks_left = int(board.status()["looks_left"])
    print(
        f"Uploaded and verified: {len(loaded.inspections)} inspections; looks left: {looks_left}."
    )
    if looks_left < len(loaded.inspections):
        print("The reference is too worn for them all. Replace it, then run `pitotwatch renew`.")


def zero(
    port: PortOption = None,
    force: Annotated[bool, typer.Option("--force", help="Accept large offsets.")] = False,
) -> None:
    """Zero the sensors in still air. The reference moves out and back."""
    from host.link import connect

    with connect(port) as board:
        zeros_pa = board.zero(force)
    for number, zero_pa in enumerate(zeros_pa, 1):
        name = "Reference" if number == len(zeros_pa) else f"Probe {number}"
        print(f"{name}: " + ("no answer" if zero_pa is None else f"zero {zero_pa:.1f} Pa"))


def monitor(
    port: PortOption = None,
    output: LogOption = None,
    duration_s: Annotated[
        float | None, typer.Option("--duration", min=0, help="Stop after this many seconds.")
    ] = None,
) -> None:
    """Arm the board and record its flight until Ctrl-C. The board flies on alone."""
    from host.flightlog import Event, Gap
    from host.link import connect, record

    path = output or Path(time.strftime("flight-%Y%m%d-%H%M%S.jsonl"))
    shown_second = -1
    with connect(port) as board, suppress(KeyboardInterrupt):
        for entry in record(board, path, duration_s):
            if isinstance(entry, Event):
                probe = f" probe {entry.probe}" if entry.probe else ""
                text = f"{entry.name}{probe} {entry.value or ''}"
            elif isinstance(entry, Gap):
                text = f"gap until {entry.end_s:.1f} s"
            elif int(entry.time_s) != shown_second:
                shown_second = int(entry.time_s)
                validity = "valid" if entry.valid else "INVALID"
                text = f"{entry.airspeed_mps:6.2f} m/s {validity:7} {' '.join(entry.states)}"
            else:
                continue
            print(f"{entry.time_s:8.1f} s  {text}", flush=True)
    print(f"Recorded to {path}. The board stays armed until `pitotwatch disarm`.")


def disarm(port: PortOption = None) -> None:
    """End the mission and stow the reference."""
    from host.link import connect

    with connect(port) as board:
        board.disarm()
    print("Disarmed.")


def renew(port: PortOption = None) -> None:
    """Record that the reference probe was replaced, which restores the wear budget."""
    from host.link import connect

    with connect(port) as board:
        board.renew_reference()
    print("The reference counts as new. Zero it before the next flight.")
