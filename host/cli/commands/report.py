"""`report`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from host.cli.output import JsonFlag, print_json


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: pitotwatch report flight.jsonl -o flight.html")(report)


def report(
    log: Annotated[Path, typer.Argument(help="Flight log.")],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", help="Page to write; default the log's name with .html."),
    ] = None,
    csv: Annotated[Path | None, typer.Option("--csv", help="Table of every record.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Say what failed in a flight, and plot it on one page that works offline."""
    from host.files.atomic import refuse_overwriting
    from host.flightlog import export_csv, read_log
    from host.plots import check_page
    from host.report import write_report

    flight = read_log(log)
    page = output or log.with_suffix(".html")
    check_page(page)
    refuse_overwriting(csv, page)
    verdict = write_report(flight, page, log.name)
    if csv:
        export_csv(flight, csv, everything=True)
    if as_json:
        print_json(asdict(verdict) | {"report": str(page)})
        return
    print(verdict.headline, *(f"- {finding}" for finding in verdict.findings), sep="\n")
    print(f"Wrote {page}{f' and {csv}' if csv else ''}.")
