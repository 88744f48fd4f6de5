"""The wind and the scale, and whether the airspeed keeps to them.

Two estimates are kept. One follows the flight. The other is a copy of it from the last look that
bore the probes out, which no ice since then can have taught.
"""

from onboard.monitor.ground import tuning
from onboard.monitor.ground.residual import Residual
from onboard.monitor.ground.wind import Wind
from onboard.units import square_root

_UNKNOWN_CMS = 5000


class Estimate:
    def __init__(self, sensitivity_milli: int) -> None:
        self.wind, self._proven_wind = Wind(), Wind()
        self.residual = Residual(sensitivity_milli)
        self.forget()

    def forget(self) -> None:
        self.proven = False
        self.objecting = False
        self.doubt_cms = self.proven_doubt_cms = _UNKNOWN_CMS  # of the implied airspeeds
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
        self.objecting = self.residual.exceeds(tuning.RELEASE_PERCENT if self.objecting else 100)

    def pause(self) -> None:
        """There is nothing to compare."""
        self.objecting = False
        self._sum_cms = self._beats = 0
        self.residual.restart()

    def coast(self) -> None:
        """Through a second with no fix."""
        self.wind.age(0)
        self._proven_wind.age(0)

    def close_second(self, ground_cms: list[int], may_learn: bool) -> None:
        wind, proven_wind, residual = self.wind, self._proven_wind, self.residual
        wind.age(-ground_cms[2])
        implied_cms = wind.implied_cms(ground_cms)
        self.doubt_cms = square_root(wind.variance_cms2())
        if self.proven:
            proven_wind.age(-ground_cms[2])
            residual.set_taught(implied_cms - proven_wind.implied_cms(ground_cms))
            self.proven_doubt_cms = square_root(proven_wind.variance_cms2())
        if may_learn and self._beats and not self.objecting:
            most_cms = tuning.CLIP_SIGMAS_X10 * (residual.gusts_cms + self.doubt_cms) // 10
            mean_cms = min(max(self._sum_cms // self._beats, -most_cms), most_cms)
            wind.learn(mean_cms, tuning.GUST_SECONDS * residual.gusts_cms * residual.gusts_cms)
            residual.learn_gusts(self.doubt_cms)
        self._sum_cms = self._beats = 0
        # A smoothed residual still holds the errors of the estimate as it was.
        self._recent_doubt_cms = max(self.doubt_cms, self._recent_doubt_cms * 7 >> 3)
        residual.set_bounds(implied_cms, self._recent_doubt_cms, self.proven_doubt_cms)

    def shift(self, north_cms: int, east_cms: int) -> None:
        """A jump of the fixes is taken for wind, which leaves the implied airspeed as it was."""
        self.wind.shift(north_cms, east_cms)
        self._proven_wind.shift(north_cms, east_cms)

    def prove(self) -> None:
        """A look has borne the airspeed out. If that was a surprise, the wind has changed."""
        if self.objecting:
            smoothed_cms = self.residual.smoothed_cms
            change_cms = max(abs(smoothed_cms[1]), abs(smoothed_cms[2]))
            self.wind.loosen(change_cms * change_cms >> 1)
            self.pause()
        self._proven_wind.copy(self.wind)
        self.residual.restart_taught()
        self.proven = True

    def disprove(self) -> None:
        """A look has overruled the probes, so what they taught since the last one is void."""
        if self.proven:
            self.wind.copy(self._proven_wind)
        else:
            self.wind.forget()
        self.pause()
