"""Tables of numbers under a header: CSV or TSV, as people and spreadsheets save them."""

import csv
import io
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from host.errors import InputError
from host.files.text import read_text

_MAX_MEGABYTES = 200


@dataclass(frozen=True)
class Table:
    path: str
    columns: tuple[str, ...]  # trimmed, in lower case
    rows: list[tuple[int, list[str]]]  # each with its line number
    decimal_commas: bool

    def place(self, row: int, column: str) -> str:
        return f"{self.path}: line {self.rows[row][0]}, column {column}"

    def numbers(self, column: str, minimum: float = -math.inf) -> NDArray[np.float64]:
        index = self.columns.index(column)
        values = np.empty(len(self.rows))
        for row, (_, cells) in enumerate(self.rows):
            cell = cells[index] if index < len(cells) else ""
            value = values[row] = _number(cell, self.decimal_commas)
            if not math.isfinite(value) or value < minimum:
                wanted = f" of at least {minimum:g}" if minimum > -math.inf else ""
                raise InputError(f"{self.place(row, column)}: {cell!r} must be a number{wanted}")
        return values


def read_table(path: str | Path) -> Table:
    text = read_text(path, _MAX_MEGABYTES)
    last_line = text.rstrip().rpartition("\n")[2]
    delimiter = next((mark for mark in "\t;" if mark in last_line), ",")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, cells) for cells in reader if "".join(cells).strip()]
    except csv.Error as error:
        raise InputError(f"{path}: line {reader.line_num}: {error}; save it as CSV") from None
    commas = delimiter != ","
    # The header is the last row before any number; what is above it is a title.
    first = next(
        (i for i, (_, cells) in enumerate(rows) if any(_is_number(c, commas) for c in cells)), 0
    )
    if not first:
        raise InputError(f"{path}: needs a row of column names with rows of numbers below it")
    line, names = rows[first - 1]
    columns = [name.strip().lower() for name in names]
    while not columns[-1]:
        columns.pop()
    if len(set(columns)) < len(columns):
        raise InputError(f"{path}: line {line}: two columns have one name; rename one")
    for line, cells in rows[first:]:
        if "".join(cells[len(columns) :]).strip():
            raise InputError(f"{path}: line {line}: more cells than column names; check its commas")
    return Table(str(path), tuple(columns), rows[first:], commas)


def _is_number(cell: str, decimal_commas: bool) -> bool:
    return math.isfinite(_number(cell, decimal_commas))


def _number(cell: str, decimal_commas: bool) -> float:
    try:
        return float(cell.replace(",", ".") if decimal_commas else cell)
    except ValueError:
        return math.nan
