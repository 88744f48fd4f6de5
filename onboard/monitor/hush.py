"""The check for all tubes blocked in light air, whose gusts no single sensor feels above its own
noise. The probes' sum, in longer blocks, feels gusts a third that size."""

from onboard.monitor.channel import STILL, Channel
from onboard.monitor.limits import Limits
from onboard.monitor.probe import FAILED, Probe
from onboard.monitor.stillness import StillnessCheck
from onboard.units import square_root

_BLOCK_BEATS = 5


class Hush:
    def __init__(
        self, probes: list[Probe], reference: Channel, limits: Limits, samples_a_beat: int
    ) -> None:
        noise_cpa = max(probe.channel.noise_cpa for probe in probes)
        self.probes = StillnessCheck(noise_cpa, samples_a_beat, _BLOCK_BEATS)
        self.reference = StillnessCheck(reference.noise_cpa, samples_a_beat, _BLOCK_BEATS)
        self._probes = probes
        self._reference = reference
        self._limits = limits
        self._roots_x64 = [square_root(count << 12) for count in range(len(probes) + 1)]
        self._members = 0  # a bit for each probe in the sum

    def listen(self, reference_believed: bool) -> None:
        if reference_believed:
            self.reference.update(self._reference.pressure_cpa)
        else:
            self.reference.restart(True)
        total_cpa = count = members = 0
        for probe in self._probes:
            if self._belongs(probe):
                total_cpa += probe.channel.pressure_cpa
                count += 1
                members |= 1 << probe.number
        if members != self._members or not count:
            self.dismiss()
            self._members = members
            return
        was_still = self.probes.still
        # Over the root of their number, the sum is as noisy as one sensor.
        self.probes.update(total_cpa // self._roots_x64[count] * 64)
        if self.probes.still or was_still:
            self._tell_members(self.probes.still)

    def dismiss(self) -> None:
        if self.probes.still:
            self._tell_members(False)
        self.probes.restart(False)

    def _belongs(self, probe: Probe) -> bool:
        channel = probe.channel
        if probe.grade == FAILED or probe.needs_witness():
            return False
        if channel.symptom:
            return channel.symptom == STILL
        return channel.speed_cms >= self._limits.min_compare_cms or self.probes.still

    def _tell_members(self, still: bool) -> None:
        for probe in self._probes:
            if self._members >> probe.number & 1:
                if still:
                    probe.channel.stillness.convince()
                else:
                    probe.channel.stillness.restart(False)
