"""A ground station's MAVLink log: each frame follows the time at which it was heard."""

import mmap
import re
from collections import defaultdict
from pathlib import Path
from typing import BinaryIO

import numpy as np

from host.arrays import Array
from host.recordings.ground import FIX_3D, GroundVelocity
from host.recordings.source import AutopilotLog, parsing

_STAMP_BYTES = 8  # microseconds, the high byte first
# The header of GPS_RAW_INT (message 24), GLOBAL_POSITION_INT (33) or VFR_HUD (74), in MAVLink 1 and
# 2. Seeking it passes over damage, and over messages of any dialect; pymavlink then checks the CRC.
_HEADER = re.compile(
    rb"\xfe(?=([\x14\x1c\x1e]...[\x18\x21\x4a]))|\xfd(?=([\x01-\x34][\0\1]....[\x18\x21\x4a]\0\0))",
    re.DOTALL,
)
_FIELDS = {
    "GPS_RAW_INT": ("fix_type",),
    "GLOBAL_POSITION_INT": ("vx", "vy", "vz"),
    "VFR_HUD": ("airspeed",),
}
_CRC_BYTES, _SIGNATURE_BYTES = 2, 13
_LONGEST_LOG_S = (
    3 * 86_400
)  # no CRC covers a time, so one further than this from the rest is damage


def is_tlog(start: bytes, path: str | Path) -> bool:
    stamped = start[:1] == b"\0" and start[_STAMP_BYTES : _STAMP_BYTES + 1] in (b"\xfe", b"\xfd")
    return stamped or (bool(start) and Path(path).suffix.lower() == ".tlog")


def read_tlog(file: BinaryIO, path: str | Path) -> AutopilotLog:
    """Only VFR_HUD is offered as air: ArduPilot has put barometric changes in `press_diff`."""
    with parsing(path, "tlog"), mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        heard = _heard(data)
    log = AutopilotLog(path, "MAVLink tlog")
    vehicles = sorted(vehicle for vehicle, message in heard if message == "VFR_HUD")
    for vehicle in vehicles:
        positions, fixes = (
            heard.get((vehicle, "GLOBAL_POSITION_INT")),
            heard.get((vehicle, "GPS_RAW_INT")),
        )
        log.ground = None if positions is None else _ground(positions, fixes)
        name = "VFR_HUD.airspeed" if len(vehicles) == 1 else f"VFR_HUD[{vehicle}].airspeed"
        log.add(name, "mps", *heard[vehicle, "VFR_HUD"])
    log.suggested = log.names
    return log


def _heard(data: mmap.mmap) -> dict[tuple[int, str], Array]:
    """By vehicle and message: a row of times, then a row for each field."""
    from pymavlink.dialects.v20.common import MAVError, MAVLink

    link = MAVLink(None)
    heard = defaultdict(list)
    for start, header in [
        (m.start(), m[0] + (m[1] or m[2])) for m in _HEADER.finditer(data, _STAMP_BYTES)
    ]:
        is_signed = header[0] == 0xFD and header[2]
        end = start + len(header) + header[1] + _CRC_BYTES + _SIGNATURE_BYTES * is_signed
        try:
            message = link.decode(bytearray(data[start:end]))
        except MAVError:
            continue
        time_s = int.from_bytes(data[start - _STAMP_BYTES : start]) / 1e6
        values = [getattr(message, field) for field in _FIELDS[message.get_type()]]
        heard[message.get_srcSystem(), message.get_type()].append((time_s, *values))
    tables = {key: np.array(rows).T for key, rows in heard.items()}
    return {
        key: rows[:, np.abs(rows[0] - np.median(rows[0])) < _LONGEST_LOG_S]
        for key, rows in tables.items()
    }


def _ground(positions: Array, fixes: Array | None) -> GroundVelocity:
    """Without a fix an autopilot reckons its velocity from the airspeed, which proves nothing."""
    time_s, *axes_cms = positions
    fixed = np.ones(len(time_s), bool)
    if fixes is not None and fixes.size:
        fixes_s, kinds = fixes[:, np.argsort(fixes[0], kind="stable")]
        fixed = kinds[np.searchsorted(fixes_s, time_s, "right").clip(min=1) - 1] >= FIX_3D
    axes_mps = [axis / 100 for axis in axes_cms]
    return GroundVelocity.from_axes("GLOBAL_POSITION_INT", time_s, axes_mps, fixed)
