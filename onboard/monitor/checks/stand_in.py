"""The reference, watched while it is out: it can ice like any probe.

A failed probe reads wrongly, but it still follows the air. So the reference must keep its ratio
to such witnesses. With none, it must fall no faster than the aircraft ordinarily does.
"""

from onboard.monitor.checks.check import Check
from onboard.monitor.checks.gusts import GUSTY
from onboard.monitor.facts import (
    BACKED,
    MOST_HIGHER,
    REFERENCE_FELL,
    REFERENCE_OUT,
    REFERENCE_UNFIT,
)
from onboard.monitor.limits import far_apart
from onboard.monitor.readings.history import History
from onboard.monitor.tuning import SLIPPED_PERMILLE, SPAN_BEATS, THAW_MS, WITNESS_CMS
from onboard.units import later_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.monitor.evidence import Evidence
    from onboard.monitor.monitor import Monitor

_LEVEL_PERMILLE = 25  # the ratio's own noise


class StandIn(Check):
    def __init__(self, monitor: "Monitor") -> None:
        super().__init__(monitor)
        self._history = History(SPAN_BEATS[-1])
        self._watching = False
        self.fell_from_cms = self._resumed_cms = 0
        self._slipped = False  # it was the witnesses that showed the fall
        self._witnesses = 0
        self._own_cms = self._theirs_cms = 0  # smoothed
        self._level_ratio_x4096 = self._level_cms = self._slipping_ms = 0

    def resume(self, fell_from_cms: int) -> None:
        self.fell_from_cms = self._resumed_cms = fell_from_cms

    def is_witnessed(self) -> bool:
        """Probes that follow the air have kept their ratio to it."""
        return bool(self._witnesses) and not (self._slipping_ms or self.fell_from_cms)

    def run(self, evidence: "Evidence", elapsed_ms: int) -> None:
        if not evidence.facts & REFERENCE_OUT:
            self._watching = False
            self.facts, self.fell_from_cms = 0, self._resumed_cms
        elif not evidence.facts & REFERENCE_UNFIT:
            speed_cms = max(self._readings.reference.speed_cms, 0)
            if not self._watching:
                self._arrive(speed_cms, evidence)
            self._history.add(speed_cms)
            self._watch(speed_cms, evidence, elapsed_ms)
            self.facts = REFERENCE_FELL if self.fell_from_cms else 0

    def _arrive(self, speed_cms: int, evidence: "Evidence") -> None:
        """If the probes swung down and it reads far down too, yet not as they do, all have iced."""
        self._watching = True
        self.fell_from_cms, self._resumed_cms, self._witnesses = self._resumed_cms, 0, 0
        swing = evidence.swing
        unbacked = swing.from_cms and not evidence.facts & (BACKED | MOST_HIGHER)
        if unbacked and swing.ordinary.is_steep(swing.from_cms, speed_cms):
            self.fell_from_cms = swing.from_cms
        self._history.restart(speed_cms)

    def _watch(self, speed_cms: int, evidence: "Evidence", elapsed_ms: int) -> None:
        slip_permille = self._slip_permille(speed_cms, evidence, elapsed_ms)
        backed = evidence.facts & BACKED
        if self.fell_from_cms:
            is_back = speed_cms >= self.fell_from_cms or not far_apart(
                speed_cms, self.fell_from_cms
            )
            sound_backing = backed and evidence.comparison.agreeing & ~self._verdicts.failed
            steady = slip_permille < _LEVEL_PERMILLE
            if sound_backing or (is_back and (steady or backed)) or (steady and self._slipped):
                self.fell_from_cms = 0
                self._history.restart(speed_cms)
        elif self._verdicts.usable and backed:
            self._witnesses = 0
        elif not self._witnesses:
            self.fell_from_cms = evidence.swing.ordinary.plunged_from_cms(self._history, 0)
            self._slipped = False
            ground, fall_cms = self._monitor.ground, speed_cms - self.fell_from_cms
            if self.fell_from_cms and ground and ground.explains(SPAN_BEATS[-1], fall_cms):
                self.fell_from_cms = 0
        elif slip_permille > SLIPPED_PERMILLE:
            self._blame(slip_permille, evidence)

    def _blame(self, slip_permille: int, evidence: "Evidence") -> None:
        """The ratio has slipped: the reference fell, or the witnesses rose."""
        own_permille = 1000 * (self._level_cms - self._own_cms) // max(self._level_cms, 1)
        # A slow slip beside iced probes that feel the air cannot be told from a change of speed.
        unclear = self._slipping_ms > THAW_MS and evidence.stillness.lively & self._witnesses
        ground = self._monitor.ground
        if ground is not None and ground.status == "agrees":  # a better witness than they are
            self._witnesses = 0
        elif (unclear and self._theirs_cms < self._own_cms) or 2 * own_permille > slip_permille:
            self.fell_from_cms, self._slipped = self._level_cms, True
        elif self._slipping_ms <= THAW_MS:
            self._witnesses = 0

    def _slip_permille(self, speed_cms: int, evidence: "Evidence", elapsed_ms: int) -> int:
        """How far its ratio to the witnesses is below the level that it has held."""
        witnesses = total_cms = count = 0
        for channel in self._readings.fixed:
            if evidence.sound & channel.bit and self._follows(channel.index, speed_cms, evidence):
                witnesses |= channel.bit
                total_cms += channel.speed_cms
                count += 1
        if witnesses != self._witnesses or not count:
            self._witnesses = witnesses
            self._own_cms, self._theirs_cms = speed_cms, total_cms // max(count, 1)
            self._level_ratio_x4096 = self._slipping_ms = 0
            self._slipped = False
            return 0
        self._own_cms += (speed_cms - self._own_cms) // 3
        self._theirs_cms += (total_cms // count - self._theirs_cms) // 3
        ratio_x4096 = (self._own_cms << 12) // max(self._theirs_cms, WITNESS_CMS // 2)
        if ratio_x4096 > self._level_ratio_x4096:  # the witnesses may still be icing
            rise_x4096 = ratio_x4096 - self._level_ratio_x4096
            self._level_ratio_x4096 += rise_x4096 >> 4 if self._level_ratio_x4096 else rise_x4096
        level_x4096 = max(self._level_ratio_x4096, 1)
        slip_permille = 1000 * (level_x4096 - ratio_x4096) // level_x4096
        if slip_permille < _LEVEL_PERMILLE:
            self._level_cms, self._slipping_ms = self._own_cms, 0
        else:
            self._slipping_ms = later_ms(self._slipping_ms, elapsed_ms)
        return slip_permille

    def _follows(self, index: int, reference_cms: int, evidence: "Evidence") -> bool:
        """A blocked probe is no witness. It is known by missing gusts that it ought to feel."""
        speed_cms, gusts = self._readings.fixed[index].smooth_cms, evidence.stillness.gusts
        known = self._witnesses >> index & 1
        if speed_cms < (WITNESS_CMS * 3 >> 2 if known else WITNESS_CMS):
            return False
        if gusts[index].strength >= (GUSTY * 2 // 3 if known else GUSTY):
            return True
        share_percent = 100 * speed_cms // max(reference_cms, speed_cms)
        expected = gusts[-1].strength * share_percent // 100 * share_percent // 100
        return share_percent < (90 if known else 80) and expected < GUSTY
