"""`sim --serve` in a process of its own, for checks that need a port."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def served(scenario: Path, *options: str | Path) -> Iterator[str]:
    """Yields the port."""
    command: list[str | Path] = [
        sys.executable,
        "-m",
        "host.cli",
        "sim",
        "--serve",
        scenario,
        *options,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            port = server.stdout.readline().strip() if server.stdout else ""
            if not port:
                raise RuntimeError("the emulator did not start")
            yield port
        finally:
            server.terminate()
