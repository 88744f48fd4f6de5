"""Readings in per cent, which are not levels: a level of 0.1 is an airspeed error of 1 %."""

import re

from host.errors import InputError
from host.files.columns import Table

PERCENT_A_LEVEL = 10
_AIRSPEED_ERROR = re.compile(r"err(or)?s?\b|drift|deviation|bias|speed|\b[ic]as\b")
_PRESSURE = re.compile(r"press|\b(dp|qc?|gain|fs|span|scale)\b")
_NO_PITOT = re.compile(r"current|volt|resist|capac|power|lumen|mass|weight|thick|crack|increase")
_TITLE_IN_PERCENT = re.compile(r"\bin (%|per ?cent)|[(\[](%|per ?cent)[)\]]")


def is_in_percent(table: Table, column: str) -> bool:
    """The title or a column of signs may say so too. A heading of `level` overrules the title."""
    if table.is_in_percent(column):
        return True
    has_signs = any(table.first_text(name) == "%" for name in table.columns)
    return has_signs or (column != "level" and bool(_TITLE_IN_PERCENT.search(table.title)))


def is_airspeed_error(table: Table, column: str) -> bool:
    """For a column in per cent. False means the wear of something that is no Pitot probe."""
    heading = column.replace("_", " ")
    if not table.is_in_percent(column):
        heading += f" {table.title}"
    if not _PRESSURE.search(heading):
        if _AIRSPEED_ERROR.search(heading):
            return True
        if _NO_PITOT.search(heading):
            return False
    raise InputError(
        f"{table.path}: column {column} is in per cent, but not plainly of the airspeed; head it "
        "`airspeed error (%)` if it is, or else give levels, where 0.1 is an airspeed error of 1 %"
    )
