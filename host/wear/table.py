"""A table of unit, time and level."""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from host.arrays import Array
from host.errors import InputError
from host.files.table_reader import Table, read_table
from host.wear.series import Series

MAX_READINGS = 100_000
_LARGEST = 1e30
_TIME_UNITS = {
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "day": "day days",
}
# Most telling first: in "probe level" or "sensor time", the first word says nothing.
_ROLE_WORDS = {
    "time": "time t age step steps cycle cycles megacycles kilocycles flights elapsed "
    "seconds sec minutes min hours hour hrs days day weeks week months years date",
    "level": "level levels wear degradation value reading measurement error drift crack y",
    "unit": "unit units probe sensor id serial sn specimen item device part name",
}
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}([ T].*)?")
_NO_READING = re.compile(r"|-+|n/?a|#n/a|nan|null|none|fail(ed|ure)?|dead|broken", re.IGNORECASE)


@dataclass(frozen=True)
class WearTable:
    series: list[Series]
    time_name: str
    time_unit: str | None
    notes: list[str]


def read_wear_table(path: str | Path, time_unit: str | None = None) -> WearTable:
    """`time_unit` serves where the heading names none."""
    table = read_table(path, needs_header=False)
    if len(table) > MAX_READINGS:
        raise InputError(f"{path}: over the limit of {MAX_READINGS:,} readings; thin them out")
    roles = _roles(table)
    notes = [f"{path}: " + ", ".join(f"{role} from `{name}`" for role, name in roles.items()) + "."]
    table = _rows_with_levels(table, roles, notes)
    clock = roles["time"]
    if _DATE.fullmatch(table.first_text(clock)):
        # A day on the calendar is a day of running only if the user says so.
        times, time_name = _calendar_days(table, clock), "calendar day"
        time_unit = time_unit and "day"
    else:
        times, time_name = _numbers(table, clock, 0), "time" if clock.isdecimal() else clock
        time_unit = _time_unit(f"{clock} {table.unit(clock).lower()}") or time_unit
    levels = _numbers(table, roles["level"])
    for row in np.flatnonzero(levels < 0)[:1]:
        notes.append(f"{table.place(row, roles['level'])}: below zero, and taken as a reading.")
    units: dict[str, list[int]] = defaultdict(list)
    names = table.texts(roles["unit"]) if "unit" in roles else [Path(path).stem] * len(table)
    for row, name in enumerate(names):
        if not name:
            raise InputError(f"{table.place(row, roles['unit'])}: empty; name the row's unit")
        units[name].append(row)

    series = []
    for name, own in units.items():
        order = np.array(own)[np.argsort(times[own], kind="stable")]
        again = np.diff(times[order]) == 0
        for row in order[1:][again & (np.diff(levels[order]) != 0)][:1]:
            raise InputError(
                f"{table.place(row, clock)}: unit {name!r:.60} has another level at this "
                "time; keep one, and see that the columns are unit, time and level"
            )
        order = order[np.append(True, ~again)]
        series.append(Series(name, times[order], levels[order]))
    return WearTable(series, time_name, time_unit, notes)


def _rows_with_levels(table: Table, roles: dict[str, str], notes: list[str]) -> Table:
    level = roles["level"]
    cells = table.texts(level)
    missing = [row for row, cell in enumerate(cells) if _NO_READING.fullmatch(cell)]
    rows = sorted(set(range(len(table))).difference(missing))
    if not rows:
        raise InputError(f"{table.path}: column {level} holds no level; is it the right file?")
    if not missing:
        return table
    # NaN may mark the end of a failed unit. Among its readings, it is a calculation gone wrong.
    units = table.texts(roles["unit"]) if "unit" in roles else [""] * len(table)
    last_rows = {units[row]: row for row in rows}
    for row in missing:
        if cells[row].lower() == "nan" and row < last_rows.get(units[row], 0):
            raise InputError(
                f"{table.place(row, level)}: NaN among the unit's readings; "
                "correct it, or empty the cell"
            )
    more = f", nor in {len(missing) - 1} more rows" if len(missing) > 1 else ""
    notes.append(f"{table.place(missing[0], level)}: no level{more}; the other rows count.")
    return table.select(rows)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", name)


def _roles(table: Table) -> dict[str, str]:
    """Columns go by their names, and the rest from left to right."""
    stems = [re.sub(r"\d+$", "", name) for name in table.columns if re.search(r"\D\d+$", name)]
    if len(table.columns) < 2 or len(set(stems)) < len(stems) < len(table.columns):
        raise InputError(
            f"{table.path}: has the columns {', '.join(table.columns):.200}; "
            "give one row to each reading, under the columns unit, time and level"
        )
    wanted = ["unit", "time", "level"][-len(table.columns) :]
    named = {name: name for name in table.columns if name in _ROLE_WORDS}
    for role, words in _ROLE_WORDS.items():
        free = [name for name in table.columns if name not in named.values()]
        matches = (name for word in words.split() for name in free if word in _words(name))
        if role not in named and (match := next(matches, None)):
            named[role] = match
    if named.keys() - {*wanted}:  # of two columns, "probe" holds that probe's levels
        del named["unit"]
    rest = (name for name in table.columns if name not in named.values())
    return {role: named.get(role) or next(rest) for role in wanted}


def _numbers(table: Table, column: str, minimum: float = -np.inf) -> Array:
    values = table.numbers(column, minimum)
    for row in np.flatnonzero(np.abs(values) > _LARGEST)[:1]:
        raise InputError(f"{table.place(row, column)}: beyond {_LARGEST:g}; correct it")
    return np.where(np.abs(values) < 1 / _LARGEST**3, 0, values)


def _calendar_days(table: Table, column: str) -> Array:
    days = []
    for row, cell in enumerate(table.texts(column)):
        try:
            moment = datetime.fromisoformat(cell)
        except ValueError:
            raise InputError(
                f"{table.place(row, column)}: {cell!r:.60} is not a date as 2025-05-31; "
                "write it so, or give the running time"
            ) from None
        days.append(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() / 86_400)
    return np.array(days) - min(days)


def _time_unit(heading: str) -> str | None:
    if re.search(r"10|thousand", heading):  # as in "time (1000 h)"
        return None
    words = set(_words(heading))
    return next((unit for unit, names in _TIME_UNITS.items() if words & {*names.split()}), None)
