"""`sim --serve` in a process of its own, for checks that need a port."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def served(scenario: Path, *options: str | Path) -> Iterator[str]:
    """Yields the port."""
    with served_with_uarts(scenario, 0, *options) as ports:
        yield ports["board"]


@contextmanager
def served_with_uarts(scenario: Path, uarts: int, *options: str | Path) -> Iterator[dict[str, str]]:
    """Yields the board's port and those of that many UARTs, by name."""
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
            lines = [server.stdout.readline().split() for _ in range(1 + uarts) if server.stdout]
            if not all(lines):
                raise RuntimeError("the emulator did not start")
            yield {"board": lines[0][0]} | {words[0]: words[1] for words in lines[1:]}
        finally:
            server.terminate()
