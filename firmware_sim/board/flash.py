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

    def open(self, name: str, mode: str = "r") -> object:
        return _Draft(self, _inside(name)) if "w" in mode else _real_open(_inside(name), mode)

    def rename(self, old: str, new: str) -> None:
        self.stat(old)
        self.wait_for_commit()
        getattr(os, "replace", os.rename)(_inside(old), _inside(new))

    def stat(self, name: str) -> tuple[float, ...]:
        return tuple(os.stat(_inside(name)))

    def listdir(self, name: str = "") -> list[str]:
        return os.listdir(_inside(name))

    def ilistdir(self, name: str = "") -> list[tuple[str, int, int, float]]:
        found = [(entry, self.stat(name + "/" + entry)) for entry in self.listdir(name)]
        return [(entry, int(status[0]) & 0xF000, 0, status[6]) for entry, status in found]

    def mkdir(self, name: str) -> None:
        os.mkdir(_inside(name))

    def rmdir(self, name: str) -> None:
        os.rmdir(_inside(name))

    def remove(self, name: str) -> None:
        os.remove(_inside(name))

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
        self.close()

    def close(self) -> None:
        self._flash.wait_for_commit()
        with _real_open(self._name, "wb") as file:
            file.write(self._content)


def _inside(name: str) -> str:
    """The board's root is the working directory."""
    return "/".join(["."] + [part for part in name.split("/") if part not in ("", "..")])
