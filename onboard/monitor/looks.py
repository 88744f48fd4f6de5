"""Sending the reference out and bringing it back, and the wear that this spends."""

from onboard.events import EventLog
from onboard.monitor.arbiter import Arbiter
from onboard.monitor.doubts import Doubts
from onboard.monitor.inspection import Inspection
from onboard.monitor.limits import Limits
from onboard.monitor.probe import Probe
from onboard.monitor.reference import Reference
from onboard.monitor.schedule.dates import NEVER, Schedule
from onboard.monitor.vote import Vote
from onboard.units import later_ms

PLANNED = "planned"
REQUESTED = "requested"
_ASKED_FOR = (PLANNED, REQUESTED)

_FAST_ENOUGH_MS = 1000
_FAST_ENOUGH_MARGIN_CMS = 50
_TOO_SLOW_BEATS = 4
_LONGEST_LOOK_MS = 10_000
# A servo that browns the board out would do so for ever, so after a restart each try is
# stored before it moves.
_MOST_ATTEMPTS = 2
_NOTICE_MS = 500


class Looks:
    def __init__(
        self,
        probes: list[Probe],
        reference: Reference,
        vote: Vote,
        limits: Limits,
        events: EventLog,
    ) -> None:
        self.arbiter = Arbiter(probes, reference, vote, limits)
        self.doubts = Doubts(probes, vote, limits, events)
        self.inspection = Inspection(probes, reference, self.arbiter, limits, events)
        self.schedule: Schedule | None = None  # None unless armed
        self.budget = self.used = 0
        self.reason = ""  # of the look under way
        self.restarted = False  # in this mission
        self.attempts = 0  # at the next planned look, since a restart
        self.requested = False  # the host wants a look
        self.paid = False  # this outing's wear is counted
        self.asked = False  # this outing has had its look
        self.changed = False  # there is something that a restart must not lose
        self._probes = probes
        self._reference = reference
        self._vote = vote
        self._limits = limits
        self._events = events
        self._fast_ms = self._slow_beats = self._look_ms = 0
        self._judging = self._announced = False

    def left(self) -> int:
        return max(self.budget - self.used, 0)

    def next_ms(self) -> int:
        return NEVER if self.schedule is None else self.schedule.next_ms()

    def step(self, elapsed_ms: int, mission_ms: int, air_cms: int) -> None:
        fast = air_cms >= self._limits.min_compare_cms + _FAST_ENOUGH_MARGIN_CMS
        self._fast_ms = min(self._fast_ms + elapsed_ms, _FAST_ENOUGH_MS) if fast else 0
        self.doubts.update(elapsed_ms)
        if self.reason:
            self._look_ms += elapsed_ms
            outcome = self._compare()
            if outcome:
                self._finish(outcome, mission_ms)
        else:
            reason = self._reason_to_look(mission_ms)
            if reason:
                self._start(reason, mission_ms)
        if self._reference.commanded_out and not self.reason and not self._needed_out(air_cms):
            self.recall()

    def end_mission(self) -> None:
        self.schedule = None
        self.attempts = 0
        self.requested = self.restarted = self._announced = False
        self.recall()

    def recall(self) -> None:
        self._reference.command(False)
        self.reason = ""
        self.paid = self.asked = False
        self.changed = True

    def _due(self, mission_ms: int) -> bool:
        return NEVER < self.next_ms() <= mission_ms

    def _reason_to_look(self, mission_ms: int) -> str:
        if self.schedule is None:
            return ""
        near = self.restarted and self._fast_ms and self._due(later_ms(mission_ms, _NOTICE_MS))
        if near and not self._announced:
            self._announced = self.changed = True
            self.attempts += 1
        elif self._due(mission_ms) and self._fast_ms == _FAST_ENOUGH_MS:
            return PLANNED
        if self.requested and self._fast_ms == _FAST_ENOUGH_MS:
            return REQUESTED
        if self.asked and not self._vote.voters:
            # It stands in for the fixed probes already. Fast air makes that an inspection.
            unpaid = not self.paid and self.left() and self._fast_ms == _FAST_ENOUGH_MS
            return "no_probe" if unpaid else ""
        return self.doubts.reason_to_look(self.left() == 1)

    def _start(self, reason: str, mission_ms: int) -> None:
        reference = self._reference
        if reason == PLANNED and self.attempts > _MOST_ATTEMPTS:
            self._events.record("conflict", reference.number, "restarts")
            self.used += 1
            self._close(False, None, mission_ms, True)
            return
        if reference.exposed or not reference.alive():
            # While the whole bus is silent the reference is not at fault: wait for it.
            if self._vote.voters:
                self._events.record("look_impossible", reference.number, reason)
                self.requested = False
                self._close(False, None, mission_ms, reason == PLANNED)
            return
        self.reason = reason
        self._judging = self.left() > 0
        self._slow_beats = self._look_ms = 0
        self.inspection.begin()
        self.changed |= reason != PLANNED
        self._events.record("look_started", 0, reason)
        reference.command(True)

    def _compare(self) -> str:
        """The outcome, once there is one."""
        arbiter = self.arbiter
        if arbiter.in_conflict() or self._look_ms > _LONGEST_LOOK_MS + self._reference.outing_ms:
            return "conflict"
        if not arbiter.believed:
            return ""
        if self._reference.channel.speed_cms < self._limits.min_compare_cms:
            self.inspection.begin()
            self._slow_beats += 1
            return "too_slow" if self._slow_beats >= _TOO_SLOW_BEATS else ""
        if not self.inspection.add_beat():
            return ""
        return "judged" if self._judging else "no_budget"

    def _finish(self, outcome: str, mission_ms: int) -> None:
        reference = self._reference
        planned = self.reason in _ASKED_FOR or self._due(mission_ms)
        # A look in slow air is free, so it is no reason to make the next symptom wait.
        found_something = outcome == "too_slow" and self.reason != "envelope"
        if outcome == "judged":
            self.inspection.judge(planned)
            found_something = self.inspection.found_worse
        elif outcome == "conflict":
            why = "jammed" if reference.falls_short() else reference.channel.symptom
            self._events.record("conflict", reference.number, why or "reads_low")
        wears = outcome == "judged" or (outcome == "conflict" and self._judging)
        if wears and (planned or not self.paid):
            self.paid = True
            self.used += 1
        self._events.record("look_ended", 0, outcome)
        if wears and not self.left():
            self._events.record("budget_spent")
        self.reason = ""
        self.asked = True
        self.requested = self.requested and outcome == "too_slow"
        reading_cms = reference.channel.speed_cms if reference.channel.measures else None
        self._close(found_something, reading_cms, mission_ms, wears)

    def _close(self, found: bool, reading_cms: int | None, mission_ms: int, counts: bool) -> None:
        self.doubts.looked(found, reading_cms)
        if counts and self.schedule is not None:
            self.schedule.looked(mission_ms, self._probes, self.left())
            self.changed = True
            self.attempts, self._announced = 0, False

    def _needed_out(self, air_cms: int) -> bool:
        if self.schedule is None:
            return False
        # Once out past its budget it is one more sensor: more outings would only wear it faster.
        worn_out = not self._judging and not self.paid and air_cms >= self._limits.min_speed_cms
        return worn_out or not self._vote.voters
