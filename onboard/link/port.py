"""The USB serial port, used so that no host can stall the sampling."""

import select
import sys
import time

from onboard.link.framing import SEQUENCE_MODULUS, LineReader, frame

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _mpy_shed.time_mp import _TicksUs

_MAX_BACKLOG_BYTES = 2048
_BYTES_A_TURN = 256


class Port:
    """Reads and writes a byte at a time: a poll promises no more, and anything else can block."""

    def __init__(self) -> None:
        self.reader = LineReader()
        self._input = sys.stdin.buffer
        self._output = sys.stdout.buffer
        self._readable = select.poll()
        self._readable.register(sys.stdin, select.POLLIN)
        self._writable = select.poll()
        self._writable.register(sys.stdout, select.POLLOUT)
        self._byte = bytearray(1)
        self._received = bytearray(_BYTES_A_TURN)
        self._backlog = b"\n"  # ends whatever half line the host still holds
        self._sent = 0
        self._sequence = 0

    def backlog_bytes(self) -> int:
        return len(self._backlog) - self._sent

    def send(self, text: str) -> None:
        """Drops the line if the host is not reading. The gap in the sequence shows it."""
        self._sequence = (self._sequence + 1) % SEQUENCE_MODULUS
        if self.backlog_bytes() < _MAX_BACKLOG_BYTES:
            self._backlog = self._backlog[self._sent :] + frame(self._sequence, text)
            self._sent = 0

    def skip(self) -> None:
        self._sequence = (self._sequence + 1) % SEQUENCE_MODULUS

    def receive(self, deadline_us: "_TicksUs") -> list[tuple[int, list[str]]] | None:
        count, byte = 0, self._byte
        while count < _BYTES_A_TURN and _ready(self._readable):
            self._input.readinto(byte)  # type: ignore[union-attr]  # the stubs lack it
            self._received[count] = byte[0]
            count += 1
            if not count & 15 and time.ticks_diff(deadline_us, time.ticks_us()) <= 0:
                break
        return self.reader.feed(bytes(self._received[:count])) if count else None

    def transmit(self, deadline_us: "_TicksUs") -> None:
        backlog, byte, write = self._backlog, self._byte, self._output.write
        sent, end = self._sent, len(backlog)
        while sent < end and _ready(self._writable):
            byte[0] = backlog[sent]
            write(byte)
            sent += 1
            if not sent & 15 and time.ticks_diff(deadline_us, time.ticks_us()) <= 0:
                break
        self._sent = sent


def _ready(poller: "select.poll") -> bool:
    for _ in poller.ipoll(0):
        return True
    return False
