"""The received bytes that a parser has not finished with."""

from onboard.buffers import copy

CHUNK_BYTES = 256  # the most that one turn takes in: all that 115,200 baud brings at 50 Hz
_SIZE = CHUNK_BYTES + 280  # and the longest MAVLink frame


class Window:
    def __init__(self) -> None:
        self.data = bytearray(_SIZE)
        self.start = self.end = 0

    def feed(self, chunk: bytearray, count: int) -> None:
        """Up to `CHUNK_BYTES`. If the parser has fallen behind, the old bytes make way."""
        held = self.end - self.start
        if not held or held + count > _SIZE:
            self.start = self.end = 0
        elif self.end + count > _SIZE:
            copy(self.data, 0, self.data, self.start, self.end)
            self.start, self.end = 0, held
        self.end = copy(self.data, self.end, chunk, 0, count)
