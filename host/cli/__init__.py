"""The `pitotwatch` command."""

import importlib
import pkgutil
import sys
from collections.abc import Sequence

import typer

from host.cli import commands
from host.errors import PitotwatchError

EXIT_BAD_INPUT = 2


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Watch Pitot probes with a retractable reference: plan, fly, report and maintain.",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    app.callback()(lambda: None)
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(app)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    try:
        build_app()(args=arguments, prog_name="pitotwatch")
    except PitotwatchError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT)
