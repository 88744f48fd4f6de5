"""Finding and opening a board's serial port."""

from collections.abc import Iterator
from contextlib import contextmanager

import serial
from serial.tools import list_ports

from host.errors import BoardError
from host.link.board import Board

_MICROPYTHON_PICO = (0x2E8A, 0x0005)  # USB vendor and product


@contextmanager
def connect(port: str | None = None) -> Iterator[Board]:
    """`port` is a device or a pyserial URL. It may be left out if exactly one board is attached."""
    name = port or _only_board()
    try:
        opened = serial.serial_for_url(name, 115_200, timeout=0.1, write_timeout=2, exclusive=True)
    except (OSError, ValueError) as error:
        raise BoardError(f"cannot open port {name} ({error}); check the cable and --port") from None
    with opened:
        yield Board(opened)


def _only_board() -> str:
    found = [
        port.device for port in list_ports.comports() if (port.vid, port.pid) == _MICROPYTHON_PICO
    ]
    if not found:
        raise BoardError("no board is attached; plug one in, or name its port with --port")
    if len(found) > 1:
        raise BoardError(f"several boards are attached ({', '.join(found)}); choose with --port")
    return found[0]
