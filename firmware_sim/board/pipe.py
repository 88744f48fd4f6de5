"""The board's end of the pipe to the emulator's host process."""

import struct
import sys

from firmware_sim.board.wire import FROM_BOARD, TO_BOARD


def exchange(kind: int, now_us: int, payload: bytes) -> tuple[int, bytes]:
    sys.stdout.buffer.write(struct.pack(FROM_BOARD, kind, now_us, len(payload)) + payload)
    sys.stdout.buffer.flush()
    header = sys.stdin.buffer.read(struct.calcsize(TO_BOARD))
    if not header:
        sys.exit(0)
    until_us, size = struct.unpack(TO_BOARD, header)
    return until_us, sys.stdin.buffer.read(size) if size else b""
