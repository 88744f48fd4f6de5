"""ArduPilot's DataFlash log, as the autopilot writes it (.bin) or as text (.log)."""

from array import array
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from host.recordings.ground import FIX_3D, GroundVelocity, fullest
from host.recordings.source import AutopilotLog, parsing

BINARY_MARK = b"\xa3\x95\x80"
TEXT_MARK = b"FMT,"
# The best first. RawPress comes before the tube order, and both pressures before ARSPD_RATIO.
FIELDS = {"Airspeed": "mps", "DiffPress": "pa", "RawPress": "pa"}
_MESSAGES = {"ARSP": 0, "ASP2": 1}  # before the field `I`, a second sensor had its own message
_RECEIVERS = {"GPS": 0, "GPS2": 1}  # likewise


def read_dataflash(path: str | Path, is_binary: bool) -> AutopilotLog:
    found: dict[tuple[int, str], array[float]] = defaultdict(lambda: array("d"))  # time, value...
    fixes: dict[int, list[tuple[float, ...]]] = defaultdict(list)  # by receiver
    wanted = [*_MESSAGES, *_RECEIVERS]
    with parsing(path, "DataFlash log"), _reader(path, is_binary) as reader:
        while (message := reader.recv_match(type=wanted, strict=True)) is not None:
            fields = message.to_dict()
            if (kind := message.get_type()) in _RECEIVERS:
                fixes[int(fields.get("I", _RECEIVERS[kind]))].append(_fix(fields))
                continue
            time_s = fields["TimeUS"] / 1e6 if "TimeUS" in fields else fields["TimeMS"] / 1e3
            sensor = int(fields.get("I", _MESSAGES[kind]))
            for field in FIELDS.keys() & fields.keys():
                found[sensor, field].extend((time_s, fields[field]))
    log = AutopilotLog(path, "ArduPilot DataFlash")
    log.ground = fullest(_ground(*receiver) for receiver in sorted(fixes.items()))
    for sensor in sorted({sensor for sensor, _ in found}):
        live = []
        for field, unit in FIELDS.items():
            if pairs := found.get((sensor, field)):
                name = f"ARSP[{sensor}].{field}"
                remarks = [pressure_remark(name)] if unit == "pa" else []
                log.add(name, unit, pairs[::2], pairs[1::2], *remarks)
                live += [log.names[-1]] if any(pairs[1::2]) else []
        log.suggested += live[:1]
    return log


def pressure_remark(name: str) -> str:
    order = "the tube order and " * ("rawpress" in name.lower())
    return (
        f"{name} comes before {order}ARSPD_RATIO, so it may not give the airspeed that was logged."
    )


def _fix(fields: dict[str, Any]) -> tuple[float, ...]:
    # Before TimeUS, this message's TimeMS was the satellites' time, and T the autopilot's.
    time_s = fields["TimeUS"] / 1e6 if "TimeUS" in fields else fields.get("T", np.nan) / 1e3
    return time_s, *(fields.get(field, 0) for field in ("Status", "Spd", "GCrs", "VZ"))


def _ground(receiver: int, fixes: list[tuple[float, ...]]) -> GroundVelocity:
    time_s, status, speed_mps, course_deg, down_mps = np.array(fixes, float).T
    with np.errstate(invalid="ignore"):  # damage can leave an infinite course
        level_mps = speed_mps * np.exp(1j * np.radians(course_deg))
    axes_mps = level_mps.real, level_mps.imag, down_mps
    return GroundVelocity.from_axes(f"GPS[{receiver}]", time_s, axes_mps, status >= FIX_3D)


def _reader(path: str | Path, is_binary: bool) -> Any:
    from pymavlink.DFReader import DFReader_binary, DFReader_text

    class Unclocked:
        def init_clock(self) -> None:
            """The search for GPS time may read the whole log, and TimeUS is all that is needed."""

    class Text(Unclocked, DFReader_text):  # type: ignore[misc]
        pass

    class Binary(Unclocked, DFReader_binary):  # type: ignore[misc]
        # The compiled indexer prints past Python's streams when a log is cut short or damaged.
        init_arrays_fast = DFReader_binary.init_arrays

        def _parse_next(self) -> Any:
            number = self.data_map[self.offset + 2 : self.offset + 3]
            if number and number[0] in self.formats and not self.formats[number[0]].len:
                raise ValueError("the indexer would never get past a message of no length")
            return super()._parse_next()

    return (Binary if is_binary else Text)(str(path))
