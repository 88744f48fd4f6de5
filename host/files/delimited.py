"""Text split into rows and cells: CSV, TSV, and columns set apart by bars or spaces."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, takewhile
from pathlib import Path

from host.errors import InputError
from host.files.layout import HEAD_ROWS, Row, width
from host.files.numerals import looks_numeric

_BLOCK_CHARACTERS = 1 << 16
_END = "\0"  # no text holds it; if it vanishes into a cell, a quote was left open
_DECIMAL_COMMA = re.compile(r"\s*-?\d+(,\d+([eE][-+]?\d+)?)?\s*")


def choose_delimiter(text: str) -> str:
    """The mark that yields most numbers from the first lines, whatever their title holds."""
    if stated := re.match(r'"?sep=([^"\n])"?\n', text):  # Excel's convention
        return stated[1]
    lines = list(islice(filter(str.strip, _lines(text)), HEAD_ROWS))
    later = [line for line in lines[len(lines) // 2 :] if re.search(r"\d", line)]
    marks = [mark for mark in "\t;,|" if 2 * sum(mark in line for line in later) >= len(later)]
    if not marks:
        spaced = all(looks_numeric(word) for line in later for word in line.split())
        return " " if spaced and all(len(line.split()) > 1 for line in later) else ","
    above = list(takewhile(lambda line: not _DECIMAL_COMMA.fullmatch(line), lines))
    is_one_column = above and not any(mark in above[-1] for mark in "\t;,|")
    if is_one_column and later and all(map(_DECIMAL_COMMA.fullmatch, later)):
        return "\t"  # so its commas are decimal marks
    return max(marks, key=lambda mark: _numbers_in(later, mark))


def split_rows(text: str, delimiter: str, path: str | Path, first_line: int = 1) -> Iterator[Row]:
    """Empty rows are left out."""
    lines: Iterable[str] = _lines(text)
    if delimiter == " ":
        lines = (line.lstrip() for line in lines)
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    line = first_line
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                break
            if width(cells):
                yield line, cells
            line = first_line + reader.line_num
    except csv.Error:  # a cell longer than the csv module's limit
        raise InputError(
            f"{path}: line {line}: a cell is too long, or its quote is never closed; correct it"
        ) from None
    raise InputError(f"{path}: line {line}: a quote is never closed; close it or remove it")


def blocks(text: str, first_line: int = 1) -> Iterator[str]:
    """Whole lines, each with its line feed, a few thousand at a time."""
    start = 0
    for _ in range(first_line - 1):
        start = text.find("\n", start) + 1 or len(text)
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        yield text[start:end].removesuffix("\n") + "\n"
        start = end


def plain_columns(block: str, delimiter: str, count: int) -> list[list[str]] | None:
    """The quick way, for a block without quotes whose lines all have `count` cells."""
    if delimiter == " " or any(mark in block for mark in "#`~") or "--" in block or "==" in block:
        return None
    # The line feeds become cells of their own, and must fall in a column of their own.
    cells = block.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)[:-1]
    lines = block.count("\n")
    if len(cells) != lines * (count + 1) or cells[count :: count + 1].count("\n") != lines:
        return None
    columns = [cells[index :: count + 1] for index in range(count)]
    return columns if any(all(map(str.strip, column)) for column in columns) else None


def _lines(text: str) -> Iterator[str]:
    for block in blocks(text):
        yield from [f"{line}\n" for line in block[:-1].split("\n")]


def _numbers_in(lines: list[str], delimiter: str) -> int:
    cells = (cell.strip('" \n') for line in lines for cell in line.split(delimiter, 100))
    return sum(looks_numeric(cell[:100]) and "\t" not in cell for cell in cells)
