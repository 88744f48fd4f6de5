"""Near rest, a lasting gap to the other probes is a zero that has moved. It is only reported."""

from onboard.monitor.checks.check import Check
from onboard.monitor.tuning import DRIFTING_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.monitor.evidence import Evidence
    from onboard.monitor.monitor import Monitor


class ZeroDrift(Check):
    def __init__(self, monitor: "Monitor") -> None:
        self._drifting_ms = [0] * len(monitor.readings.fixed)
        super().__init__(monitor)

    def begin_mission(self) -> None:
        for index in range(len(self._drifting_ms)):
            self._drifting_ms[index] = 0

    def run(self, evidence: "Evidence", elapsed_ms: int) -> None:
        consensus = evidence.consensus
        if consensus.centre_cms >= self._limits.flying_cms:
            return
        for channel in self._readings.fixed:
            drifting_ms = self._drifting_ms[channel.index]
            if consensus.voters & channel.bit and drifting_ms < DRIFTING_MS:
                drifting = self._limits.differ(channel.vote_cms, consensus.centre_cms)
                drifting_ms = drifting_ms + elapsed_ms if drifting else 0
                self._drifting_ms[channel.index] = drifting_ms
                if drifting_ms >= DRIFTING_MS:
                    self._monitor.events.record(
                        "zero_drift", channel.index + 1, channel.pressure_cpa
                    )
