"""Measuring each probe's level during a look. Nothing else can condemn a probe."""

from onboard.monitor import tuning
from onboard.monitor.checks.check import Check
from onboard.monitor.checks.tally import Tally
from onboard.monitor.facts import GROUND_BACKS_REFERENCE
from onboard.monitor.verdicts.tables import (
    FAILED,
    FOUND_DEGRADED,
    FOUND_FAILED,
    FOUND_OK,
    GAP,
    GROUND_SPEED,
    PLANNED,
    TAKE_OFF,
)
from onboard.units import share_e4

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.monitor.evidence import Evidence
    from onboard.monitor.monitor import Monitor

_UNCLEAR = "unclear"  # no transition has it, so the probe keeps its grade
_ROUTINE = (PLANNED, GAP)  # these need not wait for steady air if every probe is plainly sound
_WORSE = (FOUND_DEGRADED, FOUND_FAILED)


class Level(Check):
    def __init__(self, monitor: "Monitor") -> None:
        readings = monitor.readings
        self.tallies = [Tally(c, readings.reference, monitor.limits) for c in readings.fixed]
        self.degraded_milli = self.failed_milli = 0
        self.done = False  # for one beat, in which the next four hold
        self.measured = 0
        self.found_worse = False
        self.all_moved = False  # since the last look, and the same way: it may be ice
        self.reference_low = False  # so the probes that read high were not judged
        self._last_errors_e4 = [0] * len(readings.fixed)
        self._measuring = False
        self._windows = self._beats = self._trend_cms = self._total_cms = 0
        super().__init__(monitor)

    def set_thresholds(self, degraded_milli: int, failed_milli: int) -> None:
        self.degraded_milli, self.failed_milli = degraded_milli, failed_milli

    def begin_mission(self) -> None:
        self._last_turn_e4 = 0
        for index in range(len(self._last_errors_e4)):
            self._last_errors_e4[index] = 0

    def run(self, evidence: "Evidence", elapsed_ms: int) -> None:
        self.done, self.measured = False, 0
        reference = self._readings.reference
        looking = self._monitor.looks.reason and self._monitor.reference.in_position
        if not looking or reference.speed_cms < self._limits.min_compare_cms:
            self._measuring = False
            return
        if not (self._verdicts.believed and evidence.sound & reference.bit):
            return
        if not self._measuring:
            self._measuring, self._windows = True, 0
            self._beats = self._trend_cms = self._total_cms = 0
            for tally in self.tallies:
                tally.begin_look()
        for tally in self.tallies:
            if evidence.signal.measuring & tally.channel.bit:
                tally.add_beat()
        early = self._beats < tuning.WINDOW_BEATS // 2
        self._trend_cms += -reference.speed_cms if early else reference.speed_cms
        self._total_cms += reference.speed_cms
        self._beats += 1
        if self._beats == tuning.WINDOW_BEATS:
            self._close_window(evidence)

    def _close_window(self, evidence: "Evidence") -> None:
        # While the speed changes, unequal tubes lag by unequal amounts: up to half a second.
        change_e4 = share_e4(abs(self._trend_cms), self._total_cms >> 1)
        steady = change_e4 <= tuning.STEADY_E4
        measured = highest_e4 = lowest_e4 = 0
        for tally in self.tallies:
            if tally.close_window():
                measured |= tally.channel.bit
                highest_e4 = max(highest_e4, tally.raw_error_e4)
                lowest_e4 = min(lowest_e4, tally.raw_error_e4)
        # Wear never raises a reading, so a new pair of opposite errors is a turn or a sideslip.
        turn_e4 = min(highest_e4, -lowest_e4, tuning.MOST_TURN_E4)
        excused_e4 = 0 if steady else change_e4
        if turn_e4 > max(tuning.STEADY_E4 >> 1, self._last_turn_e4 * 5 >> 2):
            excused_e4 += turn_e4
        # Where faults have been seen to pass, a failure must outlast them.
        needed = min(2 + (evidence.dissent.passing_ms + 999) // 1000, tuning.MOST_WINDOWS)
        confirmed, plain = True, self._monitor.looks.reason in _ROUTINE
        for tally in self.tallies:
            if measured & tally.channel.bit:
                self._grade(tally, excused_e4)
                sweeping = tally.sweeping and tally.finding != FOUND_FAILED
                confirmed = confirmed and not (sweeping or 0 < tally.failing_windows < needed)
                plain = plain and tally.finding == FOUND_OK and not sweeping
        self._windows += 1
        most, slowing = tuning.MOST_WINDOWS, self._trend_cms < 0 and not steady
        if slowing and confirmed and self._verdicts.usable and not self._monitor.looks.planned:
            most = tuning.MOST_SLOWING_WINDOWS
        if self._windows >= most or (steady and confirmed) or plain:
            self._measuring, self._last_turn_e4 = False, turn_e4
            self._conclude(measured, needed, evidence)
        self._beats = self._trend_cms = self._total_cms = 0
        for tally in self.tallies:
            tally.clear()

    def _grade(self, tally: Tally, excused_e4: int) -> None:
        """What the air can explain neither condemns a probe nor acquits it."""
        tally.excuse(excused_e4)
        noise_milli = min(tally.noise_milli, self.degraded_milli >> 1)
        least_milli = self._limits.level_milli(tally.error_e4) + noise_milli
        most_milli = self._limits.level_milli(tally.raw_error_e4) + noise_milli
        degraded_milli = self.degraded_milli
        # The air's share is only roughly known, and a climb after take-off is slow flight.
        if excused_e4 or tally.scatter_e4 or self._monitor.looks.reason == TAKE_OFF:
            degraded_milli = (degraded_milli + self.failed_milli) >> 1
        if least_milli >= self.failed_milli:
            finding = FOUND_FAILED
        elif least_milli >= degraded_milli:
            finding = FOUND_DEGRADED
        else:
            finding = FOUND_OK if most_milli < self.degraded_milli else _UNCLEAR
        already = self._verdicts.failed & tally.channel.bit
        tally.find(finding, finding == FOUND_FAILED and not already)

    def _conclude(self, measured: int, needed_windows: int, evidence: "Evidence") -> None:
        near = high = unsupported = 0
        for tally in self.tallies:
            bit = tally.channel.bit
            if measured & bit:
                near += 2 * tally.level_milli < self.degraded_milli
                # A probe that reads above the reference may be the one that is right.
                worse = tally.finding in _WORSE and tally.error_e4 > 0
                explained = evidence.comparison.seen_to_rise | evidence.stillness.objects
                if evidence.facts & GROUND_BACKS_REFERENCE:
                    explained = measured
                if worse and not (self._verdicts.failed | explained) & bit:
                    high += 1
                    unsupported |= bit
        self.done, self.found_worse = True, False
        self.reference_low = high > near
        self.all_moved = self._all_moved(measured)
        self.measured = measured & ~unsupported if self.reference_low else measured
        for probe in self._verdicts.probes:
            if self.measured & probe.bit and probe.grade != FAILED:
                tally = self.tallies[probe.index]
                self._allow_for_the_air(tally, needed_windows, evidence)
                self.found_worse |= tally.finding == FOUND_FAILED or (
                    tally.finding == FOUND_DEGRADED and not self._verdicts.degraded & probe.bit
                )

    def _allow_for_the_air(self, tally: Tally, needed_windows: int, evidence: "Evidence") -> None:
        if tally.finding == FOUND_FAILED and tally.failing_windows < needed_windows:
            passing = evidence.dissent.passing_ms or evidence.jump.fell_away & tally.channel.bit
            tally.soften(_UNCLEAR if passing else FOUND_DEGRADED)
            return
        # Drift and incidence look worst in slow air, which is where a symptom calls its look.
        slow, drift_cpa = evidence.phase.slow, self._limits.zero_drift_cpa
        planned = self._monitor.looks.planned
        if planned and not slow:
            return
        if tally.finding == FOUND_DEGRADED:
            if 3 * abs(tally.gap_cpa) <= 2 * drift_cpa or (slow and not planned):
                tally.soften(_UNCLEAR)
        elif tally.finding == FOUND_FAILED and abs(tally.gap_cpa) <= drift_cpa:
            self._monitor.events.record("zero_drift", tally.channel.index + 1, tally.gap_cpa)
            tally.soften(FOUND_DEGRADED)
        elif (
            tally.finding == FOUND_FAILED
            and slow
            and abs(tally.error_e4) < tuning.MOST_INCIDENCE_E4
        ):
            tally.soften(FOUND_DEGRADED)

    def _all_moved(self, measured: int) -> bool:
        least_e4 = self.degraded_milli * self._limits.level_scale_permille // 100
        if self._monitor.looks.reason == GROUND_SPEED:  # it may have caught ice very early
            least_e4 >>= 1
        up = down = 0
        for tally in self.tallies:
            bit, index = tally.channel.bit, tally.channel.index
            if tally.finding == FOUND_FAILED:
                measured &= ~bit
            if measured & bit:
                change_e4 = tally.error_e4 - self._last_errors_e4[index]
                self._last_errors_e4[index] = tally.error_e4
                if abs(tally.error_e4) >= least_e4:
                    up |= bit if 2 * change_e4 >= least_e4 else 0
                    down |= bit if -2 * change_e4 >= least_e4 else 0
        usable = measured & ~self._verdicts.failed
        return bool(usable) and not (usable & ~up and usable & ~down)
