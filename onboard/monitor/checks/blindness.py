"""No probe is usable. Is that worth a look, or about to pass?"""

from onboard.monitor.calls import BLIND
from onboard.monitor.checks.check import Check
from onboard.monitor.symptoms import OVER_RANGE
from onboard.monitor.tuning import DROPOUT_MS, LONGEST_BLIND_WAIT_MS
from onboard.units import later_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.monitor.evidence import Evidence


class Blindness(Check):
    def begin_mission(self) -> None:
        self._blind_ms = 0

    def run(self, evidence: "Evidence", elapsed_ms: int) -> None:
        verdicts = self._verdicts
        self.calls = 0
        if verdicts.usable & evidence.fresh & ~evidence.objected:
            self._blind_ms = 0
            return
        self._blind_ms = later_ms(self._blind_ms, elapsed_ms)
        left = ~verdicts.failed & (self._readings.reference.bit - 1)
        if evidence.sound & left & ~verdicts.doubted & ~evidence.objected:
            return  # it has only just come back
        for probe in verdicts.probes:
            if evidence.signal.symptom(probe.index) == OVER_RANGE:
                return
        wait_ms = 0 if evidence.signal.measuring & left else DROPOUT_MS
        if evidence.swing.from_cms:
            wait_ms = min(2 * evidence.swing.passed_ms, LONGEST_BLIND_WAIT_MS)
        if self._blind_ms > wait_ms:
            self.calls = BLIND
