"""Finding and opening a board's serial port."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

import serial

from host.errors import BoardError
from host.link.board import Board
from host.link.session import BusyError
from host.link.usb import attached_ids

INSTALL_MICROPYTHON = (
    "To install MicroPython 1.28, hold BOOTSEL while you plug the Pico in, and copy the .uf2 file "
    "from https://micropython.org/download/RPI_PICO/ to the drive RPI-RP2. Then run "
    "`pitotwatch flash`."
)


@contextmanager
def connect(port: str | None = None) -> Iterator[Board]:
    """`port` is a device or a pyserial URL. It may be left out if exactly one board is attached."""
    with open_port(port or only_board()) as opened:
        yield Board(opened)


def open_port(name: str) -> serial.SerialBase:
    try:
        return serial.serial_for_url(name, 115_200, timeout=0.1, write_timeout=2, exclusive=True)
    except (OSError, ValueError) as error:
        code = getattr(error, "errno", None)
        # Windows denies access to a port that is open, and pyserial passes that on only as text.
        if code in (errno.EAGAIN, errno.EBUSY) or (not code and "PermissionError" in str(error)):
            raise BusyError(name) from None
        mend = "check the cable and --port"
        if code == errno.EACCES:
            mend = "join the group that owns it (dialout on most Linux systems), and log in again"
        raise BoardError(f"cannot open port {name} ({error}); {mend}") from None


def attached_boards() -> list[str]:
    return list(attached_ids())


def only_board() -> str:
    found = attached_boards()
    if not found:
        raise BoardError(
            "no board with MicroPython is attached; plug one in, or name its port with --port. "
            + INSTALL_MICROPYTHON
        )
    if len(found) > 1:
        raise BoardError(f"several boards are attached ({', '.join(found)}); choose with --port")
    return found[0]
