"""Gathers the commands into one application."""

import importlib
import pkgutil
from typing import Annotated

import typer

from host.cli import commands
from host.cli.guard import guard_outputs
from onboard import VERSION

_ORDER_OF_WORK = (
    *("demo", "init", "plan", "sim", "report", "campaign", "closed-loop"),
    *("flash", "upload", "zero", "calibrate", "check", "monitor", "inspect", "disarm"),
    *("download", "replaced", "renew", "fit", "advise"),
)


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Watch Pitot probes with a retractable reference: plan, fly, report and maintain.",
        epilog="Example: pitotwatch demo",
        context_settings={"help_option_names": ["-h", "--help"]},
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    app.callback()(_options)
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(app)
    for command in app.registered_commands:
        assert command.callback and command.callback.__doc__
        command.name = command.name or command.callback.__name__
        command.short_help = command.callback.__doc__.split(". ")[0].split(".\n")[0].rstrip(".")
    app.registered_commands.sort(key=lambda command: _ORDER_OF_WORK.index(str(command.name)))
    guard_outputs(app)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"pitotwatch {VERSION}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Typer takes the options that come before a command from here."""
