"""Where the example files are."""

from pathlib import Path


def examples_folder() -> Path:
    """A wheel carries them inside this package; a checkout has them at its top."""
    package = Path(__file__).parent
    packaged = package / "example_files"
    return packaged if packaged.is_dir() else package.parent / "examples"
