"""A blocked tube: the gusts vanish, and only the sensor's own noise is left."""

from onboard.monitor.last_beat import LastBeat
from onboard.monitor.readings.gusts import GUSTY, Gusts
from onboard.monitor.readings.readings import Readings
from onboard.monitor.tuning import POOLED_BLOCKS_BEATS, PROBE_BLOCK_BEATS
from onboard.rig import Rig
from onboard.units import square_root


class Stillness:
    def __init__(self, rig: Rig, readings: Readings, last: LastBeat) -> None:
        channels, samples = readings.channels, rig.samples_a_beat
        self.objects = 0
        self.lively = 0  # the fixed probes that feel gusts now
        self.reference_still = False  # it feels none of the gusts that are there
        self._readings = readings
        self._last = last
        self._fast_cms = rig.limits.min_compare_cms
        self.gusts = [Gusts(c.noise_cpa, samples, PROBE_BLOCK_BEATS) for c in channels]
        noise_cpa = max(channel.noise_cpa for channel in channels[:-1])
        self._pools = [
            (Gusts(noise_cpa, samples, beats), Gusts(channels[-1].noise_cpa, samples, beats))
            for beats in POOLED_BLOCKS_BEATS
        ]  # the probes' sum, and the reference heard in the same way
        self._roots_x64 = [square_root(count << 12) for count in range(len(channels))]
        self._pool = 0
        self._listening = self._reference_felt_gusts = self._pool_is_still = False

    def resume(self, index: int) -> None:
        """It was still before a restart."""
        self.gusts[index].convince()

    def run(self, sound: int, reference_out: bool) -> None:
        self._listen_to_probes(sound)
        self._listen_to_pool(sound)
        calm = self._listen_to_reference(sound, reference_out)
        # Unarmed, no look can come to tell calm air from a blockage.
        if self.objects and (calm or not (self._last.armed or self._last.usable)):
            self._pool_is_still = False
            for pooled, _ in self._pools:
                pooled.take_back()
            for channel in self._readings.fixed:
                if self.gusts[channel.index].still:
                    self.gusts[channel.index].take_back()
        objects = lively = 0
        for channel in self._readings.fixed:
            gusts = self.gusts[channel.index]
            if gusts.still:
                objects |= channel.bit
            elif gusts.strength >= GUSTY and not gusts.quiet_score:
                lively |= channel.bit
        self.objects, self.lively = objects, lively

    def _listen_to_probes(self, sound: int) -> None:
        one_is_still = self.objects & ~self._last.failed
        for channel in self._readings.fixed:
            gusts = self.gusts[channel.index]
            if one_is_still:
                gusts.follow()
            if sound & channel.bit:
                gusts.update(channel.pressure_cpa, channel.speed_cms >= self._fast_cms)

    def _listen_to_pool(self, sound: int) -> None:
        """In light air no single sensor feels the gusts above its noise, but their sum does."""
        last, was_still = self._last, self._pool_is_still
        sound &= ~(last.failed | last.doubted)
        total_cpa = count = pool = 0
        for channel in self._readings.fixed:
            fast = channel.speed_cms >= self._fast_cms
            if sound & channel.bit and (fast or was_still):
                total_cpa += channel.pressure_cpa
                count += 1
                pool |= channel.bit
        still = False
        for pooled, _ in self._pools:
            if pool != self._pool or not count:
                pooled.restart()
            else:
                # The noise of a sum grows with the root of the count, so divide by that root.
                pooled.update(total_cpa // self._roots_x64[count] * 64)
            still = still or pooled.still
        if still or was_still:
            for channel in self._readings.fixed:
                if not self._pool & channel.bit:
                    continue
                if still:
                    self.gusts[channel.index].convince()
                elif pool == self._pool:
                    self.gusts[channel.index].restart()
        self._pool, self._pool_is_still = pool, still

    def _listen_to_reference(self, sound: int, is_out: bool) -> bool:
        """True if it shows the air to be calm."""
        gusts, channel = self.gusts[-1], self._readings.reference
        self.reference_still = False
        if not is_out or channel.speed_cms < self._fast_cms:
            if self._listening:
                # A probe that was blocked before the flight has no gusts of its own to lose.
                for other in self.gusts:
                    other.expect(gusts.bends)
            self._listening = False
            return False
        if not self._listening:
            self._listening, self._reference_felt_gusts = True, False
            gusts.restart(True)
            for other in self.gusts:
                other.listen()
            for _, twin in self._pools:
                twin.restart(True)
        if not sound & channel.bit:
            return False
        gusts.update(channel.pressure_cpa)
        witness = gusts
        for pooled, twin in self._pools:
            twin.update(channel.pressure_cpa)
            if pooled.still and witness is gusts:
                witness = twin
        self._reference_felt_gusts |= gusts.strength >= 2 * GUSTY
        # What took the probes' gusts may have taken its own.
        sealing = self.objects and (self._last.weathered_ms or self._last.heated)
        alone = (self._reference_felt_gusts or sealing) and not self._last.usable
        if gusts.still and (self.lively or alone):
            self.reference_still = True
            return False
        return self._last.believed and witness.still and not sealing
