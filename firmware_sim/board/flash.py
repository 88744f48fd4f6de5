"""The Pico's flash, kept in a folder: data commit on close, and an erase halts everything."""

import os
import random

from firmware_sim.board.clock import Clock

_real_open = open
_PROGRAM_US = 1000
_COMMITS_AN_ERASE = 12  # a 4 kB block holds sixteen 256-byte pages


class Flash:
    """Stands in for `os` and `open`. The power can fail while it waits."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._commits = 0

    def open(self, name: str, mode: str) -> object:
        return _Draft(self, name) if "w" in mode else _real_open(name, mode)

    def rename(self, old: str, new: str) -> None:
        os.stat(old)
        self.wait_for_commit()
        getattr(os, "replace", os.rename)(old, new)

    def wait_for_commit(self) -> None:
        self._commits += 1
        erases = self._commits % _COMMITS_AN_ERASE == 0
        self._clock.sleep_us(45_000 + 1000 * random.getrandbits(8) if erases else _PROGRAM_US)


class _Draft:
    def __init__(self, flash: Flash, name: str) -> None:
        self._flash = flash
        self._name = name
        self._content = b""
        _real_open(name, "wb").close()

    def __enter__(self) -> "_Draft":
        return self

    def write(self, data: bytes | str) -> None:
        self._content += data.encode() if isinstance(data, str) else data

    def __exit__(self, *raised: object) -> None:
        self._flash.wait_for_commit()
        with _real_open(self._name, "wb") as file:
            file.write(self._content)
