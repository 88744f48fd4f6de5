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
from host.files.workbook import SeveralSheetsError
from host.recordings import dataflash, ulog
from host.recordings.settings import RecordingSettings
from host.recordings.source import Series
from host.recordings.table_ground import ground_velocity_in
from host.recordings.units import AIR_UNITS, PASCALS, SECONDS, ask_for_unit, unit_in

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
        try:
            self._table = read_table(path, needs_header=False, sheet=settings.sheet)
        except SeveralSheetsError as error:
            raise InputError(
                f"{path}: several sheets hold a table; set `sheet` under [air] to one of: "
                f"{error.titles}"
            ) from None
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
        found = self._time_columns(settings.time_column)
        self.missing = self._missing_for_time(found, settings.time_unit)
        if not self.missing:
            self._read_times(found[0], settings.time_unit)

    def _read_times(self, column: str, stated: str | None) -> None:
        self._time_s, unit = self._times(column, stated)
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
        for field in _ARDUPILOT_UNITS if self._is_ardupilot else ():
            logged = [name for name in self.names if re.fullmatch(rf"{field}\d*", name)]
            if any(self._table.numbers(name).any() for name in logged):
                return logged
        names = [name for name in self.names if not re.search(_NOT_AIR, name)]
        barometric = list(filter(self._is_barometric, _matching(_AIR_NAMES, names)))
        # Alone, a barometric column is kept, so that it is refused for what it is.
        return _matching(_AIR_NAMES, [n for n in names if n not in barometric]) or barometric

    def series(self, column: str | int) -> Series:
        name = self._table.name(column)
        remarks = []
        if re.match(r"tas|true.?air", name):
            remarks = [f"{name} is flown as calibrated airspeed."]
        if self._is_ardupilot and re.match(r"(raw|diff)press", name):
            remarks = [dataflash.pressure_remark(name)]
        values = self._table.numbers(name)
        return Series(
            self._label(name), self.unit(name), self._time_s, values, tuple(remarks), self._ground
        )

    def _label(self, name: str) -> str:
        return f"column {name}" if name.isdecimal() else name

    def unit(self, column: str | int) -> str | None:
        name = self._table.name(column)
        known = _ARDUPILOT_UNITS.get(name.rstrip("0123456789")) if self._is_ardupilot else None
        return unit_in(self._table.unit(name), AIR_UNITS) or unit_in(name, AIR_UNITS) or known

    def _is_barometric(self, name: str) -> bool:
        factor = PASCALS.get(self.unit(name) or "")
        return bool(factor and factor * np.median(self._table.numbers(name)) > BAROMETRIC_PA)

    def _time_columns(self, named: str | int | None) -> list[str]:
        if named is not None:
            return [self._table.name(named)]
        if self._px4 or "timeus" in self.names:  # the autopilot's own clock
            return ["timestamp" if self._px4 else "timeus"]
        return _matching(_TIME_NAMES, self.names)

    def _missing_for_time(self, found: list[str], stated: str | None) -> list[str]:
        choices, asks = found or self.names, []
        if len(found) != 1:
            asks.append(f"set `time_column` under [air] to one of: {listed(choices)}")
        if not (stated or all(self._is_clock(name) or self._time_unit(name) for name in choices)):
            asks.append(ask_for_unit(found, "`time_unit` under [air]", SECONDS))
        return asks

    def _is_clock(self, column: str) -> bool:
        return ":" in self._table.first_text(column)

    def _time_unit(self, column: str) -> str | None:
        known = {"timeus": "us", "timems": "ms", "timestamp": "us" if self._px4 else None}
        written = unit_in(self._table.unit(column), SECONDS) or unit_in(column, SECONDS)
        return written or known.get(column)

    def _times(self, column: str, stated: str | None) -> tuple[Array, str]:
        if self._is_clock(column):
            cells = self._table.texts(column)
            time_s = np.array([_clock_seconds(cell) for cell in cells])
            for row in np.flatnonzero(np.isnan(time_s))[:1]:
                raise InputError(
                    f"{self._table.place(int(row), column)}: {cells[row]!r:.60} is not a time; "
                    "write it as 12:30:05.25 or 2024-05-31T12:30:05.25"
                )
            return time_s, "as a clock"
        unit = stated or self._time_unit(column)
        assert unit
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
