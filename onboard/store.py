"""Files on the board's flash. A power cut leaves the old content or the new, never a mix."""

import json
import os
from binascii import crc32

from onboard.documents import Document, RefusalError

_HEADER = b"pitotwatch 1 %08x\n"


def _path(name: str) -> str:
    return name + ".pw"


def save(name: str, content: bytes) -> None:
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
            content: bytes = file.read()
    except OSError:
        return None
    if header != _HEADER % crc32(content):
        raise RefusalError("the stored %s is damaged" % name)
    return content


def set_aside(name: str) -> None:
    """Keeps a file that this firmware cannot read from being overwritten."""
    os.rename(_path(name), name + ".bad")


def parse(content: bytes) -> Document:
    try:
        return Document(json.loads(content))
    except (ValueError, RuntimeError):  # the latter is nesting deeper than the stack
        raise RefusalError("this is not a JSON document")
