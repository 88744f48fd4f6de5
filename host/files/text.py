"""A user's file as bytes, or as text in the encodings that Notepad and spreadsheets save."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from host.errors import InputError
from host.files.problems import nearest

BACKSLASH_HINT = "write a file's path with / and not with a backslash"
_MARKS = {  # UTF-32's marks begin with UTF-16's, so they come first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile("[\0-\x08\x0e-\x19]")
# Text copied from a page or a word processor brings these, and no editor shows them.
_ODD_SPACE = re.compile(r"[^\S \t\n]|[\u200b-\u200f\u2060\ufeff]")
_QUOTED_OR_NOT = re.compile(
    r"""("{3}(?s:.*?)"{3}|'{3}(?s:.*?)'{3}|"(?:\\.|[^"\\\n])*+"?|'[^'\n]*+'?|#.*)|[^"'#]+"""
)


@contextmanager
def open_input(path: str | Path, max_megabytes: int | None) -> Iterator[BinaryIO]:
    """Refuses a file that is absent or too large before any of it is read."""
    try:
        if "\0" in str(path):
            raise FileNotFoundError(2, "No such file or directory")
        with open(path, "rb") as file:
            if max_megabytes:
                _check_size(path, os.fstat(file.fileno()).st_size, max_megabytes)
            yield file
    except OSError as error:
        name = str(path) if str(path).isprintable() else repr(str(path))
        raise InputError(f"{name}: {error.strerror}; {_opening_mend(Path(path), error)}") from None


def read_bytes(path: str | Path, max_megabytes: int) -> bytes:
    with open_input(path, max_megabytes) as file:
        # A pipe does not say its size.
        data = file.read(os.fstat(file.fileno()).st_size + 1)
        if not Path(path).is_file():
            data += file.read(max_megabytes * 1_000_000)
    _check_size(path, len(data), max_megabytes)
    return data


def read_text(path: str | Path, max_megabytes: int) -> str:
    return decode(read_bytes(path, max_megabytes), path)


def decode(data: bytes, path: str | Path) -> str:
    """Lines end with a line feed, whatever they ended with in the file."""
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" in text or _CONTROL.search(text, 0, 4096):
            break
        return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{path}: not a text file; save it as UTF-8 text")


def with_plain_spaces(settings: str) -> str:
    """Outside quotes and comments, a no-break or invisible space becomes a plain one."""
    if not _ODD_SPACE.search(settings):
        return settings
    return _QUOTED_OR_NOT.sub(lambda part: part[1] or _ODD_SPACE.sub(" ", part[0]), settings)


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return (encoding,)
    start = data[:200]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros):
            return (encoding,)
    # Digits are the same in every code page, so a wrong guess can only misspell a name.
    return ("utf-8", "cp1252", "latin-1")


def _check_size(path: str | Path, size_bytes: int, max_megabytes: int) -> None:
    if size_bytes > max_megabytes * 1_000_000:
        raise InputError(f"{path}: over the limit of {max_megabytes} MB; cut it down")


def _opening_mend(path: Path, error: OSError) -> str:
    # In TOML's double quotes, the \t of logs\test.csv has become a tab.
    if not str(path).isprintable() or (os.sep == "/" and "\\" in str(path)):
        return BACKSLASH_HINT
    if isinstance(error, FileNotFoundError) and os.access(path.parent, os.R_OK):
        beside = os.listdir(path.parent)[:1000]
        near = nearest(path.name, (name for name in beside if path.stem.lower() in name.lower()))
        if near and near != path.name:
            return f"did you mean {near}?"
    return "check the file's name"
