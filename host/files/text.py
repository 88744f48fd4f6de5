"""A user's text file, in the encodings that Notepad and spreadsheets save."""

import codecs
from pathlib import Path

from host.errors import InputError


def read_text(path: str | Path, max_megabytes: int) -> str:
    try:
        with open(path, "rb") as file:
            data = file.read(max_megabytes * 1_000_000 + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the file's name") from None
    if len(data) > max_megabytes * 1_000_000:
        raise InputError(f"{path}: over the limit of {max_megabytes} MB; cut it down")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if wide else ("utf-8-sig", "cp1252"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{path}: not a text file; save it as UTF-8 text")
