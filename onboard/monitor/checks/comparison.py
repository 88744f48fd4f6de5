"""The fixed probes against the reference, beat by beat. It restores the airspeed within a second;
only `level` can condemn."""

from onboard.monitor import facts as f
from onboard.monitor.checks.check import Check
from onboard.monitor.limits import far_apart
from onboard.monitor.symptoms import OVERRULED
from onboard.monitor.tuning import (
    AT_REST_CMS,
    NO_AIR_CPA,
    WEATHERED_MS,
    WEATHERED_PERCENT,
    WITNESS_CMS,
)
from onboard.monitor.verdicts.tables import BELIEVED, REFERENCE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.monitor.evidence import Evidence


class Comparison(Check):
    objection = OVERRULED

    def begin_mission(self) -> None:
        self.fast = False  # the reference feels air in which agreement means something
        self.agreeing = 0
        self.seen_to_rise = 0  # they swung upwards, and the reference reads the speed from before
        self.proven_cms = 0  # the reference's speed when it was last believed
        self._iced = False
        self._duty_ms = 0  # standing in for probes that read low

    def run(self, evidence: "Evidence", elapsed_ms: int) -> None:
        self.facts = self.objects = self.agreeing = 0
        if evidence.facts & (f.REFERENCE_OUT | f.REFERENCE_UNFIT) != f.REFERENCE_OUT:
            self.fast = False
            if not self._verdicts.doubted:
                self.seen_to_rise = 0
            return
        reference, verdicts = self._readings.reference, self._verdicts
        self.fast = reference.speed_cms >= self._limits.min_compare_cms
        heard = evidence.sound & ~verdicts.failed & (reference.bit - 1)
        if reference.pressure_cpa < NO_AIR_CPA:
            self.facts |= f.NO_AIR
        differing = self._compare(heard or self._thawed(evidence), evidence)
        if verdicts.standing == BELIEVED and (
            self.facts & (f.MOST_HIGHER | f.BACKED) != f.MOST_HIGHER
            or evidence.facts & f.GROUND_BACKS_REFERENCE
        ):
            self.objects = differing & heard
            if verdicts.believed and self.agreeing & heard:
                self.proven_cms = reference.speed_cms
        if (
            self._monitor.airspeed.source == REFERENCE
            and self.fast
            and self._all_read_low(evidence)
        ):
            self._duty_ms = min(self._duty_ms + elapsed_ms, WEATHERED_MS)
            self.proven_cms = reference.speed_cms

    def _compare(self, probes: int, evidence: "Evidence") -> int:
        """Returns those that differ from the reference."""
        limits, readings = self._limits, self._readings
        reference_cms, from_cms = readings.reference.speed_cms, evidence.swing.from_cms
        higher = agreeing = fallen = differing = top_cms = 0
        at_rest_cms = max(limits.min_speed_cms - AT_REST_CMS, WITNESS_CMS) + readings.slack_cms
        for channel in readings.fixed:
            if not probes & channel.bit:
                continue
            vote_cms = channel.vote_cms
            moving = self.facts & f.NO_AIR and vote_cms > at_rest_cms
            if not (moving or limits.conflict(vote_cms, reference_cms, readings.slack_cms)):
                self.agreeing |= channel.bit
                self.seen_to_rise &= ~channel.bit
                agreeing += 1
                fallen += evidence.jump.fell_away >> channel.index & 1
                continue
            differing |= channel.bit
            if far_apart(vote_cms, reference_cms):
                self.facts |= f.FAR_APART
            if 2 * abs(reference_cms - from_cms) < vote_cms - from_cms:
                self.seen_to_rise |= evidence.swing.risen & channel.bit
            if vote_cms > reference_cms and not self.seen_to_rise & channel.bit:
                higher += 1
                top_cms = max(top_cms, vote_cms)
        if higher > agreeing:
            self.facts |= f.MOST_HIGHER
        if agreeing:
            self.facts |= f.SHARES_A_FALL if fallen == agreeing < higher else f.BACKED
        far_lower = 100 * reference_cms < WEATHERED_PERCENT * top_cms
        unrisen = self._iced or top_cms <= self.proven_cms
        self._iced = far_lower and self._duty_ms == WEATHERED_MS and unrisen
        if self._iced:
            self.facts |= f.ICED_ON_DUTY
        return differing

    def _thawed(self, evidence: "Evidence") -> int:
        """With no other probe left, those that failed low and now feel the gusts have a say."""
        thawed = 0
        for probe in self._verdicts.probes:
            if probe.error_e4 < 0 and evidence.stillness.lively & evidence.sound & probe.bit:
                thawed |= probe.bit
        return thawed

    def _all_read_low(self, evidence: "Evidence") -> bool:
        reference_cms = self._readings.reference.speed_cms
        for channel in self._readings.fixed:
            if not evidence.fresh & channel.bit or channel.speed_cms > reference_cms:
                return False
        return not self.agreeing
