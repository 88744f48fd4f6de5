"""A table of times, some of which are known only to lie between two bounds."""

from dataclasses import dataclass

import numpy as np

from host.arrays import Array
from host.errors import InputError
from host.files.columns import Table
from host.files.summaries import summary_rows

_LAWS = ("onset", "delay")
# Each part of a row, by the names that its column may have. surpyval's are x, c, n, xl and xr.
_NAMES = {
    "time": ("", "time", "x", "age", "duration", "hours"),
    "censored": ("censored", "c", "censor", "suspended"),
    "event": ("event", "observed", "seen"),
    "after": ("after", "xl", "lower"),
    "by": ("by", "xr", "upper"),
    "count": ("count", "n"),
}
_LABELS = ("unit", "probe", "id", "name", "serial", "note", "notes", "comment")
_FLAGS = {"1": 1, "yes": 1, "true": 1, "0": 0, "no": 0, "false": 0}


@dataclass(frozen=True)
class Times:
    """Each came after `after` and by `by`. Those are equal if it was seen; `by` may be infinite."""

    after: Array
    by: Array
    counts: Array


def read_times(table: Table, law: str) -> Times:
    """A table for both laws starts its columns' names with `onset` or `delay`."""
    columns = _columns(table, law)
    for row, column in list(summary_rows(table).items())[:1]:
        raise InputError(
            f"{table.place(row, column)}: a total or a mean is no time; remove the row"
        )
    sizes = [table.texts(columns[part]) for part in ("time", "after", "by") if part in columns]
    rows = [row for row, cells in enumerate(zip(*sizes, strict=True)) if any(cells)]
    if not rows:
        raise InputError(f"{table.path}: no {law} times; fill in its column")
    table = table.select(rows)  # a unit without an onset has no delay
    if "time" in columns:
        after, by = _flagged(table, columns)
    else:
        after, by = _bound(table, columns["after"], 0), _bound(table, columns["by"], np.inf)
    for row in np.flatnonzero((by < after) | (by == 0))[:1]:
        place = table.place(int(row), columns.get("time") or columns["by"])
        need = "above 0" if by[row] == 0 else f"no earlier than `{columns['after']}`"
        raise InputError(f"{place}: give a time {need}")
    counts = table.numbers(columns["count"], 0) if "count" in columns else np.ones(len(table))
    return Times(after[counts > 0], by[counts > 0], counts[counts > 0])


def _columns(table: Table, law: str) -> dict[str, str]:
    """Refuses an unknown column that might mark the censoring, or count the units."""
    columns: dict[str, str] = {}
    unknown = []
    shared = any(name.startswith(_LAWS) for name in table.columns)
    for name in table.columns:
        if name in _LABELS or (name.startswith(_LAWS) and not name.startswith(law)):
            continue
        bare = name.removeprefix(law).strip(" _-")
        part = next((part for part, names in _NAMES.items() if bare in names), None)
        if part is None or (shared and bare == name and part != "count"):
            unknown.append(name)
            continue
        if part in columns:
            raise InputError(f"{table.path}: `{columns[part]}` and `{name}` say the same; keep one")
        columns[part] = name
    marks_censoring = columns.keys() & {"censored", "event", "by"}
    for name in unknown:
        if not marks_censoring or all(c.isdecimal() for c in table.texts(name)):
            own = f"{law}_" * shared
            raise InputError(
                f"{table.path}: column {name!r:.60} has no known meaning; call it `{own}time`,"
                f" `{own}censored`, `{own}event`, `{own}after`, `{own}by`, `count` or `note`"
            )
    if set(columns) - {"count"} not in (
        {"time"},
        {"time", "censored"},
        {"time", "event"},
        {"after", "by"},
    ):
        raise InputError(
            f"{table.path}: for the {law}, give either `time` with one of `censored` and `event`,"
            f" or `after` and `by`; in a table for both laws, start each name with `{law}_`"
        )
    return columns


def _flagged(table: Table, columns: dict[str, str]) -> tuple[Array, Array]:
    times = table.numbers(columns["time"], 0)
    column = columns.get("censored") or columns.get("event")
    if column is None:
        return times, times
    meanings = (
        _FLAGS | {"-1": -1} if "censored" in columns else {k: 1 - v for k, v in _FLAGS.items()}
    )
    flags = np.empty(len(times))
    for row, cell in enumerate(table.texts(column)):
        word = cell.lower().replace(",", ".").replace("\u2212", "-")
        word = word.rstrip("0").removesuffix(".") if "." in word else word
        if word not in meanings:
            raise InputError(
                f"{table.place(row, column)}: {cell!r:.60} must be 1 or 0, or yes or no"
            )
        flags[row] = meanings[word]
    return np.where(flags < 0, 0, times), np.where(flags > 0, np.inf, times)


def _bound(table: Table, column: str, if_empty: float) -> Array:
    cells = table.texts(column)
    rows = [row for row, cell in enumerate(cells) if cell.lower() not in ("", "inf")]
    bounds = np.array([np.inf if cell.lower() == "inf" else if_empty for cell in cells], float)
    if rows:
        bounds[rows] = table.select(rows).numbers(column, 0)
    for row in np.flatnonzero(np.isinf(bounds) & (if_empty == 0))[:1]:
        raise InputError(f"{table.place(int(row), column)}: give a finite time")
    return bounds
