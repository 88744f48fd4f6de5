"""Where the reference really is, and what its zero does while it is stowed."""

from onboard.monitor.checks.check import Check
from onboard.monitor.facts import REFERENCE_OUT, REFERENCE_UNFIT
from onboard.monitor.tuning import DRIFT_BEATS, EXPOSED_CPA, EXPOSED_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.monitor.evidence import Evidence
    from onboard.monitor.monitor import Monitor


class Shelter(Check):
    def __init__(self, monitor: "Monitor") -> None:
        super().__init__(monitor)
        self.exposed = False  # it feels the air while stowed: jammed out, or its zero has leapt
        self.drift_cpa = 0
        self._spare = False
        self._exposed_ms = self._drift_sum_cpa = 0

    def run(self, evidence: "Evidence", elapsed_ms: int) -> None:
        reference, channel = self._monitor.reference, self._readings.reference
        sound = evidence.sound & channel.bit
        if reference.on_the_bench:
            self._drift_sum_cpa = 0
        elif reference.stowed and sound:
            self._watch(channel.screen.pressure_cpa, elapsed_ms)
        self.drift_cpa = self._drift_sum_cpa // DRIFT_BEATS
        # Jammed out, it is a spare sensor, once it has agreed with the others.
        if not self.exposed:
            self._spare = False
        elif not self._spare and self._monitor.airspeed.valid:
            speed_cms = self._monitor.airspeed.speed_cms
            self._spare = not self._limits.differ(channel.speed_cms, speed_cms)
        self.facts = 0
        if reference.in_position or self._spare:
            unfit = not sound or (reference.in_position and reference.at_end is False)
            self.facts = REFERENCE_OUT | (REFERENCE_UNFIT if unfit else 0)

    def _watch(self, pressure_cpa: int, elapsed_ms: int) -> None:
        """Sheltered, it should read nothing, so what it does read is the drift of its zero."""
        monitor = self._monitor
        air_cms = monitor.airspeed.speed_cms
        most_cpa = max(EXPOSED_CPA, air_cms * air_cms // 400)  # 40 % of the air's
        if pressure_cpa <= most_cpa and not monitor.reference.at_end:
            self.exposed = False
            self._exposed_ms = 0
            self._drift_sum_cpa += pressure_cpa - self._drift_sum_cpa // DRIFT_BEATS
        elif not self.exposed:
            self._exposed_ms += elapsed_ms
            if self._exposed_ms >= EXPOSED_MS:
                self.exposed = True
                self._drift_sum_cpa = 0
                monitor.events.record("conflict", monitor.reference.number, "exposed")
