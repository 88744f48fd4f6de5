"""When garbage is collected, which takes a Pico over 20 ms, and where the calls' frames go.

A call to a larger function borrows its frame from the heap, searching from the lowest gap up. If
the only room is far up, each such call takes 0.3 ms. So `main` sets a room aside at the bottom,
which is emptied once all is loaded.
"""

import gc

_WORD_BYTES = 4
_MOST_LITTERED_BEATS = 20
_QUIET_BEATS = 3  # after the host's last request


class Heap:
    def __init__(self, room: list[None], beyond_room: int) -> None:
        """`beyond_room` is the first address above it."""
        self._beyond_room = beyond_room
        self._room = beyond_room - _WORD_BYTES * len(room)
        self._littered_beats = self._beats_to_wait = 0
        room.clear()
        self.collect()  # or what loading left behind would force one at a worse moment

    def expect_garbage(self) -> None:
        """Fills the room until the next collection, so that nothing lasting settles in it."""
        self._beats_to_wait = _QUIET_BEATS
        _fill_gaps_below(self._beyond_room)

    def step(self, littered: bool) -> None:
        """Once a beat. In steady flight there is no garbage, and it never collects."""
        if self._beats_to_wait:
            self._beats_to_wait -= 1
            if not self._beats_to_wait:
                self.collect()
                return
            littered = True
        if littered:
            self._littered_beats += 1
            if self._littered_beats == _MOST_LITTERED_BEATS:
                self.collect()

    def collect(self) -> None:
        self._littered_beats = 0
        gc.collect()
        self.free_bytes: int = gc.mem_free() if hasattr(gc, "mem_free") else 0
        _fill_gaps_below(self._room)


def _fill_gaps_below(address: int) -> None:
    while id(object()) < address:
        pass
