"""Writing a plotly figure as one page that works offline."""

import html
from pathlib import Path
from typing import Any

from host.errors import InputError
from host.files.atomic import check_output, refuse_overwriting, write_atomically
from host.files.kinds import Kind

# Plotly's toolbar would otherwise offer to upload the data.
FIGURE_CONFIG = {"displaylogo": False, "responsive": True, "showSendToCloud": False}


def as_label(text: str) -> str:
    """Plotly reads tags in its labels, so a user's text goes through here."""
    return html.escape(text, quote=False).replace("\n", "<br>")


def check_page_name(path: str | Path) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: this is written as a web page; end the name with .html")


def check_page(path: str | Path | None, *inputs: str | Path | None) -> None:
    """Called before long work, so that a bad name costs no wait."""
    if path:
        refuse_overwriting(path, *inputs)
        check_output(path, Kind.PAGE)
        check_page_name(path)


def write_figure(figure: Any, path: str | Path) -> None:
    check_page_name(path)
    figure.update_layout(template="plotly_white")
    # At the full height, the page's margins would bring a scroll bar.
    page = figure.to_html(include_plotlyjs=True, config=FIGURE_CONFIG, default_height="96vh")
    write_atomically(path, page)
