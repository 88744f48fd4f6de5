"""How large the gusts make one smoothed residual, as a standard deviation.

Ice adds to the residual's changes, and a receiver's delay in hard manoeuvres to its bends. Gusts
add to both, so the smaller of the two gives their size. High up they last far longer than those
spans, and only the residual's level shows it.
"""

from onboard.monitor.ground import tuning
from onboard.monitor.ground.tuning import BEND_SPAN_S
from onboard.monitor.readings.history import History

_FINE = 8  # the sums carry this many bits below a cm/s


class Gustiness:
    def __init__(self, span: int) -> None:
        self._past = History(2 * BEND_SPAN_S)  # second by second
        self._change_x16 = tuning.CHANGES_X16[span]
        self._level_x16 = tuning.LEVELS_X16[span]
        self.forget()

    def forget(self) -> None:
        self.size_cms = tuning.FIRST_GUSTS_CMS
        self._bend_sum = self._change_sum = self._level_sum = self.size_cms << _FINE
        self._seconds = tuning.GUST_MEMORY_S >> 3  # the weight of that guess

    def restart(self) -> None:
        self._past.restart(0)

    def learn(self, now_cms: int, settled: bool) -> None:
        """Once a second, while nothing is in doubt. `settled`: the wind is known."""
        past = self._past
        past.add(now_cms)
        if past.length < 2 * BEND_SPAN_S:
            return
        seconds = self._seconds = min(self._seconds + 1, tuning.GUST_MEMORY_S)
        bend_cms = now_cms - 2 * past.ago_cms(BEND_SPAN_S) + past.ago_cms(2 * BEND_SPAN_S)
        self._bend_sum += self._step(self._bend_sum, bend_cms * self._change_x16, seconds)
        change_cms = now_cms - past.ago_cms(2 * BEND_SPAN_S - 1)
        self._change_sum += self._step(self._change_sum, change_cms * self._change_x16, seconds)
        least_sum = min(self._bend_sum, self._change_sum)
        if settled:
            self._level_sum += self._step(self._level_sum, now_cms * self._level_x16, 2 * seconds)
        elif seconds < tuning.GUST_MEMORY_S:
            self._level_sum = least_sum
        size_cms = max(least_sum, self._level_sum) >> _FINE
        self.size_cms = min(max(size_cms, tuning.LEAST_GUSTS_CMS), 800)

    def hear(self, residual_cms: int) -> None:
        """A dip's, which is all that shows the gusts while the reference is rationed."""
        size_cms = min(abs(residual_cms), 3 * self.size_cms)
        size_cms = self.size_cms + (size_cms - self.size_cms + 5) // 10
        self.size_cms = min(max(size_cms, tuning.LEAST_GUSTS_CMS), 800)

    def _step(self, mean_sum: int, sample_x16: int, seconds: int) -> int:
        size_cms = min(abs(sample_x16) >> 4, 5 * self.size_cms >> 1)
        return ((size_cms << _FINE) - mean_sum) // seconds
