"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

PortOption = Annotated[
    str | None, typer.Option("--port", help="Serial port or URL; optional with one board attached.")
]
RigOption = Annotated[Path | None, typer.Option("--rig", help="Rig file.")]
LogOption = Annotated[Path | None, typer.Option("-o", "--output", help="New flight log to write.")]
