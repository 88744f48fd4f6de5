"""The wind and the scale, and whether the airspeed keeps to them.

The estimate must follow the wind, so slow ice could teach it too. All that it has learned since the
last look is therefore added up, and counts as part of the residual until a look bears it out.
"""

from onboard.monitor.ground import tuning
from onboard.monitor.ground.residual import Residual
from onboard.monitor.ground.wind import Wind
from onboard.units import square_root

_UNKNOWN_CMS = 5000
_MOST_TAUGHT_CMS = 4000


class Estimate:
    def __init__(self, sensitivity_milli: int) -> None:
        self.wind = Wind()
        self.residual = Residual(sensitivity_milli)
        self.forget()

    def forget(self) -> None:
        self.proven = False
        self.objecting = False
        self.doubt_cms = _UNKNOWN_CMS  # of the implied airspeed
        self.taught_cms = 0
        self._taught_x64 = self._taught_variance_cms2 = 0
        self._recent_doubt_cms = self._sum_cms = self._beats = 0
        self.wind.forget()
        self.residual.forget()
        self.residual.set_bounds(0, _UNKNOWN_CMS, _UNKNOWN_CMS)

    def is_sure(self) -> bool:
        return self.doubt_cms < 2 * self.residual.gusts_cms

    def compare(self, residual_cms: int) -> None:
        """Once a beat."""
        residual_cms = min(max(residual_cms, -4000), 4000)
        self.residual.add(residual_cms)
        self._sum_cms += residual_cms
        self._beats += 1
        percent = tuning.RELEASE_PERCENT if self.objecting else 100
        self.objecting = self.residual.exceeds(percent, self.taught_cms)

    def pause(self) -> None:
        """There is nothing to compare."""
        self.objecting = False
        self._sum_cms = self._beats = 0
        self.residual.restart()

    def close_second(self, ground_cms: list[int], may_learn: bool) -> None:
        wind, residual = self.wind, self.residual
        wind.age(-ground_cms[2])
        implied_cms, variance_cms2 = wind.implied_cms(ground_cms), wind.variance_cms2()
        self.doubt_cms = square_root(variance_cms2)
        if may_learn and self._beats and not self.objecting:
            most_cms = tuning.CLIP_SIGMAS_X10 * (residual.gusts_cms + self.doubt_cms) // 10
            mean_cms = min(max(self._sum_cms // self._beats, -most_cms), most_cms)
            noise_cms2 = tuning.GUST_SECONDS * residual.gusts_cms * residual.gusts_cms
            gain_x4096 = wind.learn(mean_cms, noise_cms2)
            # While it learns fast, as in a first turn, it is finding the wind and not following it.
            settled = gain_x4096 < tuning.SETTLED_GAIN_X4096
            if settled:
                self._note_lesson(gain_x4096 * mean_cms >> 6, variance_cms2 * gain_x4096 >> 12)
            residual.learn_gusts(settled)
        self._sum_cms = self._beats = 0
        # A smoothed residual still holds the errors of the estimate as it was.
        doubt_cms = min(self.doubt_cms, tuning.MOST_DOUBT_CMS) if self.proven else self.doubt_cms
        self._recent_doubt_cms = max(doubt_cms, self._recent_doubt_cms * 7 >> 3)
        residual.set_bounds(
            implied_cms, self._recent_doubt_cms, square_root(self._taught_variance_cms2)
        )

    def shift(self, north_cms: int, east_cms: int) -> None:
        """A jump of the fixes is taken for wind, which leaves the implied airspeed as it was."""
        self.wind.shift(north_cms, east_cms)
        self._loosen(max(abs(north_cms), abs(east_cms)))

    def prove(self) -> None:
        """A look has borne the airspeed out. If that was a surprise, the wind has changed."""
        if self.objecting:
            smoothed_cms = self.residual.smoothed_cms
            self._loosen(max(abs(smoothed_cms[1]), abs(smoothed_cms[2])))
            self.pause()
        self.taught_cms = self._taught_x64 = self._taught_variance_cms2 = 0
        self.proven = True

    def disprove(self) -> None:
        """A look has overruled the probes, so what they taught since the last one must go."""
        if self.proven:
            self._loosen(abs(self.taught_cms) + self.residual.gusts_cms)
        else:
            self.wind.forget()
        self.taught_cms = self._taught_x64 = self._taught_variance_cms2 = 0
        self.pause()

    def _note_lesson(self, lesson_x64: int, variance_cms2: int) -> None:
        most_x64 = _MOST_TAUGHT_CMS << 6
        self._taught_x64 = min(max(self._taught_x64 + lesson_x64, -most_x64), most_x64)
        self.taught_cms = self._taught_x64 >> 6
        self._taught_variance_cms2 = min(self._taught_variance_cms2 + variance_cms2, 1_000_000)

    def _loosen(self, change_cms: int) -> None:
        change_cms = min(change_cms, 1000)
        self.wind.loosen(change_cms * change_cms >> 1)
        self._recent_doubt_cms = max(self._recent_doubt_cms, change_cms * 3 >> 2)
