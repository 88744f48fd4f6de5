"""The airspeed, its source, each sensor's weight in it, and the flag."""

from onboard.monitor import tuning
from onboard.monitor.limits import Limits
from onboard.monitor.probes.witness import ProbesWitness
from onboard.monitor.readings.readings import Readings
from onboard.monitor.tables import ESTIMATE, FIXED_PROBES, REFERENCE, SOURCES, UNKNOWN, first_fit
from onboard.monitor.unaided import GroundWitness

_FULL_WEIGHT_MILLI = 1000
_LEAN_E4_A_BEAT = 100
_GLIDE_BEATS = 4  # from the last airspeed to the estimate, and from fix to fix


class Airspeed:
    def __init__(
        self, limits: Limits, readings: Readings, probes: ProbesWitness, ground: GroundWitness
    ) -> None:
        self.speed_cms = 0  # with no source, the best guess or the last value
        self.read_cms = 0  # the same before it leans, as the fixed probes would read it
        self.source = UNKNOWN
        self.known = False  # it has a source, though the air may be too slow for the flag
        self.valid = False
        self.doubt_cms = 0  # an estimate is within this, 19 times in 20
        self.weights_milli = [0] * len(readings.channels)  # the reference's last
        self._limits = limits
        self._channels = readings.channels
        self._probes = probes
        self._ground = ground
        self.lean_e4 = 0  # towards another witness, or for siting

    def resume(self, speed_cms: int) -> None:
        self.speed_cms = self.read_cms = speed_cms

    def fuse(self, facts: int, eligible: int, degraded: int, undecided: bool, lean_e4: int) -> None:
        """`eligible` are the usable probes with a reading that is in line with the others'.
        `undecided`: the probes are in doubt, and a look is on its way."""
        limits, weights_milli = self._limits, self.weights_milli
        for index in range(len(weights_milli)):
            weights_milli[index] = 0
        source = self.source = first_fit(SOURCES, facts)
        self.doubt_cms = 0
        if source == REFERENCE:
            weights_milli[-1] = _FULL_WEIGHT_MILLI
            self.read_cms = max(self._channels[-1].speed_cms, 0)
        elif source == ESTIMATE:
            self._estimate(undecided)
        elif eligible:
            self.read_cms = self._mean_cms(eligible, degraded)
        elif source == FIXED_PROBES:
            self.read_cms = 0
        self.lean_e4 += min(max(lean_e4 - self.lean_e4, -_LEAN_E4_A_BEAT), _LEAN_E4_A_BEAT)
        self.speed_cms = self.read_cms + self.read_cms * self.lean_e4 // 10_000
        self.known = source != UNKNOWN
        inside = limits.min_speed_cms <= self.speed_cms <= limits.max_speed_cms
        self.valid = inside and self.known and source != ESTIMATE

    def _mean_cms(self, probes: int, degraded: int) -> int:
        """The error that a look found is not taken out: ice is no calibration."""
        total = whole_milli = 0
        for channel in self._channels:
            if probes & channel.bit:
                weight_milli = _FULL_WEIGHT_MILLI
                if degraded & channel.bit:
                    weight_milli = self._limits.degraded_weight_milli
                self.weights_milli[channel.index] = weight_milli
                total += weight_milli * channel.speed_cms
                whole_milli += weight_milli
        return max(total // whole_milli, 0)

    def _estimate(self, undecided: bool) -> None:
        ground = self._ground
        target_cms, most_cms = ground.estimate_cms + ground.trim_cms, ground.estimate_cms // 6
        if undecided:  # a speed within the estimate's limits of both, if there is one
            gap_cms = self._probes.speed_cms - target_cms
            # Probes that read far lower have iced, but far higher ones may well be right.
            low_cms = -min(max(3 * most_cms + gap_cms, 0) * 2 // 3, most_cms)
            target_cms += min(max(gap_cms * 2 // 3, low_cms), most_cms)
        if abs(self.read_cms - target_cms) > most_cms + tuning.GROSS_CMS or not self.known:
            self.read_cms = target_cms
        self.read_cms += (target_cms - self.read_cms) // _GLIDE_BEATS
        self.doubt_cms = 2 * ground.doubt_cms + abs(self.read_cms - ground.estimate_cms)
