"""Writing a plotly figure as one page that works offline."""

import html
from pathlib import Path
from typing import Any

from host.errors import InputError
from host.files.atomic import check_output, write_atomically
from host.files.kinds import Kind

# Plotly's toolbar would otherwise offer to upload the data.
FIGURE_CONFIG = {"displaylogo": False, "responsive": True, "showSendToCloud": False}
_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
body {{ font: 14px/1.4 system-ui, sans-serif; color: #1b1f24; overflow-wrap: anywhere; }}
h2 {{ font-size: 17px; margin: 8px 0; }}
h3 {{ font-size: 14px; margin: 16px 0 0; }}
</style>
<script>{script}</script>
</head>
<body>{plot}</body>
</html>
"""


def as_label(text: str) -> str:
    """Plotly reads tags in its labels, so a user's text goes through here."""
    return html.escape(text, quote=False).replace("\n", "<br>")


def check_page_name(path: str | Path) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: this is written as a web page; end the name with .html")


def check_page(path: str | Path) -> None:
    """Called before long work, so that a bad name costs no wait."""
    check_output(path, Kind.PAGE)
    check_page_name(path)


def narrow_screen_script() -> str:
    """Defines `fitNarrowScreens(plot)`, which every page calls once its figure is drawn."""
    return Path(__file__).with_name("narrow.js").read_text(encoding="utf-8")


def write_figure(figure: Any, path: str | Path) -> None:
    check_page_name(path)
    figure.update_layout(template="plotly_white")
    plot = figure.to_html(
        config=FIGURE_CONFIG,
        full_html=False,
        div_id="plot",
        post_script='fitNarrowScreens(document.getElementById("plot"))',
        default_height="96vh",  # at the full height, the page's margins would bring a scroll bar
    )
    title = html.escape(html.unescape(figure.layout.title.text or "pitotwatch"))
    write_atomically(path, _PAGE.format(title=title, script=narrow_screen_script(), plot=plot))
