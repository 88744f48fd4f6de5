"""Files on the board's flash. A power cut leaves the old content or the new, never a mix."""

import json
import os
from binascii import crc32

from onboard.documents import Document, RefusalError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_HEADER = b"pitotwatch 1 %08x\n"


def _path(name: str) -> str:
    return name + ".pw"


def save(name: str, content: bytes | bytearray) -> None:
    draft = _path("draft")
    with open(draft, "wb") as file:
        file.write(_HEADER % crc32(content))
        file.write(content)
    os.rename(draft, _path(name))


def load(name: str) -> bytes | None:
    """None if nothing is stored under the name."""
    try:
        with open(_path(name), "rb") as file:
            header = file.readline()
            # With no size it would grow piece by piece, and need far more room in the heap.
            content: bytes = file.read(os.stat(_path(name))[6] - len(header))
    except OSError:
        return None
    if header != _HEADER % crc32(content):
        raise RefusalError("the stored %s is damaged" % name)
    return content


def pieces(name: str, size: int) -> "Iterator[bytes]":
    """As `load`, where the heap may have no room for the whole. None come if it is damaged."""
    try:
        with open(_path(name), "rb") as file:
            header, crc = file.readline(), 0
            while piece := file.read(size):
                crc = crc32(piece, crc)
            file.seek(len(header))
            while header == _HEADER % crc and (piece := file.read(size)):
                yield piece
    except OSError:
        return


def set_aside(name: str) -> None:
    """Keeps a file that this firmware cannot read from being overwritten."""
    os.rename(_path(name), name + ".bad")


def parse(content: bytes | bytearray) -> Document:
    try:
        return Document(json.loads(content))  # type: ignore[type-var]  # the stubs lack it
    except (ValueError, RuntimeError):  # the latter is nesting deeper than the stack
        raise RefusalError("this is not a JSON document")
