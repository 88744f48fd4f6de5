"""Sending the reference out and bringing it back, and the wear that this spends."""

from onboard.monitor import calls as c
from onboard.monitor import facts as f
from onboard.monitor import tuning
from onboard.monitor.inspection.timetable import Timetable
from onboard.monitor.schedule.dates import NEVER
from onboard.monitor.schedule.plan import Plan
from onboard.monitor.verdicts import tables
from onboard.monitor.verdicts.tables import LOOK_REASONS, NO_LOOK, PLANNED, first_fit
from onboard.units import later_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.monitor.evidence import Evidence
    from onboard.monitor.monitor import Monitor

_ASKED_FOR = (PLANNED, tables.TAKE_OFF, tables.GAP, tables.ON_REQUEST)
_JUDGED, _NO_BUDGET, _TOO_SLOW, _CONFLICT = "judged", "no_budget", "too_slow", "conflict"


class Looks:
    def __init__(self, monitor: "Monitor") -> None:
        self.timetable: Timetable | None = None  # None unless armed
        self.budget = self.used = 0
        self.reason = NO_LOOK  # of the look under way
        self.planned = False  # it was asked for, or serves for a date
        self.may_judge = False  # it is within the budget
        self.ended = NO_LOOK  # for one beat, the reason of the look that has just ended
        self.found_something = False
        self.attempts = 0  # at the next planned look, since a restart
        self.serving = False  # the reference stands in, and this outing's wear is counted
        self.changes = 0  # counts what a restart must not lose
        self._monitor = monitor
        self._reference = monitor.reference
        self._events = monitor.events
        self._requested = self._restarted = self._announced = self._answered = False
        self._slow_beats = self._look_ms = 0

    def left(self) -> int:
        return max(self.budget - self.used, 0)

    def next_ms(self) -> int:
        return NEVER if self.timetable is None else self.timetable.next_ms()

    def set_budget(self, budget: int) -> None:
        self.budget = budget

    def set_used(self, used: int) -> None:
        self.used = used

    def request(self) -> None:
        self._requested = True

    def begin_mission(self, plan: Plan) -> None:
        self.timetable = Timetable(plan, self._reference.outing_ms, self._events)

    def replan(self) -> None:
        if self.timetable is not None:
            self.timetable.replan(self._monitor.mission_ms, self._monitor.probes, self.left())
            self._note_change()

    def resume(self, attempts: int, serving: bool) -> None:
        self._restarted, self.attempts = True, attempts
        if serving:
            self.serving = self._answered = True
            self._reference.resume_out()

    def end_mission(self) -> None:
        self.timetable = None
        self.attempts = 0
        self._requested = self._restarted = self._announced = False
        self._recall()

    def step(self, evidence: "Evidence", facts: int, elapsed_ms: int) -> None:
        self.ended, timetable = NO_LOOK, self.timetable
        if timetable is None:
            return
        now_ms = self._monitor.mission_ms
        if timetable.start_ms == NEVER and self._has_taken_off(evidence):
            timetable.take_off(now_ms)
            self._note_change()
        timetable.update(now_ms, facts, evidence.calls, evidence.phase.landed, self.left())
        usable = facts & f.PROBES_USABLE
        calls = evidence.calls | timetable.calls | (c.REQUESTED if self._requested else 0)
        if self.reason:
            self._look_ms += elapsed_ms
            self.planned = self.planned or bool(calls & c.DATE_DUE)
            outcome = self._outcome(evidence)
            if outcome:
                self._finish(outcome, timetable, evidence)
        elif not self._announce(timetable, evidence):
            if timetable.spares_the_servo():
                calls &= c.BLIND
            reason = self._reason_to_look(calls, bool(usable))
            if reason:
                self._start(reason, timetable, evidence)
        # A dispute that has begun must be heard out, or going in would end it.
        disputing = facts & f.UNSETTLED and not self._monitor.verdicts.unsettled
        if self._reference.commanded_out and not self.reason and usable and not disputing:
            self._recall()

    def _has_taken_off(self, evidence: "Evidence") -> bool:
        """The propeller's wash can pass for flight, so the reference must agree if it can."""
        proven = self._monitor.verdicts.believed and evidence.comparison.fast
        return proven or evidence.phase.fast_ms >= tuning.UNPROVEN_TAKE_OFF_MS

    def _announce(self, timetable: Timetable, evidence: "Evidence") -> bool:
        """After a restart, counts the try at a planned look before the servo moves."""
        if self._announced or not (self._restarted and evidence.phase.fast_ms):
            return False
        soon_ms = later_ms(self._monitor.mission_ms, tuning.NOTICE_MS)
        due = timetable.calls & (c.TAKE_OFF_DUE | c.GAP_DUE)
        if not (due or NEVER < timetable.next_ms() <= soon_ms):
            return False
        self._announced = True
        self.attempts += 1
        self._note_change()
        return True

    def _reason_to_look(self, calls: int, usable: bool) -> str:
        if usable:
            calls &= ~c.BLIND  # a probe has come back in this very beat
        elif self._answered:
            # It stands in for the fixed probes already. Fast air makes that a look.
            unpaid = not self.serving and self.left() and calls & c.FAST
            calls &= c.FAST | c.DATE_DUE | c.GAP_DUE | c.REQUESTED
            calls |= c.BLIND if unpaid else 0
        return first_fit(LOOK_REASONS, calls)

    def _start(self, reason: str, timetable: Timetable, evidence: "Evidence") -> None:
        reference = self._reference
        self.planned = reason in _ASKED_FOR or bool(timetable.calls & c.DATE_DUE)
        if self.planned and self.attempts > tuning.MOST_ATTEMPTS:
            self._events.record("conflict", reference.number, "restarts")
            self.used += 1
            self._close(reason, timetable, False)
        elif evidence.shelter.exposed or evidence.signal.symptom(reference.number - 1):
            # While the whole bus is silent the reference is not at fault: wait for it.
            if self._monitor.verdicts.usable & evidence.fresh:
                self._events.record("look_impossible", reference.number, reason)
                self._close(reason, timetable, True)
        else:
            self.reason, self.may_judge = reason, self.left() > 0
            self._slow_beats = self._look_ms = 0
            if reason != PLANNED and evidence.calls & c.FAST | self._monitor.verdicts.doubted:
                self._note_change()
            self._events.record("look_started", 0, reason)
            reference.command(True)

    def _outcome(self, evidence: "Evidence") -> str:
        verdicts, channel = self._monitor.verdicts, self._monitor.readings.reference
        overdue = self._look_ms > tuning.LONGEST_LOOK_MS + self._reference.outing_ms
        if evidence.level.done:
            return _JUDGED if self.may_judge else _NO_BUDGET
        disputed = verdicts.standing == tables.DISPUTED
        if verdicts.refused_beats >= (tuning.DISPUTE_BEATS if disputed else tuning.CONFLICT_BEATS):
            return _CONFLICT
        if not verdicts.believed:
            return _CONFLICT if overdue else ""
        self._slow_beats = 0 if evidence.comparison.fast else self._slow_beats + 1
        if channel.speed_cms < self._monitor.limits.min_speed_cms:
            slow = self._slow_beats >= tuning.TOO_SLOW_BEATS
        else:  # in a take-off or a landing, one outing sees the change through
            change_cms = abs(channel.speed_cms - channel.history.ago_cms(tuning.CHANGING_BEATS))
            slow = self._slow_beats >= tuning.CHANGING_BEATS and change_cms < tuning.CHANGING_CMS
        return _TOO_SLOW if slow or overdue else ""

    def _finish(self, outcome: str, timetable: Timetable, evidence: "Evidence") -> None:
        reason, level, verdicts = self.reason, evidence.level, self._monitor.verdicts
        self.reason, self.may_judge, self._answered = NO_LOOK, False, True
        if outcome == _CONFLICT or (outcome == _JUDGED and level.reference_low):
            self._events.record("conflict", self._reference.number, self._complaint(evidence))
        self._events.record("look_ended", 0, outcome)
        if outcome == _TOO_SLOW:
            flying, rationed = bool(evidence.calls & c.FLYING), reason == tables.SLOW_READING
            timetable.too_slow(self._monitor.mission_ms, flying, rationed)
            self.ended, self.found_something = reason, True
            return
        # A reference that never left its shelter has not worn.
        wears = outcome != _NO_BUDGET and verdicts.standing != tables.JAMMED and self.left() > 0
        if wears and (self.planned or not self.serving):
            self.used += 1
            if not self.left():
                self._events.record("budget_spent")
        self.serving = True
        moved = (timetable.watches() or reason == tables.GROUND_SPEED) and (
            level.all_moved or level.reference_low
        )
        self._close(reason, timetable, outcome == _CONFLICT or moved)
        self.found_something = outcome != _CONFLICT and bool(
            level.found_worse or evidence.comparison.objects
        )

    def _complaint(self, evidence: "Evidence") -> str:
        if self._reference.at_end is False:
            return "jammed"
        if evidence.facts & f.REFERENCE_STILL:
            return "still"
        return evidence.signal.symptom(self._reference.number - 1) or "reads_low"

    def _close(self, reason: str, timetable: Timetable, in_doubt: bool) -> None:
        self.ended, self.found_something = reason, False
        self._requested = self._announced = False
        self.attempts = 0
        timetable.looked(self._monitor.mission_ms, in_doubt)
        self.replan()

    def _recall(self) -> None:
        if self.serving:
            self._note_change()
        self._reference.command(False)
        self.reason = NO_LOOK
        self.serving = self._answered = self.may_judge = False

    def _note_change(self) -> None:
        self.changes = (self.changes + 1) & 0xFFFF
