"""Tables on their way out."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from host.files.atomic import write_atomically

_FORMULA_STARTS = ("=", "+", "-", "@")
_AFTER_SEPARATOR = re.compile(r"[;\t\n](?=[ \"]*[=+\-@])")
_ROWS_A_PIECE = 2000


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    write_atomically(path, _pieces(chain([header], rows)))


def _pieces(rows: Iterator[Sequence[object]]) -> Iterator[str]:
    while some := list(islice(rows, _ROWS_A_PIECE)):
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [_inert(cell) if isinstance(cell, str) else cell for cell in row] for row in some
        )
        yield text.getvalue()


def _inert(cell: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    if cell.isalnum():
        return cell
    if cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r")):
        cell = f"'{cell}"
    # Where the list separator is a semicolon or a tab, a new cell starts after one.
    return _AFTER_SEPARATOR.sub(r"\g<0>'", cell.replace("\r", "\n"))
