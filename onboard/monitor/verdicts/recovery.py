"""Suspect and failed probes that agree with a witness again, for long enough."""

from onboard.monitor import tuning
from onboard.monitor.arbiter.arbiter import Arbiter
from onboard.monitor.facts import CONTESTED, SPLIT
from onboard.monitor.last_beat import LastBeat
from onboard.monitor.limits import Limits
from onboard.monitor.probes.witness import ProbesWitness
from onboard.monitor.readings.channel import Channel
from onboard.monitor.readings.gusts import GUSTY, Gusts
from onboard.monitor.readings.readings import Readings
from onboard.monitor.symptoms import OVERRULED
from onboard.monitor.tables import TRAPPING
from onboard.monitor.unaided import GroundWitness
from onboard.monitor.verdicts.level import Level
from onboard.monitor.verdicts.probe import Probe
from onboard.units import later_ms, share_e4


class Recovery:
    def __init__(
        self,
        limits: Limits,
        readings: Readings,
        gusts: list[Gusts],
        probes: ProbesWitness,
        ground: GroundWitness,
        arbiter: Arbiter,
        level: Level,
        last: LastBeat,
    ) -> None:
        count = len(readings.fixed)
        self._limits = limits
        self._readings = readings
        self._gusts = gusts
        self._probes = probes
        self._ground = ground
        self._arbiter = arbiter
        self._level = level
        self._last = last
        self._away = 0
        self.agreed = 0
        self._agreed_ms = [0] * count
        self._failed_ms = [0] * count
        self._stuck_cms = [0] * count  # what a failed probe read, until it has read otherwise
        self._gaps_e4 = [0] * count  # of a failed probe from its witness, smoothed

    def level_milli(self, index: int) -> int:
        return self._limits.level_milli(self._gaps_e4[index])

    def run(self, probes: list[Probe], objected: int, elapsed_ms: int) -> None:
        last, agreed_ms, away = self._last, self._agreed_ms, self._away
        self.agreed, self._away = 0, self._readings.every_probe & ~last.usable
        if not (away or self._away):
            return
        wait_ms = tuning.CLEAR_MS if self._probes.consensus.voters else tuning.CLEAR_IF_NEEDED_MS
        if last.doubted and not last.armed:
            wait_ms = 2 * tuning.CLEAR_MS
        elif last.thawed_permille and last.ice_kind == TRAPPING:  # it may agree by chance
            wait_ms = tuning.RESTORE_WAITS_MS[0]
        for probe in probes:
            index = probe.index
            if last.usable & probe.bit:
                agreed_ms[index] = self._failed_ms[index] = 0
            elif last.failed & probe.bit:
                # A probe that the plan gave as failed is worn, and wear never heals.
                if probe.failures and self._has_recovered(probe, elapsed_ms):
                    self.agreed |= probe.bit
            elif self._probes.sound & ~objected & probe.bit and self._agrees(probe):
                agreed_ms[index] += elapsed_ms
                if agreed_ms[index] >= max(wait_ms, tuning.CLEAR_MS * (probe.symptom == OVERRULED)):
                    self.agreed |= probe.bit
            else:
                agreed_ms[index] = 0

    def _agrees(self, probe: Probe) -> bool:
        probes, last, limits = self._probes, self._last, self._limits
        vote_cms, swing = self._readings.fixed[probe.index].vote_cms, probes.swing
        if self._arbiter.believed:
            return bool(self._arbiter.agreeing & probe.bit)
        if probes.consensus.voters:
            return not limits.conflict(vote_cms, probes.speed_cms, self._readings.slack_cms)
        if self._arbiter.agreeing & probe.bit:
            return True
        if last.thawed_permille and last.weathered_ms:  # in ice, a passing symptom proves nothing
            if self._ground.holds:
                near = not limits.differ(vote_cms, self._ground.estimate_cms)
            else:  # with the reference lost too, the gusts of a probe that was only still must do
                near = self._arbiter.discredited and not last.doubted & probe.bit
            return near and self._gusts[probe.index].strength > GUSTY
        if last.parked or (not last.armed and vote_cms < limits.flying_cms):
            return not last.look  # people blow into probes, and put covers on and off
        if last.doubted & probe.bit:
            return swing.harmless and bool(swing.swung & ~probes.jump.fell_away & probe.bit)
        # A sensor that comes back during a swing may have come back iced.
        return not (swing.from_cms and limits.differ(vote_cms, swing.from_cms))

    def _has_recovered(self, probe: Probe, elapsed_ms: int) -> bool:
        index, channel = probe.index, self._readings.fixed[probe.index]
        if not self._failed_ms[index]:
            self._agreed_ms[index], self._gaps_e4[index] = 0, probe.error_e4
            self._stuck_cms[index] = channel.smooth_cms
        elif abs(channel.smooth_cms - self._stuck_cms[index]) > tuning.STUCK_CMS:
            self._stuck_cms[index] = 0
        self._failed_ms[index] = later_ms(self._failed_ms[index], elapsed_ms)
        if self._stuck_cms[index] or not self._probes.sound & probe.bit:
            self._agreed_ms[index] = 0
            return False
        witness, ground = self._witness(channel), self._ground
        witness_cms, beats = witness.vote_cms if witness else 0, tuning.RESTORE_GAP_BEATS
        # With the reference lost too, the estimate must do, once its gusts are smoothed away.
        alone = self._arbiter.discredited or ground.loss_permille > tuning.GROSS_PERMILLE
        if (
            alone
            and self._last.probes_lost
            and ground.holds
            and self._gusts[index].strength > GUSTY
        ):
            witness_cms, beats = ground.estimate_cms, 8 * beats
        if witness_cms < self._limits.min_compare_cms:
            return False
        waits_ms, level = tuning.RESTORE_WAITS_MS, self._level
        wait_ms = waits_ms[min(probe.failures, len(waits_ms)) - 1]
        gained_milli = self._limits.level_milli(
            max(abs(probe.error_e4) - tuning.RESTORE_GAIN_E4, 0)
        )
        most_milli = max(min(gained_milli, level.degraded_milli), level.degraded_milli >> 1)
        measured_e4 = level.tallies[index].raw_error_e4
        one_look_will_do = level.measured & probe.bit and self._last.ice_kind != TRAPPING
        if one_look_will_do and self._limits.level_milli(measured_e4) < most_milli:
            self._gaps_e4[index] = measured_e4
            return self._failed_ms[index] >= wait_ms
        gap_e4 = share_e4(channel.smooth_cms - witness_cms, witness_cms)
        self._gaps_e4[index] += (gap_e4 - self._gaps_e4[index]) // beats
        change_ms = elapsed_ms if self.level_milli(index) < most_milli else -2 * elapsed_ms
        self._agreed_ms[index] = max(self._agreed_ms[index] + change_ms, 0)
        return self._agreed_ms[index] >= wait_ms

    def _witness(self, failed: Channel) -> Channel | None:
        """The reference, or the nearest probe that is `ok`. There is none for a probe that misses
        the gusts which the witness feels: it is blocked, and agrees only by chance."""
        consensus, gusts = self._probes.consensus, self._gusts
        witness, nearest_cms = None, self._limits.max_speed_cms
        if self._arbiter.believed:
            witness = self._readings.reference
        elif not (self._arbiter.dispute_e4 or self._probes.facts & (SPLIT | CONTESTED)):
            sound = consensus.voters & ~(self._last.degraded | consensus.outlying)
            for channel in self._readings.fixed:
                gap_cms = abs(channel.vote_cms - failed.smooth_cms)
                if sound & channel.bit and gap_cms < nearest_cms:
                    witness, nearest_cms = channel, gap_cms
        if witness is None or gusts[failed.index].strength >= GUSTY * 3 >> 2:
            return witness
        return witness if gusts[witness.index].is_calm() else None
