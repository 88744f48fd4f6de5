"""Sending the reference out and bringing it back, and the wear that this spends."""

from onboard.events import EventLog
from onboard.monitor import calls as c
from onboard.monitor import facts as f
from onboard.monitor import tables, tuning
from onboard.monitor.arbiter.arbiter import Arbiter
from onboard.monitor.inspection.outcome import CONFLICT, DIPPED, JUDGED, TOO_SLOW, Outcome
from onboard.monitor.inspection.phase import Phase
from onboard.monitor.inspection.timetable import Timetable
from onboard.monitor.reference.icing import Icing
from onboard.monitor.reference.travel import Travel
from onboard.monitor.schedule.dates import NEVER
from onboard.monitor.schedule.plan import Plan
from onboard.monitor.tables import LOOK_REASONS, NO_LOOK, PLANNED, first_fit
from onboard.monitor.verdicts.verdicts import Verdicts
from onboard.units import later_ms

_ASKED_FOR = (PLANNED, tables.TAKE_OFF, tables.GAP, tables.WIND, tables.ON_REQUEST)


class Looks:
    def __init__(
        self,
        travel: Travel,
        icing: Icing,
        arbiter: Arbiter,
        verdicts: Verdicts,
        phase: Phase,
        outcome: Outcome,
        events: EventLog,
    ) -> None:
        self.timetable: Timetable | None = None  # None unless armed
        self.budget = self.used = 0
        self.reason = NO_LOOK  # of the look under way
        self.planned = False  # it was asked for, or serves for a date
        self.at_take_off = False  # it serves as the take-off look
        self.may_judge = False  # it is within the budget
        self.ended = NO_LOOK  # for one beat, the reason of the look that has just ended
        self.found_something = False
        self.attempts = 0  # at the next planned look, since a restart
        self.serving = False  # the reference stands in, and this outing's wear is counted
        self.changes = 0  # counts what a restart must not lose
        self._travel = travel
        self._icing = icing
        self._arbiter = arbiter
        self._verdicts = verdicts
        self._phase = phase
        self._outcome = outcome
        self._events = events
        self._requested = self._restarted = self._announced = self._answered = False
        self.owes_plan = False  # the beat that ends a look is too long to choose the next
        self._paid_ms = 0  # of the reference's time in this ice

    def left(self) -> int:
        return max(self.budget - self.used, 0)

    def next_ms(self) -> int:
        return NEVER if self.timetable is None or not self.budget else self.timetable.next_ms()

    def set_budget(self, budget: int) -> None:
        self.budget = budget

    def set_used(self, used: int) -> None:
        self.used = used

    def request(self) -> None:
        self._requested = True

    def begin_mission(self, plan: Plan) -> None:
        self.timetable = Timetable(plan, self._travel.outing_ms, self._events)

    def replan(self) -> None:
        self.owes_plan = False
        if self.timetable is not None and self.budget:
            self.timetable.replan(self._verdicts.probes, self.left())
            self._note_change()

    def resume(self, attempts: int, serving: bool) -> None:
        self._restarted, self.attempts, self._paid_ms = True, attempts, self._icing.spent_ms
        if serving:
            self.serving = self._answered = True
            self._travel.resume_out()

    def end_mission(self) -> None:
        self.timetable = None
        self.attempts = 0
        self._requested = self._restarted = self._announced = self.owes_plan = False
        self._recall()

    def step(self, facts: int, calls: int, can_look: bool, elapsed_ms: int) -> None:
        self.ended, timetable, phase = NO_LOOK, self.timetable, self._phase
        if timetable is None:
            return
        now_ms, usable = self._events.mission_ms, bool(facts & f.PROBES_USABLE)
        if timetable.start_ms == NEVER and self._has_taken_off():
            timetable.take_off(now_ms)
            self._note_change()
        stuck = bool(facts & (f.UNSETTLED | f.CONTESTED | f.SPLIT))
        if self._icing.may_spread and timetable.watches():
            timetable.keep_watch()
        timetable.update(now_ms, stuck, calls, phase.landed, self.left())
        calls |= timetable.calls | (c.REQUESTED if self._requested else 0)
        self._pay_for_ice()
        if self.reason:
            self.planned = self.planned or bool(calls & c.DATE_DUE)
            outcome = self._outcome.find(self.reason == tables.DIP, self._icing.dipped, elapsed_ms)
            if outcome:
                self._finish(outcome, timetable, calls)
        elif not self._announce(timetable):
            reason = first_fit(LOOK_REASONS, self._heeded(calls, usable, timetable))
            if reason:
                self._start(reason, timetable, can_look, usable)
        # A dispute that has begun must be heard out, or going in would end it.
        free = self._icing.rationed or (usable and self._arbiter.refused_beats != 1)
        if self._travel.commanded_out and not self.reason and free:
            self._recall()

    def _has_taken_off(self) -> bool:
        """The propeller's wash can pass for flight, so the reference must agree if it can."""
        proven = self._arbiter.believed and self._arbiter.fast and not self._phase.parked
        return proven or self._phase.fast_ms >= tuning.UNPROVEN_TAKE_OFF_MS

    def _pay_for_ice(self) -> None:
        spent_ms = self._icing.spent_ms
        if spent_ms < self._paid_ms:
            self._paid_ms = 0
        elif spent_ms - self._paid_ms >= tuning.ICE_MS_A_LOOK:
            self._paid_ms += tuning.ICE_MS_A_LOOK
            self._spend()
            self._note_change()

    def _spend(self) -> None:
        if self.left():
            self.used += 1
            if not self.left():
                self._events.record("budget_spent")

    def _announce(self, timetable: Timetable) -> bool:
        """After a restart, counts the try at a planned look before the servo moves."""
        if self._announced or not (self._restarted and self._phase.fast_ms):
            return False
        soon_ms = later_ms(self._events.mission_ms, tuning.NOTICE_MS)
        due = timetable.calls & (c.TAKE_OFF_DUE | c.GAP_DUE)
        if not (due or NEVER < timetable.next_ms() <= soon_ms):
            return False
        self._announced = True
        self.attempts += 1
        self._note_change()
        return True

    def _heeded(self, calls: int, usable: bool, timetable: Timetable) -> int:
        if self._icing.iced and not self._travel.commanded_out:
            return calls & (c.DIP_DUE | c.REQUESTED | c.FAST)
        if timetable.spares_the_servo():
            calls &= c.BLIND
        if not (timetable.watches() and self.left() > 1):
            calls &= ~c.WIND_DUE
        if usable:
            return calls & ~c.BLIND  # a probe has come back in this very beat
        if self._answered:  # it stands in for the fixed probes already; fast air makes that a look
            unpaid = not self.serving and self.left() and calls & c.FAST
            calls &= c.FAST | c.PARKED | c.DATE_DUE | c.GAP_DUE | c.REQUESTED
            calls |= c.BLIND if unpaid else 0
        return calls

    def _start(self, reason: str, timetable: Timetable, can_look: bool, usable: bool) -> None:
        number = self._travel.number
        self.planned = reason in _ASKED_FOR or bool(timetable.calls & c.DATE_DUE)
        if self.planned and self.attempts > tuning.MOST_ATTEMPTS:
            self._events.record("conflict", number, "restarts")
            self.used += 1
            self._close(reason, timetable, False)
        elif can_look:
            self.reason, self.may_judge = reason, self.left() > 0
            self.at_take_off = timetable.owes_take_off()
            self._outcome.begin()
            if reason != PLANNED and (self._phase.fast_ms or self._verdicts.doubted):
                self._note_change()
            self._events.record("look_started", 0, reason)
            self._travel.command(True)
        elif usable and reason != tables.FALL:  # while the whole bus is silent, wait for it
            self._events.record("look_impossible", number, reason)
            self._close(reason, timetable, True)

    def _finish(self, outcome: str, timetable: Timetable, calls: int) -> None:
        reason, found = self.reason, self._outcome
        may_judge, self.may_judge = self.may_judge, False
        self.reason, self._answered = NO_LOOK, True
        if found.complaint:
            self._events.record("conflict", self._travel.number, found.complaint)
        told = "no_budget" if outcome == JUDGED and not may_judge else outcome
        self._events.record("look_ended", 0, told)
        if outcome == TOO_SLOW:
            flying, rationed = bool(calls & c.FLYING), reason == tables.SLOW_READING
            timetable.too_slow(self._events.mission_ms, flying, rationed)
            self.ended, self.found_something = reason, True
            return
        if outcome == DIPPED:
            self.ended, self.serving = reason, True
            return
        if found.has_worn and (self.planned or not self.serving):
            self._spend()
        self.serving = True
        moved = found.moved and (timetable.watches() or reason == tables.GROUND_SPEED)
        spreads = self._icing.may_spread and timetable.watches()
        if found.moved and found.something:
            timetable.recheck_soon()
        self._close(reason, timetable, outcome == CONFLICT or moved or spreads)
        self.found_something = found.something

    def _close(self, reason: str, timetable: Timetable, in_doubt: bool) -> None:
        self.ended, self.found_something = reason, False
        self._requested = self._announced = False
        self.attempts = 0
        timetable.looked(self._events.mission_ms, in_doubt)
        self.owes_plan = True

    def _recall(self) -> None:
        if self.serving:
            self._note_change()
        self._travel.command(False)
        self.reason = NO_LOOK
        self.serving = self._answered = self.may_judge = False

    def _note_change(self) -> None:
        self.changes = (self.changes + 1) & 0xFFFF
