"""What the reference has lost to ice.

While it is rationed, the proven wind's scale is the reference's own. That falls as the kind of ice
suggests, and as the dips show. The estimate keeps the scale from before the ice.
"""

from onboard.monitor.ground import tuning
from onboard.monitor.ground.wind import UNIT_CMS, Wind
from onboard.monitor.last_beat import LastBeat
from onboard.monitor.tables import CHOKING, CREEPING
from onboard.units import square_root


class Loss:
    def __init__(self, proven: Wind, last: LastBeat) -> None:
        self._proven = proven
        self._last = last
        self.forget()

    def forget(self) -> None:
        self.clean_cms = self._first_cms = 0  # the scale before the ice; 0 until the first dip
        self._kept_permille = 1000  # of its speed, as expected

    def scale_cms(self) -> int:
        return self.clean_cms or self._proven.state_cms(2)

    def permille(self) -> int:
        return max(1000 - 1000 * self._proven.state_cms(2) // self.scale_cms(), 0)

    def is_too_large(self) -> bool:
        """To be allowed for."""
        return self.permille() > tuning.MOST_LOSSES_PERMILLE[self._last.ice_kind]

    def expect(self) -> None:
        """Moves the scale on by what creeping ice should have taken since the last dip."""
        proven, last = self._proven, self._last
        scale_cms, kept_permille, first_doubt_cms = proven.state_cms(2), 1000, 0
        if last.ice_kind == CREEPING:
            kept_permille = square_root(1000 * (1000 - min(last.closure_permille, 700)))
            first_doubt_cms = tuning.DAY_DOUBT_CMS
        if not self.clean_cms:
            self.clean_cms = self._first_cms = scale_cms
            proven.restart_scale(scale_cms, first_doubt_cms)
        step_cms = scale_cms * kept_permille // self._kept_permille - scale_cms
        proven.shift_scale(step_cms)
        proven.loosen(0, step_cms * step_cms // 6)
        self._kept_permille = kept_permille

    def stray_cms(self, short_cms: int, gusts_cms: int) -> int:
        """How far the scale may have strayed from that, if a dip is this short with no shear.
        Beyond the gusts, a high dip is a thaw. A low one may be a leak, until the probes have
        closed and left the reference unharmed."""
        last, lost_cms = self._last, self.permille() * UNIT_CMS // 1000
        stray_cms = lost_cms * tuning.LOSS_STEPS_PERCENT[last.ice_kind] // 100
        stray_cms += min(max(-short_cms - gusts_cms, 0), lost_cms)
        if not last.probes_closed:
            stray_cms += min(max(short_cms - (3 * gusts_cms >> 1), 0), tuning.SHEAR_CMS)
        if last.ice_kind == CHOKING:  # steeply more, as that point nears
            tenths = 10 * last.closure_permille // tuning.CHOKES_AT_PERMILLE
            stray_cms += tuning.CHOKING_STEP_CMS * (250 + tenths * tenths * tenths) // 1000
        return stray_cms

    def settle(self) -> None:
        """After a dip has taught. Creeping ice had lowered the first scale before it was found, so
        while the reference has lost little, it is the better witness."""
        proven, kept_permille = self._proven, self._kept_permille
        if self._last.ice_kind == CREEPING:
            gap_cms = proven.state_cms(2) * 1000 // kept_permille - self._first_cms
            doubt_cms = (1000 - kept_permille) * tuning.PACE_DOUBT_CMS // kept_permille
            first_cms2 = tuning.ICED_SCALE_DOUBT_CMS * tuning.ICED_SCALE_DOUBT_CMS
            gap_cms = gap_cms * first_cms2 // (first_cms2 + doubt_cms * doubt_cms)
            self.clean_cms = self._first_cms + min(max(gap_cms, 0), tuning.MOST_MENDING_CMS)
        proven.cap_scale(self.clean_cms)
