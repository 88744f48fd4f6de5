"""Suspect and failed probes that agree with a witness again, for long enough."""

from onboard.monitor import tuning
from onboard.monitor.checks.check import Check
from onboard.monitor.checks.gusts import GUSTY
from onboard.monitor.facts import CONTESTED, SPLIT
from onboard.monitor.readings.channel import Channel
from onboard.monitor.verdicts.probe import Probe
from onboard.units import later_ms, share_e4

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.monitor.evidence import Evidence
    from onboard.monitor.monitor import Monitor


class Recovery(Check):
    def __init__(self, monitor: "Monitor") -> None:
        super().__init__(monitor)
        count = len(monitor.readings.fixed)
        self.agreed = 0
        self._agreed_ms = [0] * count
        self._failed_ms = [0] * count
        self._gaps_e4 = [0] * count  # of a failed probe from its witness, smoothed

    def level_milli(self, index: int) -> int:
        return self._limits.level_milli(self._gaps_e4[index])

    def run(self, evidence: "Evidence", elapsed_ms: int) -> None:
        verdicts, agreed_ms = self._verdicts, self._agreed_ms
        wait_ms = tuning.CLEAR_MS if evidence.consensus.voters else tuning.CLEAR_IF_NEEDED_MS
        self.agreed = 0
        for probe in verdicts.probes:
            index = probe.index
            if verdicts.usable & probe.bit:
                agreed_ms[index] = self._failed_ms[index] = 0
            elif verdicts.failed & probe.bit:
                # A probe that the plan gave as failed is worn, and wear never heals.
                if probe.failures and self._has_recovered(probe, evidence, elapsed_ms):
                    self.agreed |= probe.bit
            elif evidence.sound & ~evidence.objected & probe.bit and self._agrees(probe, evidence):
                agreed_ms[index] += elapsed_ms
                if agreed_ms[index] >= wait_ms:
                    self.agreed |= probe.bit
            else:
                agreed_ms[index] = 0

    def _agrees(self, probe: Probe, evidence: "Evidence") -> bool:
        if self._verdicts.believed:
            return bool(evidence.comparison.agreeing & probe.bit)
        if evidence.consensus.voters:
            vote_cms = self._readings.fixed[probe.index].vote_cms
            centre_cms = evidence.consensus.centre_cms
            return not self._limits.conflict(vote_cms, centre_cms, self._readings.slack_cms)
        if self._verdicts.doubted & probe.bit:
            return bool(evidence.swing.harmless & ~evidence.jump.fell_away & probe.bit)
        # A sensor that comes back during a swing may have come back iced.
        from_cms, vote_cms = evidence.swing.from_cms, self._readings.fixed[probe.index].vote_cms
        return not (from_cms and self._limits.differ(vote_cms, from_cms))

    def _has_recovered(self, probe: Probe, evidence: "Evidence", elapsed_ms: int) -> bool:
        index, channel = probe.index, self._readings.fixed[probe.index]
        if not self._failed_ms[index]:
            self._agreed_ms[index], self._gaps_e4[index] = 0, probe.error_e4
        self._failed_ms[index] = later_ms(self._failed_ms[index], elapsed_ms)
        if not evidence.sound & probe.bit:
            self._agreed_ms[index] = 0
            return False
        witness = self._witness(channel, evidence)
        if witness is None or witness.vote_cms < self._limits.min_compare_cms:
            return False
        waits_ms, level = tuning.RESTORE_WAITS_MS, evidence.level
        wait_ms = waits_ms[min(probe.failures, len(waits_ms)) - 1]
        gained_milli = self._limits.level_milli(
            max(abs(probe.error_e4) - tuning.RESTORE_GAIN_E4, 0)
        )
        most_milli = max(min(gained_milli, level.degraded_milli), level.degraded_milli >> 1)
        measured_e4 = level.tallies[index].raw_error_e4
        if level.measured & probe.bit and self._limits.level_milli(measured_e4) < most_milli:
            self._gaps_e4[index] = measured_e4
            return self._failed_ms[index] >= wait_ms
        gap_e4 = share_e4(channel.smooth_cms - witness.vote_cms, witness.vote_cms)
        self._gaps_e4[index] += (gap_e4 - self._gaps_e4[index]) // tuning.RESTORE_GAP_BEATS
        change_ms = elapsed_ms if self.level_milli(index) < most_milli else -2 * elapsed_ms
        self._agreed_ms[index] = max(self._agreed_ms[index] + change_ms, 0)
        return self._agreed_ms[index] >= wait_ms

    def _witness(self, failed: Channel, evidence: "Evidence") -> Channel | None:
        """The reference, or the nearest probe that is `ok`. There is none for a probe that misses
        the gusts which the witness feels: it is blocked, and agrees only by chance."""
        verdicts, consensus, gusts = self._verdicts, evidence.consensus, evidence.stillness.gusts
        witness, nearest_cms = None, self._limits.max_speed_cms
        if verdicts.believed:
            witness = self._readings.reference
        elif not (verdicts.unsettled or evidence.facts & (SPLIT | CONTESTED)):
            sound = consensus.voters & ~(verdicts.degraded | consensus.outlying)
            for channel in self._readings.fixed:
                gap_cms = abs(channel.vote_cms - failed.smooth_cms)
                if sound & channel.bit and gap_cms < nearest_cms:
                    witness, nearest_cms = channel, gap_cms
        if witness is None or gusts[failed.index].strength >= GUSTY * 3 >> 2:
            return witness
        return None if gusts[witness.index].strength >= 3 * GUSTY >> 1 else witness
