"""The USB serial port, used so that no host can stall the sampling."""

import select
import sys
from time import sleep_us, ticks_diff, ticks_us

from onboard.buffers import copy
from onboard.link.framing import SEQUENCE_MODULUS, LineReader, frame
from onboard.link.writing import LONGEST_LINE_BYTES, crc_table, put_fields, seal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _mpy_shed.time_mp import _TicksUs

_MAX_BACKLOG_BYTES = 2048
ROOM_BYTES = 256  # with more than this waiting, new telemetry would arrive stale
_BYTES_A_TURN = 256
# A poll promises room for one byte, and a write that finds too little stalls for 500 ms. But
# the USB buffer holds 256 bytes and is emptied 64 at a time. So while every write is one block,
# room for a byte is room for a block. Lines are padded to whole blocks.
_BLOCK_BYTES = 64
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
        self.line = bytearray(b" " * (ROOM_BYTES + LONGEST_LINE_BYTES))  # after the backlog
        self.line[_BLOCK_BYTES - 1] = ord("\n")  # ends any half line at the host
        self._sent, self._end = 0, _BLOCK_BYTES
        self._sequence = [0]
        self._crc_table = crc_table()
        self._muted = False
        self._hurried_turns = 0

    def backlog_bytes(self) -> int:
        return self._end - self._sent

    def send(self, text: str) -> None:
        """Drops the line if the host is not reading. The gap in the sequence shows it."""
        self.skip()
        if self.backlog_bytes() < _MAX_BACKLOG_BYTES:
            framed, start = frame(self._sequence[0], text, _BLOCK_BYTES), self._close_up()
            self._end += len(framed)
            self.line[start : self._end] = framed

    def begin_line(self) -> int:
        """Only with under `ROOM_BYTES` waiting. Returns where in `line` the words go."""
        self.skip()
        return put_fields(self.line, self._close_up(), b"%d ", 3, self._sequence)

    def end_line(self, end: int) -> None:
        self._end = seal(self.line, self._end, end, _BLOCK_BYTES, self._crc_table)

    def _close_up(self) -> int:
        self._end = copy(self.line, 0, self.line, self._sent, self._end)
        self._sent = 0
        return self._end

    def hurry(self) -> None:
        """For a few turns, the spare time is spent waiting for room. Otherwise a download would
        get one buffer a turn."""
        self._hurried_turns = _HURRIED_TURNS

    def skip(self) -> None:
        self._sequence[0] = (self._sequence[0] + 1) % SEQUENCE_MODULUS

    def receive(self, deadline_us: "_TicksUs") -> list[tuple[int, list[str]]] | None:
        for _ in self._readable.ipoll(0):
            return self._read(deadline_us)
        return None

    def _read(self, deadline_us: "_TicksUs") -> list[tuple[int, list[str]]]:
        count, byte = 0, self._byte
        while count < _BYTES_A_TURN and _ready(self._readable):
            self._input.readinto(byte)  # type: ignore[union-attr]  # the stubs lack it
            self._received[count] = byte[0]
            count += 1
            if not count & 15 and ticks_diff(deadline_us, ticks_us()) <= 0:
                break
        self._muted = False
        return self.reader.feed(bytes(self._received[:count]))

    def transmit(self, deadline_us: "_TicksUs") -> None:
        if self._hurried_turns:
            self._hurried_turns -= 1
        while self._sent < self._end and not self._muted:
            if not _ready(self._writable):
                spare_us = ticks_diff(deadline_us, ticks_us())
                if not self._hurried_turns or spare_us < _DRAIN_US:
                    break
                sleep_us(_DRAIN_US)
                continue
            began_us = ticks_us()
            # A stream's `write` takes a start and a size, where a slice would allocate.
            self._output.write(self.line, self._sent, _BLOCK_BYTES)  # type: ignore[call-overload]
            self._sent += _BLOCK_BYTES
            now_us = ticks_us()
            self._muted = ticks_diff(now_us, began_us) > _STALLED_US
            if ticks_diff(deadline_us, now_us) <= 0:
                break


def _ready(poller: "select.poll") -> bool:
    for _ in poller.ipoll(0):
        return True
    return False
