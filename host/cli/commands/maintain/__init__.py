"""`maintain`: each public module here adds the command of one model."""

import importlib
import pkgutil

import typer


def register(app: typer.Typer) -> None:
    models = typer.Typer(
        help="Solve one of the three maintenance models.",
        epilog="Example: pitotwatch maintain limits limits.toml",
        no_args_is_help=True,
        rich_markup_mode=None,
    )
    for module in pkgutil.iter_modules(__path__):
        if not module.name.startswith("_"):
            importlib.import_module(f"{__name__}.{module.name}").register(models)
    app.add_typer(models, name="maintain")
