"""Replacing a file so that a failure leaves the old one whole."""

import os
from pathlib import Path

from host.errors import InputError


def write_atomically(path: str | Path, text: str) -> None:
    target = Path(path).resolve()
    draft = target.parent / f".{target.name}.{os.getpid()}.tmp"
    try:
        if target.exists() and not target.is_file():  # a device or a pipe is not ours to replace
            target.write_bytes(text.encode())
            return
        try:
            with open(draft, "wb") as file:
                file.write(text.encode())
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; choose another place") from None


def refuse_overwriting(output: str | Path | None, *inputs: str | Path | None) -> None:
    for source in filter(None, inputs):
        if output and Path(output).resolve() == Path(source).resolve():
            raise InputError(
                f"{output}: this would overwrite {source}; give the output another name"
            )
