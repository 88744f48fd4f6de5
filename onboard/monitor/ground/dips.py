"""The estimate while the reference is rationed: what each dip teaches, and the time between."""

from onboard.monitor.ground import tuning
from onboard.monitor.ground.estimate import Estimate
from onboard.monitor.ground.loss import Loss
from onboard.monitor.last_beat import LastBeat


class Dips:
    def __init__(self, estimate: Estimate, last: LastBeat) -> None:
        self.loss = Loss(estimate.proven, last)
        self._estimate = estimate
        self._last = last
        self._before_cms = [0, 0, 0]  # the velocity some seconds ago
        self._cruise_x256 = self._flown_s = 0
        self.forget()

    def forget(self) -> None:
        self.loss.forget()
        self._gust_cms = 0  # what the last dip read beyond the estimate, which dies away
        self._taught_cms = self._coasted_s = 0
        self._refused = False

    def speed_cms(self) -> int:
        estimate, clean_cms = self._estimate, self.loss.clean_cms
        if not clean_cms:
            return estimate.proven_cms
        return estimate.proven_cms * clean_cms // estimate.proven.state_cms(2)

    def change_cms(self) -> int:
        """Since the last dip. It may be flight, or a shear that has carried the aircraft along."""
        change_cms = self.speed_cms() - self._taught_cms if self._taught_cms else 0
        return min(max(change_cms, -tuning.SHEAR_CMS), tuning.MOST_RISE_CMS)

    def trim_cms(self, doubt_cms: int) -> int:
        """What to add to the estimate. Part of its distance from the usual speed is likely to be
        its own error. Only an excess is taken off, since a speed that is too high can stall."""
        cruise_cms = max(self._cruise_x256 >> 8, tuning.LEAST_SPEED_CMS)
        doubt_permille = min(1000 * doubt_cms // cruise_cms, 1000)
        percent = min(doubt_permille * doubt_permille // tuning.TRIM_PERMILLE2, 50)
        excess_cms = max(self.speed_cms() - (self._cruise_x256 >> 8), 0)
        return self._gust_cms - min(excess_cms * percent // 100, doubt_cms)

    def thaw(self) -> None:
        """What the reference had lost no longer counts, nor what the probes have taught."""
        if self.loss.clean_cms:
            self._estimate.proven.restart_scale(self.loss.clean_cms, tuning.DAY_DOUBT_CMS >> 1)
        self.forget()
        self._estimate.go_back()

    def teach(self, reference_cms: int) -> None:
        estimate, most_cms = self._estimate, 2 * self._estimate.residual.gusts.size_cms
        estimate.teach(reference_cms - (self._gust_cms * 3 >> 2))
        self._gust_cms = min(max(reference_cms - estimate.proven_cms, -most_cms), most_cms)
        self._taught_cms = self.speed_cms()

    def take(self, reference_cms: int) -> None:
        """From a reference that may have iced."""
        estimate, loss = self._estimate, self.loss
        loss.expect()
        gusts_cms = estimate.residual.gusts.size_cms
        short_cms, change_cms = estimate.proven_cms - reference_cms, self.change_cms()
        # A surprise is a shear as far as the estimate has changed to match.
        shear_cms = min(abs(short_cms), abs(change_cms)) if short_cms * change_cms > 0 else 0
        stray_cms = loss.stray_cms(
            short_cms - (shear_cms if short_cms > 0 else -shear_cms), gusts_cms
        )
        if self._last.probes_closed:
            estimate.residual.gusts.hear(short_cms)
        shear_cms = max(min(shear_cms, tuning.SHEAR_CMS) - (3 * gusts_cms >> 2), 0)
        estimate.proven.loosen(shear_cms * shear_cms >> 1, stray_cms * stray_cms)
        self.teach(reference_cms)
        loss.settle()
        self._refused = False

    def refuse(self) -> None:
        """It teaches nothing. But the wind may have changed, and the next dip may say so."""
        if self.loss.clean_cms:
            self.loss.expect()
        if self._last.probes_closed and not self._refused:
            self._estimate.proven.loosen(tuning.SHEAR_CMS * tuning.SHEAR_CMS // 6, 0)
        self._refused = True

    def close_second(self, coasting: bool) -> None:
        self._gust_cms = self._gust_cms * (tuning.GUST_S - 1) // tuning.GUST_S
        self._flown_s = min(self._flown_s + 1, tuning.CRUISE_S) if self._estimate.is_proven else 1
        self._cruise_x256 += ((self.speed_cms() << 8) - self._cruise_x256) // self._flown_s
        if coasting:
            self._coast()
        else:
            self.interrupt()

    def interrupt(self) -> None:
        """A second has passed without coasting."""
        self._coasted_s = 0

    def _coast(self) -> None:
        """Between dips. An aircraft keeps its airspeed through a turn, more or less, so a change
        of the estimate that comes with the heading is an error of the wind."""
        estimate, proven, before_cms = self._estimate, self._estimate.proven, self._before_cms
        if self._coasted_s == tuning.COAST_S:
            change_cms = proven.difference_cms(estimate.velocity_cms, before_cms)
            change_cms = min(max(change_cms, -tuning.SHEAR_CMS), tuning.SHEAR_CMS)
            proven.loosen(tuning.STALE_CMS2 * tuning.COAST_S, 0)
            proven.learn(-change_cms, tuning.COAST_CMS * tuning.COAST_CMS, proven.variance_cms2())
            estimate.go_back()
            self._coasted_s = 0
        if not self._coasted_s:
            for axis in range(3):
                before_cms[axis] = estimate.velocity_cms[axis]
        self._coasted_s += 1
