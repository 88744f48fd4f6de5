"""Puts what the checks found through the tables. Nothing else changes a verdict."""

from onboard.events import EventLog
from onboard.monitor import facts as f
from onboard.monitor.symptoms import DOUBTS
from onboard.monitor.tuning import CONFLICT_BEATS, CONVINCING_BEATS
from onboard.monitor.verdicts import tables
from onboard.monitor.verdicts.probe import Probe
from onboard.monitor.verdicts.tables import BELIEVED, DISPUTED, STANDINGS, STOWED, first_fit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.monitor.evidence import Evidence


class Verdicts:
    def __init__(self, probes: int, events: EventLog) -> None:
        self.probes = [Probe(index + 1, events) for index in range(probes)]
        self.facts = 0
        self.standing = STOWED
        self.believed = False  # the reference, for long enough to act on
        self.refused_beats = 0  # for which it has been out, and not believed
        self.unsettled = False
        self.changes = 0  # counts what a restart must not lose
        self._believed_beats = self._disputed_beats = self._measured = 0
        self._events = events
        self._sort_probes()

    def set_probe(
        self, index: int, grade: str, level_milli: int, error_e4: int = 0, failures: int = 0
    ) -> None:
        self.probes[index].set(grade, level_milli, error_e4, failures)
        self._sort_probes()

    def resume_suspicion(self, index: int, symptom: str) -> None:
        self.probes[index].suspend(symptom, True)
        self._sort_probes()

    def set_unsettled(self, unsettled: bool) -> None:
        self.unsettled = unsettled

    def decide(self, evidence: "Evidence", may_judge: bool) -> None:
        self._judge_reference(evidence)
        recovery, level = evidence.recovery, evidence.level
        measured = level.measured if may_judge else 0
        if evidence.objected | recovery.agreed | measured | self._measured:
            for probe in self.probes:
                self._judge_probe(probe, evidence, measured)
            self._sort_probes()
        self._measured = measured
        facts = f.REFERENCE_BELIEVED if self.believed else 0
        if self.usable & evidence.fresh & ~evidence.consensus.outlying:
            facts |= f.PROBES_USABLE
        if self.unsettled or self._disputed_beats >= CONVINCING_BEATS:
            facts |= f.UNSETTLED
        self.facts = facts

    def _judge_probe(self, probe: Probe, evidence: "Evidence", measured: int) -> None:
        index, level = probe.index, evidence.level
        probe.begin_beat()
        if measured & probe.bit:
            tally = level.tallies[index]
            probe.measure(tally.level_milli, tally.error_e4, tally.finding)
        if evidence.objected & probe.bit:
            probe.suspend(evidence.symptom(probe))
        elif evidence.recovery.agreed & probe.bit:
            if probe.grade == tables.FAILED:
                probe.restore(evidence.recovery.level_milli(index))
                self.changes = (self.changes + 1) & 0xFFFF
            else:
                probe.clear()

    def _judge_reference(self, evidence: "Evidence") -> None:
        standing = first_fit(STANDINGS, evidence.facts)
        if standing != self.standing and evidence.facts & f.REFERENCE_FELL:
            self.changes = (self.changes + 1) & 0xFFFF
        self.standing = standing
        self._believed_beats = min(self._believed_beats + 1, 100) if standing == BELIEVED else 0
        self._disputed_beats = min(self._disputed_beats + 1, 100) if standing == DISPUTED else 0
        self.believed = self._believed_beats >= CONVINCING_BEATS
        if standing == STOWED or self._believed_beats:
            self.refused_beats = 0
        elif evidence.fresh:  # a stuck bus is no fault of the reference
            self.refused_beats = min(self.refused_beats + 1, 100)
        if self._disputed_beats >= CONVINCING_BEATS and self.refused_beats >= CONFLICT_BEATS:
            self._change_dispute(True)
        elif self.unsettled and self._believed_beats >= CONFLICT_BEATS:
            # In slow air everything agrees, so that settles nothing.
            self._change_dispute(not evidence.comparison.fast)
        elif evidence.facts & f.GROUND_BACKS_PROBES and self.refused_beats >= CONFLICT_BEATS:
            self._change_dispute(False)

    def _change_dispute(self, unsettled: bool) -> None:
        if unsettled == self.unsettled:
            return
        self.unsettled = unsettled
        self.changes = (self.changes + 1) & 0xFFFF
        self._events.record("unsettled" if unsettled else "conflict_settled")

    def _sort_probes(self) -> None:
        self.usable = self.degraded = self.failed = self.doubted = 0
        for probe in self.probes:
            if probe.grade == tables.FAILED:
                self.failed |= probe.bit
            elif not probe.symptom:
                self.usable |= probe.bit
            elif probe.symptom in DOUBTS:
                self.doubted |= probe.bit
            if probe.grade == tables.DEGRADED:
                self.degraded |= probe.bit
