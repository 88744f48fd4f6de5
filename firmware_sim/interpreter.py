"""Which Python runs the firmware."""

import importlib.util
import sys
from pathlib import Path

_SOURCE_ROOT = Path(__file__).resolve().parent.parent
HEAP_SIZE = "4M"


def has_micropython() -> bool:
    return importlib.util.find_spec("micropython_module") is not None


def command(program: str, micropython: bool) -> list[str]:
    """Runs `program` with this project's packages on the path."""
    program = f"import sys; sys.path.insert(0, {str(_SOURCE_ROOT)!r})\n{program}"
    if not micropython:
        return [sys.executable, "-c", program]
    launcher = "import sys, micropython; sys.exit(micropython.main())"
    return [sys.executable, "-c", launcher, "-X", f"heapsize={HEAP_SIZE}", "-c", program]
