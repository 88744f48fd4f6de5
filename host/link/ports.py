"""Finding and opening a board's serial port."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

import serial
from serial.tools import list_ports

from host.errors import BoardError
from host.link.board import Board

_MICROPYTHON_PICO = (0x2E8A, 0x0005)  # USB vendor and product
_MENDS: dict[int | None, str] = {
    errno.EACCES: "close what else uses it; on Linux, join the group that owns it (dialout)",
    errno.EAGAIN: "close the program that uses it",
}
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
        mend = _MENDS.get(getattr(error, "errno", None), "check the cable and --port")
        raise BoardError(f"cannot open port {name} ({error}); {mend}") from None


def attached_boards() -> list[str]:
    return [
        port.device for port in list_ports.comports() if (port.vid, port.pid) == _MICROPYTHON_PICO
    ]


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
