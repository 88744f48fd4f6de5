"""Replacing a file so that a failure leaves the old one whole."""

import os
import re
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from host.errors import InputError

# Any record will do, so that a log whose first line is damaged is still known for one.
_LOG_RECORD = re.compile(rb'^(\xef\xbb\xbf)?\{"kind":"(header|sample|event|gap)",', re.MULTILINE)
_SNIFFED_BYTES = 65_536


def write_atomically(path: str | Path, text: str | Iterable[str]) -> None:
    """Keeps the old file's permissions. Long text may come in pieces."""
    pieces = (
        piece.encode(errors="backslashreplace")
        for piece in ([text] if isinstance(text, str) else text)
    )
    try:
        if Path(path).exists() and not Path(path).is_file():  # a device or a pipe is not ours
            with open(path, "wb") as file:
                file.writelines(pieces)
        else:
            refuse_overwriting(path)
            _replace(Path(os.path.realpath(path)), pieces)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; choose another place") from None


def refuse_overwriting(output: str | Path | None, *inputs: str | Path | None) -> None:
    """Call it before long work: it refuses at once what could not be written afterwards."""
    if not output:
        return
    for source in inputs:
        if source and _is_same_file(output, source):
            raise InputError(
                f"{output}: this would overwrite {source}; give the output another name"
            )
    if os.path.isdir(output):
        raise InputError(f"{output}: Is a directory; name a file")
    if not os.path.isdir(Path(output).parent):
        raise InputError(f"{output}: No such file or directory; make its folder first")
    if _is_flight_log(output):
        raise InputError(
            f"{output}: this is a flight log, and a log is never overwritten; choose another name"
        )
    if os.path.isfile(output) and not os.access(output, os.W_OK):
        raise InputError(f"{output}: the file is read-only; choose another name")


def _replace(target: Path, pieces: Iterable[bytes]) -> None:
    draft = target.with_name(f".pitotwatch-{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _is_same_file(one: str | Path, other: str | Path) -> bool:
    try:
        return os.path.samefile(one, other)  # this sees through links and letter case
    except (OSError, ValueError):
        return os.path.realpath(one) == os.path.realpath(other)


def _is_flight_log(path: str | Path) -> bool:
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return False
    with open(path, "rb") as file:
        return _LOG_RECORD.search(file.read(_SNIFFED_BYTES)) is not None
