"""The latest ground velocity: whether there is one, and whether it has jumped."""

from onboard.events import EventLog
from onboard.monitor.ground.tuning import (
    AT_REST_CMS,
    FIX_LOST_MS,
    FROZEN_FIXES,
    JUMP_CMS,
    JUMP_USUALS,
    JUMPED_MS,
)

_MOST_CMS = 15_000
_USUAL_FIXES = 32


class Fixes:
    def __init__(self, events: EventLog) -> None:
        self.velocity_cms = [0, 0, 0]  # north, east and down
        self.jump_cms = [0, 0]  # in this beat
        self.present = False
        self.new = False  # in this beat
        self.jumped = False
        self.held = False  # they repeat, which at rest may be a standstill or a frozen receiver
        self.steady = False  # there are fixes, and they have not just jumped
        self._events = events
        self._jumped_ms = 0
        self._told_present: bool | None = None
        self._arrived_cms = [0, 0, 0]
        self._steps_cms = [0, 0]
        self._arrived = False
        self._repeats = 0
        self._run = 0  # of fixes with no gap between them
        self._age_ms = FIX_LOST_MS
        self._usual_sum_cms = 0

    def begin_mission(self) -> None:
        """Each flight's log says how the aiding stood when it began."""
        self._told_present = None

    def add(self, north_cms: int, east_cms: int, down_cms: int) -> None:
        arrived_cms = self._arrived_cms
        size_cms = max(abs(north_cms), abs(east_cms), abs(down_cms))
        same = north_cms == arrived_cms[0] and east_cms == arrived_cms[1]
        self._repeats = min(self._repeats + 1, FROZEN_FIXES) if same else 0
        self.held = self._repeats == FROZEN_FIXES
        if size_cms <= _MOST_CMS and not (self.held and size_cms > AT_REST_CMS):
            arrived_cms[0], arrived_cms[1], arrived_cms[2] = north_cms, east_cms, down_cms
            self._arrived = True

    def close_beat(self, elapsed_ms: int) -> None:
        self.new, self._arrived, self.jumped = self._arrived, False, False
        self._age_ms = min(self._age_ms + elapsed_ms, FIX_LOST_MS)
        if self.new:
            self._run = min(self._run + 1, 3) if 2 * self._age_ms < FIX_LOST_MS else 1
            self._age_ms = 0
            self._take()
        self.present = self._age_ms < FIX_LOST_MS
        if self.jumped and not self._jumped_ms:
            self._events.record("aiding", 0, "jumped")
        self._jumped_ms = JUMPED_MS if self.jumped else max(self._jumped_ms - elapsed_ms, 0)
        self.steady = self.present and not self._jumped_ms
        if self.present != self._told_present:
            self._told_present = self.present
            self._events.record("aiding", 0, "working" if self.present else "lost")

    def _take(self) -> None:
        velocity_cms, steps_cms, jump_cms = self.velocity_cms, self._steps_cms, self.jump_cms
        for axis in range(2):
            jump_cms[axis] = self._arrived_cms[axis] - velocity_cms[axis] - steps_cms[axis]
        size_cms = max(abs(jump_cms[0]), abs(jump_cms[1]))
        if self._run == 3:
            usual_cms = self._usual_sum_cms // _USUAL_FIXES
            # In a hard manoeuvre a receiver's fixes come in uneven steps.
            uneven_cms = 2 * max(abs(steps_cms[0]), abs(steps_cms[1]))
            self.jumped = size_cms > JUMP_CMS + uneven_cms and size_cms > JUMP_USUALS * usual_cms
            self._usual_sum_cms += min(size_cms, JUMP_CMS) - usual_cms
        for axis in range(2):
            if not self.jumped:
                steps_cms[axis] += jump_cms[axis]
        for axis in range(3):
            velocity_cms[axis] = self._arrived_cms[axis]
