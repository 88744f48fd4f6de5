"""ArduPilot's DataFlash log, as the autopilot writes it (.bin) or as text (.log)."""

from array import array
from collections import defaultdict
from pathlib import Path
from typing import Any

from host.recordings.source import AutopilotLog, parsing

BINARY_MARK = b"\xa3\x95\x80"
TEXT_MARK = b"FMT,"
# The best first. RawPress has the zero taken off and keeps its sign; the others have lost theirs.
FIELDS = {"RawPress": "pa", "DiffPress": "pa", "Airspeed": "mps"}
_MESSAGES = {"ARSP": 0, "ASP2": 1}  # before the field `I`, a second sensor had its own message


def read_dataflash(path: str | Path, is_binary: bool) -> AutopilotLog:
    found: dict[tuple[int, str], array[float]] = defaultdict(lambda: array("d"))  # time, value...
    with parsing(path, "DataFlash log"), _reader(path, is_binary) as reader:
        while (message := reader.recv_match(type=list(_MESSAGES), strict=True)) is not None:
            fields = message.to_dict()
            time_s = fields["TimeUS"] / 1e6 if "TimeUS" in fields else fields["TimeMS"] / 1e3
            sensor = int(fields.get("I", _MESSAGES[message.get_type()]))
            for field in FIELDS.keys() & fields.keys():
                found[sensor, field].extend((time_s, fields[field]))
    log = AutopilotLog(path, "ArduPilot DataFlash")
    for sensor in sorted({sensor for sensor, _ in found}):
        live = []
        for field, unit in FIELDS.items():
            if pairs := found.get((sensor, field)):
                log.add(f"ARSP[{sensor}].{field}", unit, pairs[::2], pairs[1::2])
                live += [log.names[-1]] if any(pairs[1::2]) else []
        log.suggested += live[:1]
    return log


def _reader(path: str | Path, is_binary: bool) -> Any:
    from pymavlink.DFReader import DFReader_binary, DFReader_text

    class Binary(DFReader_binary):  # type: ignore[misc]
        # The compiled indexer prints past Python's streams when a log is cut short or damaged.
        init_arrays_fast = DFReader_binary.init_arrays

        def init_clock(self) -> None:
            """The search for GPS time may read the whole log, and TimeUS is all that is needed."""

        def _parse_next(self) -> Any:
            number = self.data_map[self.offset + 2 : self.offset + 3]
            if number and number[0] in self.formats and not self.formats[number[0]].len:
                raise ValueError("the indexer would never get past a message of no length")
            return super()._parse_next()

    return (Binary if is_binary else DFReader_text)(str(path))
