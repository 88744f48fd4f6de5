"""Fixed dates for a plan that limits its gaps."""

from onboard.documents import RefusalError
from onboard.events import EventLog
from onboard.monitor.schedule.dates import NEVER, Schedule
from onboard.monitor.verdicts.probe import Probe


class EvenSchedule(Schedule):
    """While too few looks are left for the dates, it spreads them evenly to the plan's end.

    Dropping a date instead would join two gaps into one.
    """

    def __init__(self, dates_ms: list[int], events: EventLog) -> None:
        super().__init__(dates_ms, events)
        self._next_ms = dates_ms[0]
        self._place = [0, 0]

    def next_ms(self) -> int:
        return self._next_ms

    def looked(self, now_ms: int, probes: list[Probe], looks_left: int) -> None:
        self._strike_due(now_ms)
        if self._remaining <= looks_left:
            self._next_ms = self._dates_ms[self._first] if self._remaining else NEVER
            return
        if now_ms < self._next_ms:
            self._events.record("look_dropped", 0, self._next_ms)
        self._next_ms = NEVER
        if looks_left:
            self._next_ms = now_ms + (self._dates_ms[-1] - now_ms) // looks_left
            self._events.record("look_chosen", 0, self._next_ms)

    def snapshot(self) -> list[int]:
        self._place[0], self._place[1] = self._first, self._next_ms
        return self._place

    def restore(self, snapshot: list[int]) -> None:
        if len(snapshot) != 2:
            raise RefusalError("the stored schedule is not this plan's")
        super().restore(snapshot[:1])
        self._next_ms = snapshot[1]
