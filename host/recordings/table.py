"""A recording in a table. The columns' names must say their units, or the settings must."""

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from host.arrays import Array
from host.errors import InputError
from host.files.problems import listed
from host.files.table_reader import read_table
from host.recordings import dataflash, ulog
from host.recordings.settings import RecordingSettings
from host.recordings.source import Series
from host.recordings.table_ground import ground_velocity_in
from host.recordings.units import AIR_UNITS, PASCALS, SECONDS, unit_in

BAROMETRIC_PA = 20_000  # as impact pressure it would be 175 m/s, for most of the recording
# In each pair, the second pattern is tried only if the first finds nothing.
_TIME_NAMES = (
    r"(t|time|timestamp)(\W|_|$)",
    r"(timems|datetime|elapsed|seconds|millis|micros)(\W|_|$)",
)
_AIR_NAMES = (
    r"air[ _]?speed|speed|k?[ic]as|true|dp|pressure|diff|impact|dynamic"
    r"|(indicated|calibrated).?air",
    r"tas|delta[ _]?p|dyn|pitot|qc?(\W|_|$)",
)
_NOT_AIR = r"baro|static|abs|ambient|total|alt|ground|gps|wind|vert|head|course|temp"
_PX4_FIELDS = [field for fields in ulog.FIELDS.values() for field in fields]
_ARDUPILOT_UNITS = {field.lower(): unit for field, unit in dataflash.FIELDS.items()}
_STEP_S = 1e-6
_CLOCK_TIME = re.compile(r"(?:(\d+):)?(\d+):(\d+(?:\.\d*)?)")


class TableSource:
    """Knows the columns that PX4's and ArduPilot's own exporters write."""

    def __init__(self, path: str | Path, settings: RecordingSettings) -> None:
        self._table = read_table(path, needs_header=False, sheet=settings.sheet)
        self.names = self._table.columns
        self._px4 = [
            name for name in _PX4_FIELDS if name in self.names and "timestamp" in self.names
        ]
        self._is_ardupilot = any(re.fullmatch(r"(raw|diff)press\d*", name) for name in self.names)
        if self._is_ardupilot and "i" in self.names and len(set(self._table.texts("i"))) > 1:
            raise InputError(
                f"{path}: column i shows rows from several sensors; keep one's rows, "
                "or name the .bin log itself"
            )
        column = self._time_column(settings.time_column)
        self._time_s, unit = self._times(column, settings.time_unit)
        self.clock = f"{self._label(column)} {unit}"
        steps_s = np.diff(self._time_s)
        for row in np.flatnonzero(steps_s < 0)[:1]:
            place = self._table.place(int(row) + 1, column)
            raise InputError(f"{place}: the time goes backwards; sort the rows")
        if repeats := np.count_nonzero(steps_s == 0):
            self.clock += f" ({repeats} repeated, each taken as a step in the air)"
            self._time_s = self._time_s + _STEP_S * np.append(0, np.cumsum(steps_s == 0))
        self._ground = ground_velocity_in(self._table, self._time_s)

    def suggestions(self) -> Sequence[str]:
        if self._px4:
            return self._px4[:1]
        if signed := [name for name in self.names if re.fullmatch(r"rawpress\d*", name)]:
            return signed
        names = [name for name in self.names if not re.search(_NOT_AIR, name)]
        barometric = list(filter(self._is_barometric, _matching(_AIR_NAMES, names)))
        # Alone, a barometric column is kept, so that it is refused for what it is.
        return _matching(_AIR_NAMES, [n for n in names if n not in barometric]) or barometric

    def series(self, column: str | int) -> Series:
        name = self._table.name(column)
        remarks = []
        if re.match(r"tas|true.?air", name):
            remarks = [f"{name} is flown as calibrated airspeed."]
        values = self._table.numbers(name)
        return Series(
            self._label(name), self._unit(name), self._time_s, values, tuple(remarks), self._ground
        )

    def _label(self, name: str) -> str:
        return f"column {name}" if name.isdecimal() else name

    def _unit(self, name: str) -> str | None:
        known = _ARDUPILOT_UNITS.get(name.rstrip("0123456789")) if self._is_ardupilot else None
        return unit_in(self._table.unit(name), AIR_UNITS) or unit_in(name, AIR_UNITS) or known

    def _is_barometric(self, name: str) -> bool:
        factor = PASCALS.get(self._unit(name) or "")
        return bool(factor and factor * np.median(self._table.numbers(name)) > BAROMETRIC_PA)

    def _time_column(self, named: str | int | None) -> str:
        if named is not None:
            return self._table.name(named)
        found = _matching(_TIME_NAMES, self.names)
        if self._px4 or "timeus" in self.names:  # the autopilot's own clock
            return "timestamp" if self._px4 else "timeus"
        if len(found) != 1:
            choices = listed(found or self.names)
            raise InputError(
                f"{self._table.path}: set `time_column` under [air] to one of: {choices}"
            )
        return found[0]

    def _times(self, column: str, stated: str | None) -> tuple[Array, str]:
        if ":" in self._table.first_text(column):
            cells = self._table.texts(column)
            time_s = np.array([_clock_seconds(cell) for cell in cells])
            for row in np.flatnonzero(np.isnan(time_s))[:1]:
                raise InputError(
                    f"{self._table.place(int(row), column)}: {cells[row]!r:.60} is not a time; "
                    "write it as 12:30:05.25 or 2024-05-31T12:30:05.25"
                )
            return time_s, "as a clock"
        known = {"timeus": "us", "timems": "ms", "timestamp": "us" if self._px4 else None}
        written = unit_in(self._table.unit(column), SECONDS) or unit_in(column, SECONDS)
        unit = stated or written or known.get(column)
        if unit is None:
            raise InputError(
                f"{self._table.path}: column {column} does not name its unit; "
                f"set `time_unit` under [air] to one of: {', '.join(SECONDS)}"
            )
        return self._table.numbers(column) * SECONDS[unit], f"in {unit}"


def _matching(patterns: Sequence[str], names: Sequence[str]) -> list[str]:
    found = ([name for name in names if re.match(pattern, name)] for pattern in patterns)
    return next(filter(None, found), [])


def _clock_seconds(cell: str) -> float:
    if parts := _CLOCK_TIME.fullmatch(cell.replace(",", ".")):
        return 3600 * float(parts[1] or 0) + 60 * float(parts[2]) + float(parts[3])
    try:
        moment = datetime.fromisoformat(cell)
    except ValueError:
        return math.nan
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
