"""The looks that time alone makes due: the plan's, and those that keep watch beside it."""

from onboard.events import EventLog
from onboard.monitor import calls as c
from onboard.monitor import tuning
from onboard.monitor.schedule.dates import NEVER, Schedule
from onboard.monitor.schedule.plan import Plan
from onboard.monitor.verdicts.probe import Probe
from onboard.units import later_ms

# The take-off look: it is owed, it has been tried in slow air, or it is done.
_OWED, _TRIED, _DONE = 0, 1, 2


class Timetable:
    def __init__(self, plan: Plan, outing_ms: int, events: EventLog) -> None:
        self.schedule: Schedule = plan.schedule(events)
        self.calls = 0
        self.start_ms = NEVER if plan.takeoff_look else 0  # of the plan's clock, in mission time
        self.looked_ms = 0  # when the last look ended that spent from the budget
        self.takeoff = _OWED if plan.takeoff_look else _DONE
        self._plan = plan
        self._gap_ms = max(plan.longest_gap_ms - outing_ms, 1)
        self._events = events
        self._outing_ms = 0  # when the last one ended, whatever it found
        self._slow_looks = 0
        self._parked = self._looked_parked = False
        self._idle_calls = 0  # outings running that a symptom called, and that found slow air
        self._rechecks = NEVER  # since a look left a question open

    def resume(self, start_ms: int, looked_ms: int, takeoff: int, now_ms: int) -> None:
        self.start_ms, self.looked_ms, self._outing_ms = start_ms, looked_ms, now_ms
        self.takeoff = takeoff if self._plan.takeoff_look else _DONE

    def next_ms(self) -> int:
        """The next date, in mission time."""
        date_ms = self.schedule.next_ms()
        return NEVER if min(date_ms, self.start_ms) == NEVER else later_ms(date_ms, self.start_ms)

    def watches(self) -> bool:
        """Its looks are for faults as well as for wear, which is what a paper's plan counts on."""
        return self._plan.takeoff_look or self._plan.limits_gaps or self.next_ms() == NEVER

    def owes_take_off(self) -> bool:
        return self.takeoff != _DONE

    def recheck_soon(self) -> None:
        self._rechecks = NEVER

    def keep_watch(self) -> None:
        """As after a look that left a question open."""
        self._rechecks = max(self._rechecks, 0)

    def take_off(self, now_ms: int) -> None:
        self.start_ms = now_ms
        self._events.record("takeoff")

    def update(self, now_ms: int, stuck: bool, calls: int, landed: bool, looks_left: int) -> None:
        """`stuck`: the airspeed hangs on a question that only a look can settle."""
        if landed and self._plan.takeoff_look and not calls & c.FLYING:
            self.takeoff = _OWED
        due, next_ms, idle_ms = 0, self.next_ms(), now_ms - self._outing_ms
        if NEVER < next_ms <= now_ms:
            due |= c.DATE_DUE
        if calls & c.PARKED:  # one look tells wind from a propeller's wash
            if calls & c.FAST and not self._looked_parked and self._plan.takeoff_look:
                due |= c.TAKE_OFF_DUE
        elif self.takeoff == _OWED or (self.takeoff == _TRIED and calls & c.FAST):
            due |= c.TAKE_OFF_DUE
        date_is_near = NEVER < next_ms <= later_ms(now_ms, tuning.DATE_IS_NEAR_MS)
        watched = self._plan.limits_gaps or (self.start_ms > NEVER and next_ms == NEVER)
        if looks_left and watched and not date_is_near and now_ms - self.looked_ms >= self._gap_ms:
            due |= c.GAP_DUE
        if idle_ms >= _rung(tuning.SLOW_LOOK_WAITS_MS, self._slow_looks) and not calls & c.FAST:
            due |= c.SLOW_LOOK_DUE
        rechecks = self._rechecks
        if stuck:
            rechecks = max(rechecks, 0)
        elif rechecks >= tuning.MOST_IDLE_RECHECKS or not looks_left:
            rechecks = NEVER
        if rechecks > NEVER and idle_ms >= _rung(tuning.RECHECK_WAITS_MS, rechecks):
            due |= c.RECHECK_DUE
        self.calls, self._parked = due, bool(calls & c.PARKED)
        if calls & c.FAST:
            self._idle_calls = 0

    def spares_the_servo(self) -> bool:
        """Gusts on the ground can pass for one take-off and landing after another."""
        return self._idle_calls == tuning.MOST_IDLE_CALLS and not self.calls & c.SLOW_LOOK_DUE

    def too_slow(self, now_ms: int, flying: bool, rationed: bool) -> None:
        """The outing found too little air to measure in."""
        if not rationed:
            self._idle_calls = min(self._idle_calls + 1, tuning.MOST_IDLE_CALLS)
        self._outing_ms = now_ms
        self._slow_looks = min(self._slow_looks + 1, 100)
        if flying and self.takeoff == _OWED:
            self.takeoff = _TRIED
        if self._rechecks > NEVER:
            self._rechecks = min(self._rechecks + 1, 100)

    def looked(self, now_ms: int, in_doubt: bool) -> None:
        """In doubt, as when the reference was not believed, it will look again."""
        self._outing_ms = self.looked_ms = now_ms
        self._slow_looks, self._looked_parked = 0, self._parked
        self.takeoff = _OWED if self._parked and self._plan.takeoff_look else _DONE
        self._rechecks = min(self._rechecks + 1, 100) if in_doubt else NEVER

    def replan(self, probes: list[Probe], looks_left: int) -> None:
        """On arming, and after each look that served for a date or spent from the budget."""
        now_ms = self.looked_ms
        plan_ms = 0 if self.start_ms == NEVER else now_ms - self.start_ms
        self.schedule.looked(max(plan_ms, min(now_ms, 1)), probes, looks_left)  # 0 is arming


def _rung(waits_ms: tuple[int, ...], count: int) -> int:
    return waits_ms[min(count, len(waits_ms) - 1)]
