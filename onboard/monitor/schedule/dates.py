"""When the planned inspections fall, and how they give way to a shrinking budget."""

from onboard.events import EventLog
from onboard.monitor.verdicts.probe import Probe

NEVER = -1


class Schedule:
    """Fixed dates. If unplanned looks leave too few for them all, the least useful go."""

    def __init__(self, dates_ms: list[int], events: EventLog) -> None:
        self._dates_ms = dates_ms
        self._events = events
        self._kept = bytearray(b"\x01" * len(dates_ms))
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
        kept = self._kept
        return [self._first] + [i for i in range(self._first, len(kept)) if not kept[i]]

    def restore(self, snapshot: list[int]) -> None:
        for index in range(len(self._kept)):
            if self._kept[index] and (index < snapshot[0] or index in snapshot[1:]):
                self._strike(index)

    def _strike_due(self, now_ms: int) -> None:
        while self._remaining and self._dates_ms[self._first] <= now_ms:
            self._strike(self._first)

    def _strike(self, index: int) -> None:
        self._kept[index] = 0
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
