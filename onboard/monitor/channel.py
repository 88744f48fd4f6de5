"""One sensor's readings, and the checks that need no other sensor."""

from onboard.monitor.jump import JumpCheck
from onboard.monitor.limits import Limits
from onboard.monitor.screen import Screen
from onboard.monitor.stillness import StillnessCheck
from onboard.units import NO_READING, airspeed_cms, later_ms

MISSING = "missing"
RAIL = "railed"
OVER_RANGE = "over_range"
REVERSED = "reversed"
FROZEN = "frozen"
SPIKES = "spikes"
STILL = "still"

_MISSING_MS = 300
_REVERSED_MS = 200
_FROZEN_MS = 600  # a healthy Honeywell part was recorded repeating itself for 320 ms
# Each spike adds to the score and each good sample takes one off: one in six breaks even.
_SPIKE_SCORE = 5
_SPIKES_FREQUENT = 60


class Channel:
    def __init__(self, limits: Limits, noise_cpa: int, range_cpa: int, samples_a_beat: int) -> None:
        self.noise_cpa = noise_cpa
        self.screen = Screen(noise_cpa)
        self.jump = JumpCheck(limits)
        self.stillness = StillnessCheck(noise_cpa, samples_a_beat)
        self.pressure_cpa = NO_READING
        self.speed_cms = 0  # the last one known
        self.symptom = ""
        self.measures = False  # this beat has a value, and the sensor is alive
        self._limits = limits
        self._top_cms = min(limits.max_speed_cms, airspeed_cms(range_cpa))
        self._missing_ms = self._reversed_ms = self._frozen_ms = self._spike_score = 0

    def close_beat(self, elapsed_ms: int, drift_cpa: int = 0) -> None:
        screen = self.screen
        screen.close_beat()
        self.pressure_cpa = screen.pressure_cpa
        if screen.pressure_cpa == NO_READING:
            self.measures = False
            self._missing_ms = later_ms(self._missing_ms, elapsed_ms)
            if screen.railed or self._missing_ms >= _MISSING_MS:
                self.symptom = self._why_absent()
            return
        self._missing_ms = 0
        self.pressure_cpa -= drift_cpa
        self.speed_cms = airspeed_cms(self.pressure_cpa)
        if self._is_frozen(elapsed_ms):
            self.symptom = FROZEN
        elif self._spikes_often():
            self.symptom = SPIKES
        elif self._is_reversed(elapsed_ms):
            self.symptom = REVERSED
        else:
            self.symptom = STILL if self.stillness.still else ""
        self.measures = self.symptom != FROZEN and self.symptom != SPIKES

    def watch_motion(self, elapsed_ms: int) -> bool:
        """Runs the checks on how the reading moves. True if it has just jumped."""
        if not self.measures:
            self.jump.skip(elapsed_ms)
            return False
        # Gusts shrink in pascals as the air slows, so stillness means nothing in slow air.
        if self.speed_cms >= self._limits.min_compare_cms or self.stillness.still:
            self.stillness.update(self.pressure_cpa)
        else:
            self.stillness.restart(False)
        return self.jump.update(self.speed_cms, elapsed_ms)

    def _why_absent(self) -> str:
        if not self.screen.railed:
            return MISSING
        # Real air reaches the rail by way of the speeds just below it.
        return OVER_RANGE if self.speed_cms > self._top_cms * 9 // 10 else RAIL

    def _is_frozen(self, elapsed_ms: int) -> bool:
        """At rest a healthy sensor may repeat one value for seconds."""
        flying = abs(self.speed_cms) >= self._limits.min_speed_cms
        repeating = self.screen.unchanged and flying
        self._frozen_ms = later_ms(self._frozen_ms, elapsed_ms) if repeating else 0
        return self._frozen_ms >= _FROZEN_MS

    def _spikes_often(self) -> bool:
        score = self._spike_score + _SPIKE_SCORE * self.screen.spikes - self.screen.samples
        self._spike_score = min(max(score, 0), 2 * _SPIKES_FREQUENT)
        return self._spike_score >= (1 if self.symptom == SPIKES else _SPIKES_FREQUENT)

    def _is_reversed(self, elapsed_ms: int) -> bool:
        negative = self.pressure_cpa < -self._limits.zero_drift_cpa - 4 * self.noise_cpa
        self._reversed_ms = later_ms(self._reversed_ms, elapsed_ms) if negative else 0
        return self._reversed_ms >= _REVERSED_MS
