"""The check for a change faster than flight allows."""

from onboard.monitor.limits import Limits

_FALL_PERMILLE_A_SECOND = 70  # drag grows with speed, so fast aircraft slow down faster
_RISE_PERMILLE_A_SECOND = 120
_TAKE_OFF_RISE_CMS2 = 10_000  # a catapult or a hand launch
_TAKE_OFF_ENDS_MS = 3000
_CALM_MARGIN_CMS = 100
_LARGEST_GUST_STEP_CMS = 150
_LONGEST_MEMORY_MS = 20_000


class JumpCheck:
    """Two bounds close in on the speed, no faster than flight allows; outrunning one is a jump.

    The margin grows with the measured gustiness: a random walk outruns a steady slope by its
    variance over that slope.
    """

    def __init__(self, limits: Limits) -> None:
        self.before_cms = 0  # the speed at which the last jump began
        self._limits = limits
        self._gustiness = 0  # 64 times the mean square of a beat's change of slope, (cm/s)**2
        self._flying_ms = 0
        self._started = False
        self.restart(0)

    def forget(self) -> None:
        self._started = False

    def restart(self, speed_cms: int, age_ms: int = 0) -> None:
        self._ceiling_cms = self._floor_cms = self._top_cms = self._bottom_cms = speed_cms
        self._last_cms = speed_cms
        self._last_step_cms = self._outrun_beats = 0
        self._unseen_ms = min(age_ms, _LONGEST_MEMORY_MS)

    def resume(self, speed_cms: int, age_ms: int) -> None:
        """Take it as known that the speed was this, that long ago."""
        self.restart(speed_cms, age_ms)
        self._started = True

    def skip(self, elapsed_ms: int) -> None:
        self._unseen_ms = min(self._unseen_ms + elapsed_ms, _LONGEST_MEMORY_MS)

    def update(self, speed_cms: int, elapsed_ms: int) -> bool:
        limits = self._limits
        speed_cms = max(speed_cms, 0)
        if not self._started:
            self.resume(speed_cms, 0)
        elapsed_ms += self._unseen_ms
        self._unseen_ms = 0
        self._follow_flight(speed_cms, elapsed_ms)

        fall_cms2 = max(limits.max_fall_cms2, self._top_cms * _FALL_PERMILLE_A_SECOND // 1000)
        rise_cms2 = max(limits.max_rise_cms2, speed_cms * _RISE_PERMILLE_A_SECOND // 1000)
        if self._flying_ms < _TAKE_OFF_ENDS_MS:
            rise_cms2 = _TAKE_OFF_RISE_CMS2
        self._ceiling_cms -= fall_cms2 * elapsed_ms // 1000
        self._floor_cms += rise_cms2 * elapsed_ms // 1000
        if speed_cms >= self._ceiling_cms:
            self._ceiling_cms = self._top_cms = speed_cms
        if speed_cms <= self._floor_cms:
            self._floor_cms = self._bottom_cms = speed_cms

        gusts = self._gustiness * 3 >> 2
        if self._ceiling_cms - speed_cms > _CALM_MARGIN_CMS + gusts // fall_cms2:
            return self._outrun(self._top_cms, speed_cms)
        if speed_cms - self._floor_cms > _CALM_MARGIN_CMS + gusts // rise_cms2:
            return self._outrun(self._bottom_cms, speed_cms)
        self._outrun_beats = 0
        return False

    def is_leaping(self, leap_cms: int) -> bool:
        """Whether this sensor is well into a leap of that size and direction."""
        if leap_cms < 0:
            return 4 * (self._top_cms - self._last_cms) > -leap_cms
        return 4 * (self._last_cms - self._bottom_cms) > leap_cms

    def _outrun(self, from_cms: int, speed_cms: int) -> bool:
        """Two beats in a row, so that one bad beat is no jump."""
        self._outrun_beats = min(self._outrun_beats + 1, 2)
        limits = self._limits
        if self._outrun_beats < 2 or from_cms < limits.min_speed_cms:
            return False
        if not limits.differ(from_cms, speed_cms):
            return False
        self.before_cms = from_cms
        self.restart(speed_cms)
        return True

    def _follow_flight(self, speed_cms: int, elapsed_ms: int) -> None:
        step_cms = speed_cms - self._last_cms
        self._last_cms = speed_cms
        if speed_cms < self._limits.min_speed_cms:
            self._flying_ms = 0
        else:
            bend_cms = min(abs(step_cms - self._last_step_cms), _LARGEST_GUST_STEP_CMS)
            # A jump under way must not widen its own margin.
            if not self._outrun_beats:
                self._gustiness += bend_cms * bend_cms - (self._gustiness >> 6)
            if step_cms * 1000 < self._limits.max_rise_cms2 * elapsed_ms >> 1:
                self._flying_ms = min(self._flying_ms + elapsed_ms, _TAKE_OFF_ENDS_MS)
        self._last_step_cms = step_cms
