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
# A poll promises room for one byte, and a write that finds too little stalls for 500 ms. But
# the USB buffer holds 256 bytes and is emptied 64 at a time. So while every write is one block,
# room for a byte is room for a block. Lines are padded to whole blocks.
_BLOCK_BYTES = 32
# With the cable pulled or the host asleep, the poll says yes whatever the room, and each write
# would stall. After one has, nothing is written until the host is heard from.
_STALLED_US = 100_000
_HURRIED_TURNS = 4
_DRAIN_US = 1000  # a host takes at least one packet in this time


class Port:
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
        self._backlog = b" " * (_BLOCK_BYTES - 1) + b"\n"  # ends any half line at the host
        self._sent = 0
        self._sequence = 0
        self._muted = False
        self._hurried_turns = 0

    def backlog_bytes(self) -> int:
        return len(self._backlog) - self._sent

    def send(self, text: str) -> None:
        """Drops the line if the host is not reading. The gap in the sequence shows it."""
        self._sequence = (self._sequence + 1) % SEQUENCE_MODULUS
        if self.backlog_bytes() < _MAX_BACKLOG_BYTES:
            self._backlog = self._backlog[self._sent :] + frame(self._sequence, text, _BLOCK_BYTES)
            self._sent = 0

    def hurry(self) -> None:
        """For a few turns, the spare time is spent waiting for room. Otherwise a download would
        get one buffer a turn."""
        self._hurried_turns = _HURRIED_TURNS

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
        if not count:
            return None
        self._muted = False
        return self.reader.feed(bytes(self._received[:count]))

    def transmit(self, deadline_us: "_TicksUs") -> None:
        if self._hurried_turns:
            self._hurried_turns -= 1
        while self._sent < len(self._backlog) and not self._muted:
            if not _ready(self._writable):
                spare_us = time.ticks_diff(deadline_us, time.ticks_us())
                if not self._hurried_turns or spare_us < _DRAIN_US:
                    break
                time.sleep_us(_DRAIN_US)
                continue
            began_us = time.ticks_us()
            self._output.write(self._backlog[self._sent : self._sent + _BLOCK_BYTES])
            self._sent += _BLOCK_BYTES
            self._muted = time.ticks_diff(time.ticks_us(), began_us) > _STALLED_US
            if time.ticks_diff(deadline_us, time.ticks_us()) <= 0:
                break


def _ready(poller: "select.poll") -> bool:
    for _ in poller.ipoll(0):
        return True
    return False
