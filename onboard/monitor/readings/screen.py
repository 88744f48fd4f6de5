"""From one beat's samples to one pressure, with spikes left out before any averaging."""

from onboard.marks import machine_code
from onboard.monitor.tuning import SPIKE_GATE_NOISES, SPIKE_GATE_SPREADS
from onboard.units import NO_READING, RAILED

MAX_SAMPLES = 12


class Screen:
    def __init__(self, noise_cpa: int) -> None:
        self.pressure_cpa = NO_READING
        self.samples = 0  # of the last beat, averaged
        self.spikes = 0  # of the last beat, left out
        self.railed = False
        self.unchanged = False  # the whole beat repeated one value
        self._gate_cpa = SPIKE_GATE_NOISES * noise_cpa
        self._sorted_cpa = [0] * MAX_SAMPLES
        self._spread_cpa = 0  # the usual range of a beat's middle samples
        self._count = 0
        self._saw_rail = False
        self._last_median_cpa = NO_READING

    @machine_code
    def add(self, sample_cpa: int) -> None:
        if sample_cpa <= RAILED:
            self._saw_rail = self._saw_rail or sample_cpa == RAILED
            return
        place = self._count
        if place == MAX_SAMPLES:
            return
        self._count = place + 1
        ordered = self._sorted_cpa
        while place and ordered[place - 1] > sample_cpa:
            ordered[place] = ordered[place - 1]
            place -= 1
        ordered[place] = sample_cpa

    @machine_code
    def close_beat(self) -> None:
        """The pressure is the mean of the samples near the median, if most of them are."""
        count, ordered = self._count, self._sorted_cpa
        self.railed = self._saw_rail and not count
        self._count = self.samples = self.spikes = 0
        self._saw_rail = self.unchanged = False
        self.pressure_cpa = NO_READING
        if not count:
            return
        median_cpa, previous_cpa = ordered[count >> 1], self._last_median_cpa
        self._last_median_cpa = median_cpa
        self.unchanged = ordered[0] == previous_cpa == ordered[count - 1]
        # Small steps towards each beat's spread follow its median, which spikes do not move.
        step_cpa = 1 + ((self._gate_cpa + self._spread_cpa) >> 5)
        wider = ordered[count - 1 - (count >> 2)] - ordered[count >> 2] > self._spread_cpa
        self._spread_cpa = max(self._spread_cpa + (step_cpa if wider else -step_cpa), 0)
        gate_cpa = max(self._gate_cpa, SPIKE_GATE_SPREADS * self._spread_cpa)
        gate_cpa += abs(median_cpa) >> 4
        total_cpa = kept = 0
        for place in range(count):
            if abs(ordered[place] - median_cpa) <= gate_cpa:
                total_cpa += ordered[place]
                kept += 1
        self.spikes = count - kept
        # One or two samples cannot vouch for themselves; the beat before must.
        if kept > 2 or median_cpa - 2 * gate_cpa <= previous_cpa <= median_cpa + 2 * gate_cpa:
            self.samples = kept
            self.pressure_cpa = total_cpa // kept
