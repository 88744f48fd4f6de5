"""`download`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from host.cli.options import LogOption, PortOption
from host.cli.output import JsonFlag, print_json, print_table
from host.errors import InputError

if TYPE_CHECKING:
    from host.link import RecordedFlight


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: pitotwatch download -o flight.jsonl")(download)


def download(
    port: PortOption = None,
    output: LogOption = None,
    flight: Annotated[
        int | None, typer.Option("--flight", min=1, help="Its number; default the last.")
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Every flight not yet downloaded, as flight-N.jsonl.")
    ] = False,
    listing: Annotated[bool, typer.Option("--list", help="Only list the flights.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Fetch a flight that the board recorded, as an ordinary log."""
    from host.link import connect, list_flights
    from host.link.download import choose_flight, fetch_flight

    if (listing or everything) and (output or flight or (listing and everything)):
        raise InputError("--list and --all each stand alone; leave out -o, --flight or the other")
    logs = {}
    with connect(port) as board:
        flights = list_flights(board)
        if listing or everything:
            wanted = [each for each in flights if everything and not each.downloaded]
        else:
            wanted = [choose_flight(flights, flight)]
        for each in wanted:
            path = output or _free_name(each.number)
            log = fetch_flight(board, each, path)
            logs[each.number] = str(path)
            if not as_json:
                print(f"Flight {each.number}, of {each.duration_s / 60:.1f} min, is in {path}.")
                if each.under_way:
                    print("It is still under way; `pitotwatch disarm` ends it.")
                for note in log.header.notes[1:]:
                    print(note)
    if as_json:
        print_json({"flights": [asdict(each) | {"log": logs.get(each.number)} for each in flights]})
    elif listing and flights:
        print_table(["Flight", "Minutes", "kB", "State"], map(_row, flights))
    elif not wanted:
        print("Every flight has been downloaded." if flights else "The board holds no flight.")
    elif left := [str(f.number) for f in flights if not f.downloaded and f.number not in logs]:
        print(f"Never downloaded: {', '.join(left)}. `pitotwatch download --all` fetches them.")


def _free_name(number: int) -> Path:
    """Another board's flight, or an earlier download, may have the plain name."""
    path, copy = Path(f"flight-{number}.jsonl"), 1
    while path.exists():
        copy += 1
        path = Path(f"flight-{number}-{copy}.jsonl")
    return path


def _row(flight: "RecordedFlight") -> list[str]:
    state = "downloaded" if flight.downloaded else "not downloaded"
    sizes = [str(flight.number), f"{flight.duration_s / 60:.1f}", str(4 * flight.blocks)]
    return [*sizes, "under way" if flight.under_way else state]
