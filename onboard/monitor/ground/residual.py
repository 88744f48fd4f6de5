"""The airspeed less the one that the ground velocity implies, and how large that may be."""

from onboard.monitor.ground import tuning
from onboard.monitor.ground.tuning import BEND_SPAN_S, SMOOTHING_BEATS
from onboard.monitor.readings.history import History
from onboard.units import square_root

_SPANS = len(SMOOTHING_BEATS)
_FINE = 8


class Residual:
    def __init__(self, sensitivity_milli: int) -> None:
        self.smoothed_cms = [0] * _SPANS
        self.bounds_cms = [0] * (_SPANS + 1)  # the last is for what has been taught, too
        self._sums = [0] * _SPANS
        self._past = History(2 * BEND_SPAN_S)  # a value for each second
        self._sensitivity_milli = sensitivity_milli
        self.forget()

    def forget(self) -> None:
        self.gusts_cms = tuning.FIRST_GUSTS_CMS  # their standard deviation
        self._bend_sum = self._change_sum = self._level_sum = self.gusts_cms << _FINE
        self._seconds = tuning.FIRST_GUSTS_S
        self._needless_ms = 0
        self.restart()

    def restart(self) -> None:
        for span in range(_SPANS):
            self.smoothed_cms[span] = self._sums[span] = 0
        self._past.restart(0)

    def add(self, residual_cms: int) -> None:
        """Once a beat."""
        sums = self._sums
        for span in range(_SPANS):
            sums[span] += ((residual_cms << _FINE) - sums[span]) // SMOOTHING_BEATS[span]
            self.smoothed_cms[span] = sums[span] >> _FINE

    def exceeds(self, percent: int, taught_cms: int) -> bool:
        """Whether any of the tests is beyond that share of its bound."""
        smoothed_cms, bounds_cms = self.smoothed_cms, self.bounds_cms
        for span in range(_SPANS):
            if 100 * abs(smoothed_cms[span]) > percent * bounds_cms[span]:
                return True
        return 100 * abs(smoothed_cms[-1] + taught_cms) > percent * bounds_cms[-1]

    def learn_gusts(self, settled: bool) -> None:
        """Once a second, while nothing is in doubt.

        Ice adds to the residual's changes, and a receiver's delay in hard manoeuvres to its bends.
        Gusts add to both, so the smaller of the two gives their size.
        """
        past, now_cms = self._past, self.smoothed_cms[0]
        past.add(now_cms)
        if past.length < 2 * BEND_SPAN_S:
            return
        seconds = self._seconds = min(self._seconds + 1, tuning.GUST_MEMORY_S)
        bend_cms = now_cms - 2 * past.ago_cms(BEND_SPAN_S) + past.ago_cms(2 * BEND_SPAN_S)
        self._bend_sum += self._step(self._bend_sum, bend_cms, seconds)
        change_cms = now_cms - past.ago_cms(tuning.CHANGE_SPAN_S)
        self._change_sum += self._step(self._change_sum, change_cms, seconds)
        least_sum = min(self._bend_sum, self._change_sum)
        # High up, gusts last far longer than those spans, and only their level shows their size.
        if settled:
            self._level_sum += self._step(self._level_sum, now_cms, 2 * seconds)
        elif seconds < tuning.GUST_MEMORY_S:
            self._level_sum = least_sum
        gusts_cms = max(least_sum, self._level_sum) >> _FINE
        self.gusts_cms = min(max(gusts_cms, tuning.LEAST_GUSTS_CMS), 800)

    def _step(self, mean_sum: int, sample_cms: int, seconds: int) -> int:
        """In Dryden turbulence each of these means is about 0.9 standard deviations."""
        size_cms = min(abs(sample_cms) * 9 >> 3, 5 * self.gusts_cms >> 1)
        return ((size_cms << _FINE) - mean_sum) // seconds

    def set_bounds(self, speed_cms: int, doubt_cms: int, taught_doubt_cms: int) -> None:
        """Once a second. The doubts are standard deviations."""
        self._needless_ms = max(self._needless_ms - 1000, 0)
        step = (self._needless_ms + tuning.NARROWING_MS - 1) // tuning.NARROWING_MS
        widening = tuning.WIDENINGS_PERCENT[step]
        # What bends the residual more than it changes it is brief, and smoothing removes it.
        brief_cms = max(self._bend_sum - (self._change_sum * 9 >> 3), 0) >> _FINE
        lasting_cms = max(self.gusts_cms - brief_cms, self.gusts_cms * 2 // 3)
        for test in range(_SPANS + 1):
            gusts_cms = lasting_cms if test else self.gusts_cms
            gusts_cms = tuning.GUST_SIGMAS_X10[test] * gusts_cms * widening // 1000
            unsure_cms = max(doubt_cms, taught_doubt_cms) if test == _SPANS else doubt_cms
            unsure_cms = tuning.DOUBT_SIGMAS_X10[test] * unsure_cms // 10
            bound_cms = square_root(gusts_cms * gusts_cms + unsure_cms * unsure_cms)
            least_cms = tuning.LEAST_PERMILLE[test] * max(speed_cms, tuning.LEAST_SPEED_CMS) // 1000
            self.bounds_cms[test] = max(bound_cms, least_cms) * 1000 // self._sensitivity_milli

    def count_needless_look(self) -> None:
        most_ms = (len(tuning.WIDENINGS_PERCENT) - 1) * tuning.NARROWING_MS
        self._needless_ms = min(self._needless_ms + tuning.NARROWING_MS, most_ms)
