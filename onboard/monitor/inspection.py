"""Measuring each probe's level against the reference. Nothing else condemns a probe."""

from onboard.events import EventLog
from onboard.monitor.arbiter import Arbiter
from onboard.monitor.limits import Limits
from onboard.monitor.probe import DEGRADED, FAILED, OK, Probe
from onboard.monitor.reference import Reference
from onboard.units import square_root

WINDOW_BEATS = 10
_ENOUGH_BEATS = 7
_MOST_WINDOWS = 5
_STEADY_E4 = 200  # the air may change by 2 % in half a window
_ZERO_SAMPLES = 60  # the two zeros together are about as uncertain as a mean of this many
_ROUNDING_MILLI = 2


class _Tally:
    """One probe's sums over a window, and what the window made of them."""

    def __init__(self, probe: Probe) -> None:
        self.probe = probe
        self.measured = False
        self.error_e4 = self.level_milli = self.failing_windows = 0
        self.grade = OK
        self.clear()

    def clear(self) -> None:
        self.beats = self.samples = self.own_cms = self.reference_cms = self.gap_cpa = 0


class Inspection:
    def __init__(
        self,
        probes: list[Probe],
        reference: Reference,
        arbiter: Arbiter,
        limits: Limits,
        events: EventLog,
    ) -> None:
        self.degraded_milli = self.failed_milli = 0
        self.found_worse = False
        self._tallies = [_Tally(probe) for probe in probes]
        self._reference = reference
        self._arbiter = arbiter
        self._limits = limits
        self._events = events
        self.begin()

    def begin(self) -> None:
        self._windows = 0
        for tally in self._tallies:
            tally.failing_windows = 0
        self._clear_window()

    def add_beat(self) -> bool:
        """True once there is enough to judge."""
        reference = self._reference.channel
        for tally in self._tallies:
            channel = tally.probe.channel
            if channel.measures:
                tally.beats += 1
                tally.samples += channel.screen.samples
                tally.own_cms += channel.speed_cms
                tally.reference_cms += reference.speed_cms
                tally.gap_cpa += channel.pressure_cpa - reference.pressure_cpa
        early = self._beats < WINDOW_BEATS // 2
        self._trend_cms += -reference.speed_cms if early else reference.speed_cms
        self._total_cms += reference.speed_cms
        self._beats += 1
        return self._beats == WINDOW_BEATS and self._close_window()

    def judge(self, planned: bool) -> None:
        self.found_worse = False
        near = high = 0
        for tally in self._tallies:
            if tally.measured:
                near += 2 * tally.level_milli < self.degraded_milli
                high += self._needs_support(tally)
        if high > near:
            self._events.record("conflict", self._reference.number, "reads_low")
        for tally in self._tallies:
            if tally.measured and not (high > near and self._needs_support(tally)):
                self._pass_verdict(tally, planned)

    def _needs_support(self, tally: _Tally) -> bool:
        """A probe that reads above the reference may be the one that is right."""
        high = tally.error_e4 > 0 and tally.grade != OK and tally.probe.grade != FAILED
        return high and not self._arbiter.saw_it_jump(tally.probe)

    def _pass_verdict(self, tally: _Tally, planned: bool) -> None:
        probe, grade = tally.probe, tally.grade
        probe.level_milli = tally.level_milli
        probe.level_is_new = True
        self._events.record("level", probe.number, tally.level_milli)
        if probe.grade == FAILED:
            return
        if grade == FAILED and tally.failing_windows < 2:
            grade = DEGRADED
        # A symptom calls its look in the slow air where drift looks worst, so allow for that.
        if grade == FAILED and not planned and abs(tally.gap_cpa) <= self._limits.zero_drift_cpa:
            self._events.record("zero_drift", probe.number, tally.gap_cpa)
            grade = DEGRADED
        probe.error_e4 = tally.error_e4 if tally.grade != FAILED else 0
        if grade != probe.grade:
            self.found_worse = self.found_worse or grade != OK
            probe.grade = grade
            self._events.record("graded", probe.number, grade)

    def _close_window(self) -> bool:
        # While the speed changes, unequal tubes lag by unequal amounts: up to half a second.
        change_e4 = _share_e4(abs(self._trend_cms), self._total_cms >> 1)
        steady = change_e4 <= _STEADY_E4
        unconfirmed = False
        for tally in self._tallies:
            tally.measured = tally.beats >= _ENOUGH_BEATS
            if tally.measured:
                self._measure(tally, 0 if steady else change_e4)
            failing = tally.measured and tally.grade == FAILED and tally.probe.grade != FAILED
            tally.failing_windows = tally.failing_windows + 1 if failing else 0
            # Two healthy probes have been recorded 30 % apart in pressure for a moment.
            unconfirmed = unconfirmed or tally.failing_windows == 1
        self._windows += 1
        if self._windows == _MOST_WINDOWS or (steady and not unconfirmed):
            return True
        self._clear_window()
        return False

    def _measure(self, tally: _Tally, excused_e4: int) -> None:
        scale_permille = self._limits.level_scale_permille
        error_e4 = _share_e4(tally.own_cms - tally.reference_cms, tally.reference_cms)
        size_e4 = max(abs(error_e4) - excused_e4, 0)
        tally.error_e4 = size_e4 if error_e4 > 0 else -size_e4
        tally.level_milli = size_e4 * 100 // scale_permille
        tally.gap_cpa //= tally.beats

        # 3.5 standard errors of the pressure gap; half its share of the pressure is the speed's.
        noise_cpa = max(tally.probe.channel.noise_cpa, self._reference.channel.noise_cpa)
        spread_e2 = square_root(20_000 // tally.samples + 10_000 // _ZERO_SAMPLES)
        speed_cms = tally.reference_cms // tally.beats
        doubt_e4 = noise_cpa * spread_e2 * 175 // (speed_cms * speed_cms // 163)
        doubt_milli = min(doubt_e4, 10_000) * 100 // scale_permille + _ROUNDING_MILLI
        reach_milli = tally.level_milli + min(doubt_milli, self.degraded_milli >> 1)
        if reach_milli >= self.failed_milli:
            tally.grade = FAILED
        else:
            tally.grade = DEGRADED if reach_milli >= self.degraded_milli else OK

    def _clear_window(self) -> None:
        self._beats = self._trend_cms = self._total_cms = 0
        for tally in self._tallies:
            tally.clear()


def _share_e4(part: int, whole: int) -> int:
    """In ten-thousandths, and at most the whole."""
    size_e4 = min(abs(part), whole) * 5000 // (whole >> 1)
    return size_e4 if part > 0 else -size_e4
