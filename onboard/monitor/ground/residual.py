"""The airspeed less the one that the ground velocity implies, and how large that may be."""

from onboard.monitor.ground import tuning
from onboard.monitor.ground.tuning import GUST_SPAN_S, SMOOTHING_BEATS
from onboard.units import square_root

_SPANS = len(SMOOTHING_BEATS)
_FINE = 8


class Residual:
    def __init__(self, sensitivity_milli: int) -> None:
        self.smoothed_cms = [0] * _SPANS
        self.bounds_cms = [0] * (_SPANS + 1)  # the last is for what has been taught, too
        self._sums = [0] * _SPANS
        self._past_cms = [0] * GUST_SPAN_S
        self._sensitivity_milli = sensitivity_milli
        self.forget()

    def forget(self) -> None:
        self.gusts_cms = tuning.FIRST_GUSTS_CMS  # their standard deviation
        self._change_sum = self._level_sum = tuning.FIRST_GUSTS_CMS << _FINE
        self._seconds = 2 * GUST_SPAN_S
        self._needless_ms = 0
        self.restart()

    def restart(self) -> None:
        for span in range(_SPANS):
            self.smoothed_cms[span] = self._sums[span] = 0
        self._run_s = 0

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

    def learn_gusts(self, doubt_cms: int) -> None:
        """Once a second, while nothing is in doubt."""
        place, now_cms = self._run_s % GUST_SPAN_S, self.smoothed_cms[0]
        # While the wind is unknown, a turn changes the residual more than the gusts do.
        if self._run_s >= GUST_SPAN_S and doubt_cms < 2 * self.gusts_cms:
            self._seconds = min(self._seconds + 1, tuning.GUST_MEMORY_S)
            most_cms = 3 * self.gusts_cms
            change_cms = min(abs(now_cms - self._past_cms[place]) * 9 >> 3, most_cms)
            self._change_sum += ((change_cms << _FINE) - self._change_sum) // self._seconds
            # High up, gusts last far longer than that span, and only their level shows their size.
            level_cms = min(abs(now_cms) * 9 >> 3, 2 * self.gusts_cms)
            self._level_sum += ((level_cms << _FINE) - self._level_sum) // (2 * self._seconds)
            gusts_cms = max(self._change_sum, self._level_sum) >> _FINE
            self.gusts_cms = min(max(gusts_cms, tuning.LEAST_GUSTS_CMS), 800)
        self._past_cms[place] = now_cms
        self._run_s = self._run_s + 1 if self._run_s < 2 * GUST_SPAN_S - 1 else GUST_SPAN_S

    def set_bounds(self, speed_cms: int, doubt_cms: int, taught_doubt_cms: int) -> None:
        """Once a second. The doubts are standard deviations."""
        self._needless_ms = max(self._needless_ms - 1000, 0)
        step = (self._needless_ms + tuning.NARROWING_MS - 1) // tuning.NARROWING_MS
        widening = tuning.WIDENINGS_PERCENT[step]
        for span in range(_SPANS + 1):
            last = span == _SPANS
            gusts_cms = tuning.GUST_SIGMAS_X10[span - last] * self.gusts_cms * widening // 1000
            unsure_cms = (
                tuning.DOUBT_SIGMAS_X10
                * (max(taught_doubt_cms, doubt_cms) if last else doubt_cms)
                // 10
            )
            least_permille = tuning.TAUGHT_PERMILLE if last else tuning.LEAST_PERMILLE[span]
            bound_cms = square_root(gusts_cms * gusts_cms + unsure_cms * unsure_cms)
            bound_cms = max(bound_cms, least_permille * max(speed_cms, 2000) // 1000)
            self.bounds_cms[span] = bound_cms * 1000 // self._sensitivity_milli

    def count_needless_look(self) -> None:
        most_ms = (len(tuning.WIDENINGS_PERCENT) - 1) * tuning.NARROWING_MS
        self._needless_ms = min(self._needless_ms + tuning.NARROWING_MS, most_ms)
