"""Writing and reading a log. A cut or damaged line costs that line alone."""

import json
from binascii import crc32
from pathlib import Path
from typing import BinaryIO, Self

from host.errors import InputError
from host.flightlog.records import (
    LOG_VERSION,
    Event,
    FlightLog,
    Gap,
    Header,
    Record,
    Sample,
    gather,
)

_KINDS: dict[str, type[Record]] = {"header": Header, "sample": Sample, "event": Event, "gap": Gap}
_SEAL = b',"crc":"%08x"}'
_SEAL_BYTES = len(_SEAL % 0)


class LogWriter:
    """Never overwrites a file. Each record goes to the operating system as it is appended."""

    def __init__(self, path: str | Path | None, keep: bool = False) -> None:
        self._path = path
        self._records: list[Record] | None = [] if keep else None
        self._file: BinaryIO | None = None

    def __enter__(self) -> Self:
        if self._path is not None:
            try:
                self._file = open(self._path, "xb", buffering=0)
            except FileExistsError:
                raise InputError(
                    f"{self._path}: it exists, and a log never overwrites; choose another name"
                ) from None
            except OSError as error:
                raise InputError(f"{self._path}: {error.strerror}; choose another place") from None
        return self

    def __exit__(self, *raised: object) -> None:
        if self._file is not None and self._path is not None:
            empty = not self._file.tell()
            self._file.close()
            if empty:
                Path(self._path).unlink()

    def append(self, record: Record) -> None:
        if self._records is not None:
            self._records.append(record)
        if self._file is not None:
            fields = {"kind": type(record).__name__.lower(), **vars(record)}
            body = json.dumps(fields, separators=(",", ":")).encode()[:-1]
            try:
                self._file.write(body + _SEAL % crc32(body) + b"\n")
            except OSError as error:
                raise InputError(f"{self._path}: {error.strerror}; the board flies on") from None

    def log(self) -> FlightLog:
        """What was appended, if the writer was told to keep it."""
        assert self._records and isinstance(self._records[0], Header)
        return gather(self._records[0], self._records)


def read_log(path: str | Path) -> FlightLog:
    try:
        with open(path, "rb") as file:
            parsed = [_parse(line.strip(), path) for line in file if line.strip()]
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the name") from None
    records = [record for record in parsed if record is not None]
    if not records or not isinstance(records[0], Header):
        raise InputError(f"{path}: line 1 is not a flight log's header; name a flight log")
    return gather(records[0], records, len(parsed) - len(records))


def _parse(line: bytes, path: str | Path) -> Record | None:
    if line[-_SEAL_BYTES:] != _SEAL % crc32(line[:-_SEAL_BYTES]):
        return None
    try:
        fields = json.loads(line[:-_SEAL_BYTES] + b"}")
        newer = fields.get("version", LOG_VERSION) > LOG_VERSION
        if not newer:
            return _KINDS[fields.pop("kind")](**fields)
    except (ValueError, KeyError, TypeError):
        return None
    raise InputError(f"{path}: a newer pitotwatch wrote this log; upgrade to read it")
