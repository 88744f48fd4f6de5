"""When the planned inspections fall, and how they give way to a shrinking budget."""

from onboard.documents import RefusalError
from onboard.events import EventLog
from onboard.monitor.verdicts.probe import Probe

NEVER = -1
_BITS = 27  # of a snapshot's numbers, which then take four bytes each in a recording
_AS_BITS = -1


class Schedule:
    """Fixed dates. If unplanned looks leave too few for them all, the least useful go."""

    def __init__(self, dates_ms: list[int], events: EventLog) -> None:
        self._dates_ms = dates_ms
        self._events = events
        self._kept = bytearray(b"\x01" * len(dates_ms))
        self._snapshot = [_AS_BITS] + [0] * (len(dates_ms) // _BITS + 1)
        self._first = 0
        self._remaining = len(dates_ms)

    def next_ms(self) -> int:
        return self._dates_ms[self._first] if self._remaining else NEVER

    def looked(self, now_ms: int, probes: list[Probe], looks_left: int) -> None:
        """Called on arming and after every look. Any look serves for the dates that are due."""
        self._strike_due(now_ms)
        while self._remaining > looks_left:
            index = self._least_useful(now_ms)
            self._events.record("look_dropped", 0, self._dates_ms[index])
            self._strike(index)

    def snapshot(self) -> list[int]:
        """A bit for each date that is struck. The list is the same one every time."""
        return self._snapshot

    def restore(self, snapshot: list[int]) -> None:
        """It may also be the first date that is left, and then those struck after it."""
        first, rest = snapshot[0], snapshot[1:]
        if first == _AS_BITS and len(snapshot) != len(self._snapshot):
            raise RefusalError("the stored schedule is not this plan's")
        for index in range(len(self._kept)):
            if first == _AS_BITS:
                is_struck = rest[index // _BITS] >> index % _BITS & 1 == 1
            else:
                is_struck = index < first or index in rest
            if self._kept[index] and is_struck:
                self._strike(index)

    def _strike_due(self, now_ms: int) -> None:
        while self._remaining and self._dates_ms[self._first] <= now_ms:
            self._strike(self._first)

    def _strike(self, index: int) -> None:
        self._kept[index] = 0
        self._snapshot[1 + index // _BITS] |= 1 << index % _BITS
        self._remaining -= 1
        while self._first < len(self._kept) and not self._kept[self._first]:
            self._first += 1

    def _least_useful(self, now_ms: int) -> int:
        """Dropping a date delays what crossed in the gap before it by the gap after it.

        The final date has no gap after it, and goes last.
        """
        scale_ms = (self._dates_ms[-1] >> 14) + 1
        cheapest, least_loss = self._first, -1
        before_ms, candidate = now_ms, self._first
        for index in range(self._first + 1, len(self._kept)):
            if self._kept[index]:
                date_ms, after_ms = self._dates_ms[candidate], self._dates_ms[index]
                loss = ((date_ms - before_ms) // scale_ms) * ((after_ms - date_ms) // scale_ms)
                if least_loss < 0 or loss < least_loss:
                    cheapest, least_loss = candidate, loss
                before_ms, candidate = date_ms, index
        return cheapest
