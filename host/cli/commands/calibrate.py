"""`calibrate`: gains from the bench, or curves from a flight."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from host.cli.options import PortOption
from host.cli.output import JsonFlag, print_json, print_table
from host.errors import InputError

if TYPE_CHECKING:
    from host.installation import Installation


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: pitotwatch calibrate --from flight.jsonl -o rig.toml")(calibrate)


def calibrate(
    port: PortOption = None,
    log: Annotated[
        Path | None, typer.Option("--from", help="Learn curves against speed from this flight log.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", help="Rig file to make, or to add the curves to."),
    ] = None,
    duration_s: Annotated[float, typer.Option("--duration", help="Seconds to compare.")] = 5,
    force: Annotated[
        bool, typer.Option("--force", help="Accept gains beyond 20 %, or another board's log.")
    ] = False,
    clear: Annotated[
        bool, typer.Option("--clear", help="Go back to the rig's gains, with no curves.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Learn each probe's gain and polarity in moving air, or its error against speed in a log."""
    if log and clear:
        raise InputError("--from learns and --clear forgets; give one of them")
    if output and not log:
        raise InputError("-o writes the curves that a flight gives; name its log with --from")
    if log:
        _from_log(log, output, port, force, as_json)
    elif clear:
        _clear(port, as_json)
    else:
        _on_the_bench(port, duration_s, force, as_json)


def _clear(port: str | None, as_json: bool) -> None:
    from host.installation import clear_curves
    from host.link import connect

    with connect(port) as board:
        board.clear_gains()
        had_curves = clear_curves(board)
    if as_json:
        print_json({"gains": []})
    else:
        print(
            "The rig's own gains and polarities hold again." + " Its curves are gone." * had_curves
        )


def _on_the_bench(port: str | None, duration_s: float, force: bool, as_json: bool) -> None:
    from host import preflight
    from host.link import connect

    with connect(port) as board:
        gains = preflight.calibrate(board, duration_s, force)
    if as_json:
        print_json({"gains": [asdict(gain) for gain in gains]})
    else:
        rows = ([g.sensor, f"{g.gain:.3f}", f"{g.polarity:+}"] for g in gains)
        print_table(["Sensor", "Gain", "Polarity"], rows)
        print("Stored on the board.")


def _from_log(log: Path, output: Path | None, port: str | None, force: bool, as_json: bool) -> None:
    from host.installation import learn_installation, store_curves, write_curves
    from host.link import connect
    from host.link.ports import attached_boards

    learned = learn_installation(log, force)
    if not as_json:
        _show(learned)
    if output:
        write_curves(learned, output)
    to_board = bool(port or (not output and attached_boards()))
    if to_board:
        with connect(port) as board:
            store_curves(learned, board, force)
    if as_json:
        fields = {key: getattr(learned, key) for key in ("speeds_mps", "anchored", "errors")}
        where = {"stored_on_board": to_board, "rig_file": str(output) if output else None}
        print_json(fields | {"curves": learned.curves, "notes": learned.notes} | where)
        return
    if output:
        print(f"Written to {output}. Give it to `sim` or `upload` with --rig.")
    if to_board:
        print("Stored on the board, in its rig. Uploading a rig file without them removes them.")
    if not (output or to_board):
        print(
            "Nothing was stored. Attach the board or give --port, or write a rig file with -o RIG."
        )


def _show(learned: "Installation") -> None:
    print("Each probe's error in airspeed, in this flight:")
    rows = (
        [
            f"{speed_mps:.1f} m/s",
            *(
                f"{round(100 * each[row], 1) + 0:+.1f} %" if each else "-"
                for each in learned.errors
            ),
            "the reference" if learned.anchored[row] else "the probes' mutual readings",
        ]
        for row, speed_mps in enumerate(learned.speeds_mps)
    )
    probes = (f"Probe {number}" for number in range(1, len(learned.errors) + 1))
    print_table(["Airspeed", *probes, "Known from"], rows)
    for note in learned.notes:
        print(f"Note: {note}")
