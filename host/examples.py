"""The example files."""

from pathlib import Path

from host.errors import InputError
from host.files.atomic import write_atomically


def examples_folder() -> Path:
    """A wheel carries them inside this package; a checkout has them at its top."""
    package = Path(__file__).parent
    packaged = package / "example_files"
    return packaged if packaged.is_dir() else package.parent / "examples"


def write_examples(folder: Path) -> tuple[list[str], list[str]]:
    """The names that were written, and those that were taken already."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}; name a folder that you can write") from None
    names = sorted(path.name for path in examples_folder().iterdir() if path.is_file())
    kept = [name for name in names if (folder / name).exists() or (folder / name).is_symlink()]
    written = [name for name in names if name not in kept]
    for name in written:
        write_atomically(folder / name, (examples_folder() / name).read_text("utf-8"))
    return written, kept
