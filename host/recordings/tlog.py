"""A ground station's MAVLink log: each frame follows the time at which it was heard."""

import mmap
import re
from collections import defaultdict
from pathlib import Path
from typing import BinaryIO

import numpy as np

from host.recordings.source import AutopilotLog, parsing

_STAMP_BYTES = 8  # microseconds, the high byte first
# The header of VFR_HUD (message 74), in MAVLink 1 and 2. Seeking it passes over damage, and over
# messages of any dialect; pymavlink then checks the frame's CRC.
_VFR_HUD = re.compile(rb"\xfe\x14...\x4a|\xfd[\x01-\x14][\0\1]....\x4a\0\0", re.DOTALL)
_CRC_BYTES, _SIGNATURE_BYTES = 2, 13
_LONGEST_LOG_S = (
    3 * 86_400
)  # no CRC covers a time, so one further than this from the rest is damage


def is_tlog(start: bytes, path: str | Path) -> bool:
    stamped = start[:1] == b"\0" and start[_STAMP_BYTES : _STAMP_BYTES + 1] in (b"\xfe", b"\xfd")
    return stamped or (bool(start) and Path(path).suffix.lower() == ".tlog")


def read_tlog(file: BinaryIO, path: str | Path) -> AutopilotLog:
    """Only VFR_HUD is offered: ArduPilot has put barometric changes in `press_diff`."""
    from pymavlink.dialects.v20.common import MAVError, MAVLink

    link = MAVLink(None)
    heard: dict[int, list[tuple[float, float]]] = defaultdict(list)  # by vehicle
    with parsing(path, "tlog"), mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        for start, header in [(m.start(), m[0]) for m in _VFR_HUD.finditer(data, _STAMP_BYTES)]:
            is_signed = header[0] == 0xFD and header[2]
            end = start + len(header) + header[1] + _CRC_BYTES + _SIGNATURE_BYTES * is_signed
            try:
                message = link.decode(bytearray(data[start:end]))
            except MAVError:
                continue
            time_s = int.from_bytes(data[start - _STAMP_BYTES : start]) / 1e6
            heard[message.get_srcSystem()].append((time_s, message.airspeed))
    log = AutopilotLog(path, "MAVLink tlog")
    for vehicle, pairs in sorted(heard.items()):
        time_s, speeds_mps = np.array(pairs).T
        sound = np.abs(time_s - np.median(time_s)) < _LONGEST_LOG_S
        name = "VFR_HUD.airspeed" if len(heard) == 1 else f"VFR_HUD[{vehicle}].airspeed"
        log.add(name, "mps", time_s[sound], speeds_mps[sound])
    log.suggested = log.names
    return log
