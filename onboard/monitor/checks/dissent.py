"""How long probes have differed, whether that is worth a look, and whether the majority can be
trusted meanwhile."""

from onboard.monitor import tuning
from onboard.monitor.calls import DISSENT
from onboard.monitor.checks.check import Check
from onboard.monitor.facts import CONTESTED, SPLIT
from onboard.monitor.limits import far_apart
from onboard.monitor.readings.channel import Channel
from onboard.monitor.verdicts.tables import DISAGREEMENT
from onboard.units import later_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.monitor.evidence import Evidence
    from onboard.monitor.monitor import Monitor

# How far a look has followed a dissent. One that grows from slight to gross gets another.
_UNSEEN, _SLIGHT, _GROSS = 0, 1, 2


class Dissent(Check):
    def __init__(self, monitor: "Monitor") -> None:
        count = len(monitor.readings.fixed)
        self._lasted_ms = [0] * count
        self._seen = [_UNSEEN] * count
        super().__init__(monitor)

    def begin_mission(self) -> None:
        self.passing_ms = 0  # the longest that a probe has been away and come back by itself
        self._dissenting = self._gross = self._refuted = 0
        self._divided_ms, self._divided_seen = 0, _UNSEEN
        self._rung = self._quiet_ms = 0

    def run(self, evidence: "Evidence", elapsed_ms: int) -> None:
        consensus, looks = evidence.consensus, self._monitor.looks
        self.facts = self.calls = 0
        if looks.ended == DISAGREEMENT and not looks.found_something:
            self._rung = min(self._rung + 1, len(tuning.DISSENT_WAITS_MS) - 1)
        suspects = evidence.sound & ~(self._verdicts.usable | self._verdicts.failed)
        if suspects & (self._readings.reference.bit - 1) or self._dissenting:
            for channel in self._readings.fixed:
                heard = bool(suspects & channel.bit and consensus.voters)
                self._follow(channel, heard, evidence, elapsed_ms)
        self._follow_division(consensus.divided, evidence, elapsed_ms)
        if self._dissenting or consensus.divided:
            self._quiet_ms = 0
        elif self._rung:
            self._quiet_ms += elapsed_ms
            if self._quiet_ms >= tuning.FORGIVEN_MS:
                self._rung, self._quiet_ms = self._rung - 1, 0

    def _follow(self, channel: Channel, heard: bool, evidence: "Evidence", elapsed_ms: int) -> None:
        index, bit, centre_cms = channel.index, channel.bit, evidence.consensus.centre_cms
        slack_cms = self._readings.slack_cms
        if not (heard and self._limits.conflict(channel.vote_cms, centre_cms, slack_cms)):
            brief = self._lasted_ms[index] < tuning.LONGEST_PASSING_MS
            if heard and brief and self._dissenting & self._gross & bit:
                self.passing_ms = max(self.passing_ms, self._lasted_ms[index])
            self._dissenting &= ~bit
            return
        if not self._dissenting & bit:
            self._dissenting |= bit
            self._gross &= ~bit
            self._refuted &= ~bit
            self._lasted_ms[index], self._seen[index] = 0, _UNSEEN
        self._lasted_ms[index] = later_ms(self._lasted_ms[index], elapsed_ms)
        self._refuted |= evidence.comparison.objects & bit
        self._weigh(channel, centre_cms, evidence)

    def _weigh(self, channel: Channel, centre_cms: int, evidence: "Evidence") -> None:
        fell_away = evidence.jump.fell_away & channel.bit
        index, higher = channel.index, channel.vote_cms > centre_cms
        size = _GROSS if far_apart(channel.vote_cms, centre_cms) else _SLIGHT
        if self._monitor.looks.ended:
            self._seen[index] = max(self._seen[index], size)
        wait_ms = tuning.DISSENT_WAITS_MS[self._rung]
        if fell_away:
            wait_ms = max(tuning.FIRST_PASSING_MS, self.passing_ms * 3 >> 1, wait_ms)
        elif size == _SLIGHT and (evidence.phase.slow or self._is_mirrored(channel, evidence)):
            wait_ms = max(wait_ms, tuning.AIRFLOW_DISSENT_MS)
        if size == _GROSS:
            self._gross |= channel.bit
            wait_ms = min(wait_ms, tuning.HIGH_DISSENT_MS if higher else tuning.LONGEST_PASSING_MS)
        unseen, lasted_ms = self._seen[index] < size, self._lasted_ms[index]
        if unseen and lasted_ms > wait_ms:
            self.calls = DISSENT
        if size != _GROSS or fell_away or self._refuted & channel.bit:
            return
        # Faults that strike several probes alike lower their pressure, so if a look has not
        # decided, a dissenter that reads higher may still be the one that is right.
        if (unseen or higher) and lasted_ms > wait_ms + tuning.MAJORITY_TRUSTED_MS:
            self.facts |= CONTESTED

    def _is_mirrored(self, channel: Channel, evidence: "Evidence") -> bool:
        """Another probe is off the other way, as the opposite wing's is in a turn."""
        low_cms = high_cms = own_cms = channel.vote_cms
        total_cms = count = 0
        for other in self._readings.fixed:
            if evidence.sound & ~self._verdicts.failed & other.bit:
                low_cms, high_cms = min(low_cms, other.vote_cms), max(high_cms, other.vote_cms)
                total_cms += other.vote_cms
                count += 1
        mean_cms = total_cms // count
        opposite_cms = mean_cms - low_cms if own_cms > mean_cms else high_cms - mean_cms
        return count > 2 and 10 * opposite_cms > 7 * abs(own_cms - mean_cms)

    def _follow_division(self, divided: bool, evidence: "Evidence", elapsed_ms: int) -> None:
        if not divided:
            self._divided_ms, self._divided_seen = 0, _UNSEEN
            return
        self._divided_ms = later_ms(self._divided_ms, elapsed_ms)
        size = _GROSS if evidence.facts & SPLIT else _SLIGHT
        if self._monitor.looks.ended:
            self._divided_seen = max(self._divided_seen, size)
        wait_ms = tuning.DISSENT_WAITS_MS[self._rung]
        if not evidence.consensus.voters & self._verdicts.degraded:  # their mean is good enough
            wait_ms = max(wait_ms, tuning.AIRFLOW_DISSENT_MS)
        if size == _GROSS:
            wait_ms = min(wait_ms, tuning.HIGH_DISSENT_MS)
        if self._divided_seen < size and self._divided_ms > wait_ms:
            self.calls = DISSENT
