"""The one way out: a file replaces only its own kind, and a failure leaves the old one whole."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from host.errors import InputError
from host.files.kinds import Kind, kind_of, kind_of_file


def write_atomically(
    path: str | Path, content: str | bytes | Iterable[str], kind: Kind | None = None
) -> None:
    """Keeps the old file's permissions. Long text may come in pieces.

    `kind` is needed only where the content, or its first piece, may not show it.
    """
    pieces = (
        piece if isinstance(piece, bytes) else piece.encode(errors="backslashreplace")
        for piece in ([content] if isinstance(content, str | bytes) else content)
    )
    with _writing(path):
        first = next(pieces, b"")
        if _is_device(path):
            with open(path, "wb") as file:
                file.writelines(chain([first], pieces))
        else:
            check_output(path, kind or kind_of(first))
            _replace(Path(os.path.realpath(path)), chain([first], pieces))


def check_output(path: str | Path, *kinds: Kind) -> None:
    """Refuses before long work what could not be written after it. `kinds` may be replaced."""
    if os.path.isdir(path):
        raise InputError(f"{path}: Is a directory; name a file")
    if _is_device(path):
        return
    target = Path(os.path.realpath(path))
    if not os.path.isdir(target.parent):
        raise InputError(f"{path}: No such file or directory; make its folder first")
    with _writing(path):
        if exists := os.path.lexists(target):
            _check_replacing(path, kinds)
        _try_creating(_draft_of(target) if exists else target)


def refuse_overwriting(output: str | Path | None, *inputs: str | Path | None) -> None:
    for source in inputs:
        if output and source and _is_same_file(output, source) and not _is_device(output):
            raise InputError(
                f"{output}: this would overwrite {source}; give the output another name"
            )


def _is_same_file(one: str | Path, other: str | Path) -> bool:
    try:
        return os.path.samefile(one, other)  # this sees through links and letter case
    except (OSError, ValueError):
        return os.path.realpath(one) == os.path.realpath(other)


def _check_replacing(path: str | Path, kinds: tuple[Kind, ...]) -> None:
    old = kind_of_file(path)
    if old is Kind.LOG:
        raise InputError(
            f"{path}: this is a flight log, and a log is never overwritten; choose another name"
        )
    if Kind.LOG in kinds:
        raise InputError(f"{path}: it exists, and a log never overwrites; choose another name")
    if old is Kind.FOREIGN or old not in (Kind.EMPTY, *kinds):
        new = f" with {kinds[0]}" if kinds and kinds[0] is not Kind.FOREIGN else ""
        raise InputError(
            f"{path}: this would overwrite {old}{new}; choose another name, or remove it first"
        )
    if not (os.access(path, os.W_OK) and os.stat(path).st_mode & 0o222):  # root may write anything
        raise InputError(f"{path}: the file is read-only; choose another name")


@contextmanager
def _writing(path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; choose another place") from None


def _is_device(path: str | Path) -> bool:
    """Or a pipe. Neither is ours to replace."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _try_creating(path: Path) -> None:
    """Permissions alone say nothing of a read-only disk, a name that it cannot hold, or Windows."""
    path.touch(exist_ok=False)
    path.unlink()


def _draft_of(target: Path) -> Path:
    return target.with_name(f".pitotwatch-{secrets.token_hex(8)}.tmp")


def _replace(target: Path, pieces: Iterable[bytes]) -> None:
    draft = _draft_of(target)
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
