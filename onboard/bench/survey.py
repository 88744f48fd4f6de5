"""Measuring the rig for the host's `check` and `calibrate`: the reference stowed, then deployed,
then on its way back."""

from onboard.hardware import Hardware
from onboard.link.messages import write_numbers
from onboard.monitor.readings.screen import Screen
from onboard.rig import Rig
from onboard.units import BEAT_MS, NO_READING, RAILED

_STOWED_BEATS = 10
_LARGEST_STEP_CPA = 30_000
_RUNNING_LATE_BEATS = 5  # an actuator gets this much longer than its settings allow, to be timed


class _Mean:
    def __init__(self) -> None:
        self.total = self.count = 0

    def add(self, value: int) -> None:
        if value > RAILED:
            self.total += value
            self.count += 1

    def value(self) -> int:
        return self.total // self.count if self.count else NO_READING


class Survey:
    def __init__(self, rig: Rig, hardware: Hardware, deployed_beats: int) -> None:
        self.reference_out = False
        self._rig = rig
        self._hardware = hardware
        self._screens = [Screen(sensor.noise_cpa) for sensor in rig.sensors]
        self._last_cpa = [NO_READING] * len(rig.sensors)
        self._heard = [0] * len(rig.sensors)
        self._steps = [_Mean() for _ in rig.sensors]
        self._deployed = [_Mean() for _ in rig.sensors]
        self._stowed = _Mean()
        self._beat = self._samples = self._moving_ms = 0
        self._travel_ms = [NO_READING, NO_READING]  # until the end switch opens, and closes
        self._closed_when_stowed = False
        way_beats = (rig.travel_ms + rig.settle_ms) // BEAT_MS + _RUNNING_LATE_BEATS
        self._settled_beat = _STOWED_BEATS + way_beats
        self._return_beat = self._settled_beat + deployed_beats
        self._last_beat = self._return_beat + way_beats

    def add_samples(self, raw_cpa: list[int]) -> None:
        self._samples += 1
        for index in range(len(raw_cpa)):
            sample_cpa, last_cpa = raw_cpa[index], self._last_cpa[index]
            self._screens[index].add(sample_cpa)
            self._last_cpa[index] = sample_cpa
            self._heard[index] += sample_cpa > RAILED
            if sample_cpa > RAILED and last_cpa > RAILED and self._is_measuring():
                self._steps[index].add(min(abs(sample_cpa - last_cpa), _LARGEST_STEP_CPA))
        at_end = self._hardware.reference_at_end()
        self._moving_ms += self._rig.sample_ms
        if self._beat < _STOWED_BEATS:
            self._closed_when_stowed = bool(at_end)
        elif at_end is self.reference_out and self._travel_ms[at_end] == NO_READING:
            self._travel_ms[at_end] = self._moving_ms

    def close_beat(self) -> bool:
        """True when the run is over."""
        for index, screen in enumerate(self._screens):
            screen.close_beat()
            if self.reference_out and self._is_measuring():
                self._deployed[index].add(screen.pressure_cpa)
        if self._beat < _STOWED_BEATS:
            self._stowed.add(self._screens[-1].pressure_cpa)
        self._beat += 1
        if self._beat in (_STOWED_BEATS, self._return_beat):
            self.reference_out = not self.reference_out
            self._moving_ms = 0
        return self._beat == self._last_beat

    def findings(self) -> str:
        # The mean step between two samples of white noise is 1.128 standard deviations.
        noises_cpa = [s.value() * 125 // 141 if s.count else NO_READING for s in self._steps]
        return (
            "heard_permille=%s noise_cpa=%s deployed_cpa=%s stowed_cpa=%s travel_ms=%s "
            "closed_when_stowed=%d static_pa=%s"
            % (
                write_numbers([1000 * heard // self._samples for heard in self._heard]),
                write_numbers(noises_cpa),
                write_numbers([mean.value() for mean in self._deployed]),
                write_numbers([self._stowed.value()]),
                write_numbers([self._travel_ms[1], self._travel_ms[0]]),
                self._closed_when_stowed,
                write_numbers([self._hardware.static_pa]),
            )
        )

    def _is_measuring(self) -> bool:
        return self._beat < _STOWED_BEATS or self._settled_beat <= self._beat < self._return_beat
