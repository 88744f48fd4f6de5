"""The ground velocity in a table, found by its columns' names."""

import math
import re

import numpy as np

from host.arrays import Array
from host.errors import InputError
from host.files.columns import Table
from host.recordings.ground import GroundVelocity
from host.recordings.units import METRES_A_SECOND, unit_in

_AXES = ("n(orth)?", "e(ast)?", "d(own)?")
_NAME = r"((gps|gnss)[ _]?)?v(el(ocity)?)?[ _]?{}(\W|_|$)"  # vn_mps, vel_n_m_s, GPS VN (kt)


def ground_velocity_in(table: Table, time_s: Array) -> GroundVelocity | None:
    """A cell that holds no number is a time without a fix."""
    north, east, down = (_column(table, axis) for axis in _AXES)
    if north is None or east is None:
        return None
    names = [north, east, *([down] if down and any(table.texts(down)) else [])]
    axes_mps = [_numbers(table, name) * _mps_a_unit(table, name) for name in names]
    level = [np.zeros(len(time_s))] * (3 - len(names))
    name = ", ".join(names) + " (taken as level)" * len(level)
    return GroundVelocity.from_axes(name, time_s, axes_mps + level)


def _column(table: Table, axis: str) -> str | None:
    named = (name for name in table.columns if re.match(_NAME.format(axis), name))
    return next((name for name in named if _mps_a_unit(table, name)), None)


def _mps_a_unit(table: Table, name: str) -> float:
    """0 where the column does not name its unit."""
    unit = unit_in(table.unit(name), METRES_A_SECOND) or unit_in(name, METRES_A_SECOND)
    return METRES_A_SECOND[unit] if unit else 0


def _numbers(table: Table, name: str) -> Array:
    try:
        return table.numbers(name)
    except InputError:
        return np.array([_number_or_nan(cell) for cell in table.texts(name)])


def _number_or_nan(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan
