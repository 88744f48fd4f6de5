"""Two winds: a live one that follows the airspeed under test, and the one last proven.

Slow ice can teach the live wind, so the estimate comes from the proven one, and the live one goes
back to that when the probes turn out wrong. A look is a proof. So is a turn onto the opposite
heading, where a fault that has passed for wind shows twice over.
"""

from onboard.monitor.ground import tuning
from onboard.monitor.ground.residual import Residual, is_beyond
from onboard.monitor.ground.turn import Turn
from onboard.monitor.ground.wind import UNIT_CMS, Wind
from onboard.units import square_root


class Estimate:
    def __init__(self, sensitivity_milli: int) -> None:
        self.live, self.proven = Wind(), Wind()
        self.residual = Residual(sensitivity_milli)
        self.turn = Turn(self.live.slopes)
        self.velocity_cms = [0, 0, 0]  # in calibrated units
        self.implied_cms = self.proven_cms = 0  # by the live wind, and by the proven one
        self.objecting = False  # the airspeed under test does not keep to the two winds
        self.on_trial = False  # no look has come to settle that, so the live wind has been set free
        self._misfits = False  # it does not keep even to the live one
        self._beat = 0
        self.restart(0, 0, UNIT_CMS, tuning.FIRST_WIND_CMS)

    def restart(self, north_cms: int, east_cms: int, scale_cms: int, doubt_cms: int) -> None:
        self.proven.restart(north_cms, east_cms, scale_cms, doubt_cms)
        self.is_proven = False
        self.live_doubt_cms = self.proven_doubt_cms = self._recent_doubt_cms = doubt_cms
        self.stale_cms2 = 0  # what shears may have added to the proven wind's variance
        self._settling_s = 0
        self.go_back()

    def take(self, velocity_cms: list[int], root_x4096: int) -> None:
        for axis in range(3):
            self.velocity_cms[axis] = velocity_cms[axis] * root_x4096 >> 12
        self._imply()

    def jump(self, north_cms: int, east_cms: int) -> None:
        """A jump of the fixes is taken for wind, which leaves the implied airspeed as it was."""
        size_cms = min(max(abs(north_cms), abs(east_cms)), 1000)
        self.live.shift(north_cms, east_cms)
        self.proven.shift(north_cms, east_cms)
        self.loosen(size_cms * size_cms >> 4, 0)

    def loosen(self, wind_cms2: int, scale_cms2: int) -> None:
        self.live.loosen(wind_cms2, scale_cms2)
        self.proven.loosen(wind_cms2, scale_cms2)

    def compare(self, airspeed_cms: int) -> None:
        """Once a beat."""
        residual, percent = self.residual, tuning.RELEASE_PERCENT if self.objecting else 100
        residual.add(airspeed_cms, self.implied_cms)
        self._misfits = residual.exceeds(percent)
        # On trial the live wind is free to fit, so all that counts is the gap to the proven one.
        self.objecting = (
            (self._misfits and not self.on_trial)
            or is_beyond(self.gap_cms(1 if self.on_trial else 2), residual.bounds_cms[-1], percent)
            or (self.is_proven and residual.has_sunk(self.gap_cms(1), percent))
        )

    def gap_cms(self, span: int) -> int:
        """The airspeed less the one that the proven wind implies, smoothed over that span."""
        return self.residual.smoothed_cms[span] + self.implied_cms - self.proven_cms

    def pause(self) -> None:
        """There is nothing to compare."""
        self.objecting = self._misfits = False
        self.residual.restart()

    def step(self, tested: bool, of_probes: bool) -> None:
        """Once a beat. The jobs of each second take turns. Only the probes teach the scale."""
        beat = self._beat = (self._beat + 1) % 10
        if beat == 0:
            self._learn(tested)
        elif beat == 2 and tested and not (self._misfits if self.on_trial else self.objecting):
            settled = 4 * self.live_doubt_cms < 3 * self.residual.lasting.size_cms
            self.residual.learn(settled and not self.on_trial, self.is_proven)
        elif beat == 4:
            self.proven_doubt_cms = square_root(self.proven.variance_cms2())
            self.stale_cms2 = min(self.stale_cms2 + tuning.STALE_CMS2, 1_000_000)
        elif beat == 5 and tested:
            self._follow_turn(of_probes)
        elif beat > 5:
            doubt_cms = self.proven_doubt_cms if beat == 9 else self._recent_doubt_cms
            self.residual.set_bound(beat - 6, self.implied_cms, doubt_cms)

    def prove(self, with_scale: bool) -> None:
        """A witness has borne the airspeed out. If that was a surprise, the wind has changed."""
        if self.objecting and not self.on_trial:
            self._accept_surprise()
            self._settling_s = tuning.SETTLING_S
        self.proven.copy(self.live, with_scale)
        self._note_proof()
        self.objecting = False

    def teach(self, airspeed_cms: int) -> None:
        """From one reading of the reference, and not from what the probes have said."""
        proven, gusts_cms = self.proven, self.residual.gusts.size_cms
        residual_cms = min(max(airspeed_cms - proven.implied_cms(self.velocity_cms), -4000), 4000)
        proven.loosen(self.stale_cms2, 0)
        proven.learn(residual_cms, gusts_cms * gusts_cms, proven.variance_cms2())
        self.go_back()
        self._note_proof()
        self._recent_doubt_cms = self.proven_doubt_cms

    def try_wind(self) -> None:
        """The next turns will show whether some wind can explain the airspeed."""
        self._accept_surprise()
        self.on_trial = self.objecting = True
        self.turn.restart()

    def go_back(self) -> None:
        """Whatever the live wind has learned since the last proof is void."""
        self.live.copy(self.proven, True)
        self.on_trial = False
        self.turn.restart()
        self.pause()
        self._imply()

    def _imply(self) -> None:
        self.implied_cms = self.live.implied_cms(self.velocity_cms)
        self.proven_cms = self.proven.implied_cms(self.velocity_cms)

    def _note_proof(self) -> None:
        self.is_proven, self.on_trial, self.stale_cms2 = True, False, 0
        self.turn.restart()
        self.proven_cms = self.implied_cms
        self.proven_doubt_cms = square_root(self.proven.variance_cms2())

    def _accept_surprise(self) -> None:
        live, smoothed_cms = self.live, self.residual.smoothed_cms
        size_cms = min(max(abs(smoothed_cms[1]), abs(smoothed_cms[2])), 1000)
        gusts_cms = self.residual.gusts.size_cms
        live.loosen(size_cms * size_cms >> 1, size_cms * size_cms >> 9)
        live.learn(smoothed_cms[0], 2 * gusts_cms * gusts_cms, live.variance_cms2())
        live.loosen(size_cms * size_cms >> 3, 0)  # a shear goes on for some seconds
        self._recent_doubt_cms = max(self._recent_doubt_cms, size_cms * 3 >> 2)
        self.pause()
        self._imply()

    def _learn(self, tested: bool) -> None:
        live, residual = self.live, self.residual
        variance_cms2, gusts_cms = live.variance_cms2(), residual.lasting.size_cms
        doubt_cms = self.live_doubt_cms = square_root(variance_cms2)
        if tested and not (self._misfits if self.on_trial else self.objecting):
            most_cms = 3 * (gusts_cms + doubt_cms) >> 1
            mean_cms = min(max(residual.smoothed_cms[0], -most_cms), most_cms)
            live.learn(mean_cms, tuning.GUST_SECONDS * gusts_cms * gusts_cms, variance_cms2)
        if self.is_proven and not self.on_trial:
            doubt_cms = min(doubt_cms, tuning.MOST_DOUBT_CMS)
        # A smoothed residual still holds the errors of the wind as it was.
        self._recent_doubt_cms = max(doubt_cms, self._recent_doubt_cms * 7 >> 3)

    def _follow_turn(self, of_probes: bool) -> None:
        """Once a second. A turn proves the scale too only if it has taught much about it."""
        residual = self.residual
        if self.on_trial and self._misfits:
            self.try_wind()
        elif self.objecting and not self.on_trial:
            self.turn.restart()
        else:
            quiet = self.on_trial or abs(residual.smoothed_cms[2]) < residual.lasting.size_cms
            if (self.turn.step() and quiet) or self._settling_s == 1:
                self.prove(of_probes and self.proven.covariance[8] > 2 * self.live.covariance[8])
        self._settling_s = max(self._settling_s - 1, 0)
