"""A recording in a table. The columns' names must say their units, or the settings must."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from host.airdata import impact_pressure_pa
from host.errors import InputError
from host.files.settings import Settings
from host.files.tables import Table, read_table

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6}
_PASCALS = {"pa": 1.0, "hpa": 100.0}
_METRES_A_SECOND = {"mps": 1.0, "kt": 1852 / 3600, "kmh": 1 / 3.6}
_TIME_NAME = r"(t|time|timestamp)(\W|_|$)"
_VALUE_NAME = r"(airspeed|speed|ias|cas|true|dp|pressure|diff|impact|dynamic)"
_PX4_RAW = "differential_pressure_raw_pa"


class RecordingSettings(Settings):
    time_column: str | None = None
    time_unit: Literal["s", "ms", "us"] | None = None
    column: str | None = None
    unit: Literal["pa", "hpa", "mps", "kt", "kmh"] | None = None


@dataclass(frozen=True)
class Recording:
    time_s: NDArray[np.float64]  # from 0
    pressure_pa: NDArray[np.float64]
    description: str


def load_recording(path: str | Path, settings: RecordingSettings | None = None) -> Recording:
    settings = settings or RecordingSettings()
    table = read_table(path)
    is_px4 = "timestamp" in table.columns and any(
        name in table.columns for name in (_PX4_RAW, "differential_pressure_pa")
    )
    named = settings.column or (_PX4_RAW if _PX4_RAW in table.columns else None)
    time_column = _column(table, settings.time_column, _TIME_NAME, "time_column", is_px4)
    column = _column(table, named, _VALUE_NAME, "column", is_px4)
    stated_unit = settings.time_unit or ("us" if is_px4 else None)
    time_unit = stated_unit or _unit(table, time_column, _SECONDS, "time_unit")
    unit = settings.unit or _unit(table, column, _PASCALS | _METRES_A_SECOND, "unit")
    time_s = table.numbers(time_column) * _SECONDS[time_unit]
    if (backwards := np.flatnonzero(np.diff(time_s) < 0)).size:
        place = table.place(int(backwards[0]) + 1, time_column)
        raise InputError(f"{place}: the time goes backwards; sort the rows")
    values = table.numbers(column)
    if unit in _PASCALS:
        pressure_pa = values * _PASCALS[unit]
    else:
        pressure_pa = impact_pressure_pa(values * _METRES_A_SECOND[unit])
    chosen = f"Air from {Path(path).name}: {column} in {unit}, {time_column} in {time_unit}."
    return Recording(time_s - time_s[0], pressure_pa, chosen)


def _column(table: Table, named: str | None, pattern: str, setting: str, is_px4: bool) -> str:
    if named is None and is_px4 and setting == "time_column":
        named = "timestamp"
    found = [c for c in table.columns if (c == named.lower() if named else re.match(pattern, c))]
    if len(found) != 1:
        choices = ", ".join(found or table.columns)
        raise InputError(f"{table.path}: set `{setting}` under [air] to one of: {choices}")
    return found[0]


def _unit(table: Table, column: str, units: dict[str, float], setting: str) -> str:
    last_word = re.findall("[a-z]+|^", column.replace("m/s", "mps").replace("m_s", "mps"))[-1]
    if last_word not in units:
        raise InputError(
            f"{table.path}: column {column} does not name its unit; "
            f"set `{setting}` under [air] to one of: {', '.join(units)}"
        )
    return str(last_word)
