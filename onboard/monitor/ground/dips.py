"""Keeping the proven wind true while the reference is rationed.

Its scale is then the reference's, which falls with the exposure as the kind of ice suggests and as
the dips show. The estimate keeps the scale from before the ice.
"""

from onboard.monitor.ground import tuning
from onboard.monitor.ground.estimate import Estimate
from onboard.monitor.ground.wind import UNIT_CMS


class Dips:
    def __init__(self, estimate: Estimate) -> None:
        self._estimate = estimate
        self._before_cms = [0, 0, 0]  # the velocity some seconds ago
        self._cruise_x256 = self._flown_s = 0
        self.forget()

    def forget(self) -> None:
        self.used_up = False  # the reference has lost too much for that to be allowed for
        self._clean_cms = 0  # the scale before the ice; 0 until the first dip
        self._gust_cms = 0  # what the last dip read beyond the estimate, which dies away
        self._expected_permille = self._taught_cms = self._coasted_s = 0
        self._refused = False

    def scale_cms(self) -> int:
        return self._clean_cms or self._estimate.proven.state_cms(2)

    def speed_cms(self) -> int:
        estimate = self._estimate
        if not self._clean_cms:
            return estimate.proven_cms
        return estimate.proven_cms * self._clean_cms // estimate.proven.state_cms(2)

    def loss_permille(self) -> int:
        return max(1000 - 1000 * self._estimate.proven.state_cms(2) // self.scale_cms(), 0)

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
        if self._clean_cms:
            self._estimate.proven.restart_scale(self._clean_cms, tuning.DAY_DOUBT_CMS >> 1)
        self.forget()
        self._estimate.go_back()

    def teach(self, reference_cms: int) -> None:
        estimate, most_cms = self._estimate, 2 * self._estimate.residual.gusts.size_cms
        estimate.teach(reference_cms - (self._gust_cms * 3 >> 2))
        self._gust_cms = min(max(reference_cms - estimate.proven_cms, -most_cms), most_cms)
        self._taught_cms = self.speed_cms()

    def take(self, reference_cms: int, kind: int, expected_permille: int, closed: bool) -> None:
        """From a reference that is expected to have lost that much pressure. Until the probes have
        `closed`, what lowers them may as well be lowering it in its shelter."""
        estimate, proven = self._estimate, self._estimate.proven
        self._expect(expected_permille)
        gusts_cms = estimate.residual.gusts.size_cms
        lost_cms = self.loss_permille() * UNIT_CMS // 1000
        short_cms, change_cms = estimate.proven_cms - reference_cms, self.change_cms()
        # A surprise is a shear as far as the estimate has changed to match. Beyond that and the
        # gusts, the reference has thawed or leaked.
        shear_cms = min(abs(short_cms), abs(change_cms)) if short_cms * change_cms > 0 else 0
        scale_cms = min(max(-short_cms - shear_cms - gusts_cms, 0), lost_cms)
        if not closed:
            scale_cms += min(max(short_cms - shear_cms - (3 * gusts_cms >> 1), 0), tuning.SHEAR_CMS)
        scale_cms += tuning.LOSS_STEPS_CMS[kind] + lost_cms * tuning.LOSS_STEPS_PERCENT[kind] // 100
        shear_cms = max(min(shear_cms, tuning.SHEAR_CMS) - (3 * gusts_cms >> 2), 0)
        proven.loosen(shear_cms * shear_cms >> 1, scale_cms * scale_cms)
        self.teach(reference_cms)
        proven.cap_scale(self._clean_cms)
        self.used_up = self.loss_permille() > tuning.MOST_LOSSES_PERMILLE[kind]
        self._refused = False

    def refuse(self, kind: int, expected_permille: int, closed: bool) -> None:
        """It teaches nothing. But the wind may have changed, and the next dip may say so."""
        if self._clean_cms:
            self._expect(expected_permille)
            self.used_up = self.loss_permille() > tuning.MOST_LOSSES_PERMILLE[kind]
        if closed and not self._refused:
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

    def _expect(self, permille: int) -> None:
        """The loss grows in step with the one expected, but how large it is, the dips will say."""
        proven = self._estimate.proven
        if not self._clean_cms:
            self._clean_cms, loss_cms = proven.state_cms(2), min(permille, 500) * UNIT_CMS // 2000
            proven.restart_scale(self._clean_cms - loss_cms * 4 // 5, loss_cms * 3 // 5)
        elif permille and self._expected_permille:
            grown_x256 = min(256 * permille // self._expected_permille, 768) - 256
            kept_permille = 1000 - self.loss_permille()  # of the speed, the root of the pressure
            grown_x256 = grown_x256 * (1000 + kept_permille) // (2 * kept_permille)
            proven.stretch_scale(self._clean_cms, min(max(256 + grown_x256, 0), 768))
        self._expected_permille = permille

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
