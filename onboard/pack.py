"""Makes the firmware importable from one file. `flash` puts both at the top of the flash.

LittleFS takes milliseconds to look for a file, and each import looks several times. From a file
for each module, a restart in flight would take over a second.
"""

import io
import json
import sys

import vfs

_FILE, _FOLDER = 0x8000, 0x4000
_NO_SUCH_FILE = 2


class Pack:
    """As much of a file system as `import` needs. The file is a line of JSON, which gives each
    path its start and size (a folder has neither), and then the modules."""

    def __init__(self) -> None:
        self._file = open("onboard.pack", "rb")  # noqa: SIM115
        self._places: dict[str, list[int]] = json.loads(self._file.readline())
        self._start = self._file.tell()

    def mount(self, readonly: bool, format_it: bool) -> None:
        """There is nothing to prepare."""

    def umount(self) -> None:
        self._file.close()

    def ilistdir(self, path: str) -> object:
        return iter(())

    def stat(self, path: str) -> tuple[int, ...]:
        if path not in self._places:
            raise OSError(_NO_SUCH_FILE)
        return (_FILE if self._places[path] else _FOLDER,) + (0,) * 9

    def open(self, path: str, mode: str) -> io.BytesIO:
        start, size = self._places[path]
        self._file.seek(self._start + start)
        return io.BytesIO(self._file.read(size))


vfs.mount(Pack(), "/pack")
sys.path.insert(0, "/pack")
