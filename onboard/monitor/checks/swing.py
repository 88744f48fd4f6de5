"""All the probes changing together, further than this aircraft ordinarily does.

It may be flight or it may be ice, so the swing stays open until the reference has said which. If
the reference cannot, the swing itself may show that it was harmless.
"""

from onboard.monitor import tuning
from onboard.monitor.calls import HIDDEN_FALL
from onboard.monitor.checks.check import Check
from onboard.monitor.checks.ordinary import HISTORY_BEATS, Ordinary
from onboard.monitor.readings.history import History
from onboard.monitor.symptoms import JUMPED
from onboard.monitor.verdicts.tables import FALL, REFERENCE
from onboard.units import BEAT_MS, later_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.monitor.evidence import Evidence
    from onboard.monitor.monitor import Monitor


class Swing(Check):
    objection = JUMPED

    def __init__(self, monitor: "Monitor") -> None:
        self.ordinary = Ordinary(monitor.limits)
        super().__init__(monitor)
        self._history = History(HISTORY_BEATS)  # of the fixed probes' common speed
        self.speed_cms = self._steady_ms = 0
        self._was_believed = False

    def begin_mission(self) -> None:
        self.ordinary.forget()
        self.from_cms = 0  # where the open swing began; 0 if there is none
        self.risen = 0  # the probes that it took upwards
        self.harmless = 0  # the probes that need no witness to be cleared of it
        self.passed_ms = 0  # how long the last one took that came back by itself
        self._swung = self._open_ms = 0
        self._gentle = self._abrupt = False

    def resume(self, from_cms: int) -> None:
        self.from_cms, self._swung = from_cms, self._readings.reference.bit - 1

    def run(self, evidence: "Evidence", elapsed_ms: int) -> None:
        believed, speed_cms = self._verdicts.believed, self._common_speed_cms(evidence)
        self.speed_cms = speed_cms
        self._history.add(speed_cms)
        self.ordinary.note_speeding_up(self._history, elapsed_ms)
        self.objects = self.harmless = self.calls = 0
        looks = self._monitor.looks
        if looks.ended == FALL and not looks.found_something:
            self.ordinary.count_needless_look()
        if believed:
            self._heed_reference(speed_cms)
        elif self._was_believed:  # what came before is proven, and must not be doubted again
            self._history.restart(speed_cms)
        elif self.from_cms and evidence.consensus.voters:
            self._close(speed_cms)
        elif self.from_cms:
            self._open_ms = later_ms(self._open_ms, elapsed_ms)
            self._follow(speed_cms)
        elif evidence.consensus.voters:
            self._watch(speed_cms, elapsed_ms)
            if self.from_cms and self._is_explained(self.from_cms):
                self.from_cms = 0
            if self.from_cms:
                self._open(speed_cms, evidence.consensus.voters & ~evidence.consensus.outlying)
            else:  # too slight a sign to suspend them on
                from_cms = self.ordinary.hidden_fall_from_cms(
                    self._history, self._readings.slack_cms
                )
                self.calls = HIDDEN_FALL if from_cms and not self._is_explained(from_cms) else 0
        self._was_believed = believed

    def _common_speed_cms(self, evidence: "Evidence") -> int:
        if evidence.consensus.voters:
            return max(evidence.consensus.centre_cms, 0)
        top_cms, heard = -1, evidence.sound & ~self._verdicts.failed
        if self.from_cms:
            heard &= self._swung
        for channel in self._readings.fixed:
            if heard & channel.bit:
                top_cms = max(top_cms, channel.vote_cms, 0)
        return top_cms if top_cms >= 0 else self._history.ago_cms(0)

    def _watch(self, speed_cms: int, elapsed_ms: int) -> None:
        history, ordinary, slack_cms = self._history, self.ordinary, self._readings.slack_cms
        self.from_cms = ordinary.fell_from_cms(history, slack_cms)
        if speed_cms < self._limits.flying_cms:
            self._steady_ms = 0
            if self._monitor.evidence.phase.landed:
                ordinary.forget_looks()
        elif self._steady_ms < tuning.TAKE_OFF_ENDS_MS:
            if not self._limits.differ(speed_cms, history.ago_cms(tuning.SPAN_BEATS[1]), slack_cms):
                self._steady_ms += elapsed_ms
        elif not self.from_cms:
            self._steady_ms = later_ms(self._steady_ms, elapsed_ms)
            self.from_cms = ordinary.rose_from_cms(history, slack_cms)
            if not self.from_cms and self._steady_ms > HISTORY_BEATS * BEAT_MS:
                ordinary.learn_usual(history)

    def _is_explained(self, from_cms: int) -> bool:
        ground, beats = self._monitor.ground, self.ordinary.found_beats
        return ground is not None and ground.explains(beats, self.speed_cms - from_cms)

    def _open(self, speed_cms: int, probes: int) -> None:
        self.objects = self._swung = probes
        self.risen = probes if speed_cms > self.from_cms else 0
        self._open_ms = 0
        self._gentle, self._abrupt = not self.risen, False
        self._follow(speed_cms)

    def _follow(self, speed_cms: int) -> None:
        history, slack_cms, from_cms = self._history, self._readings.slack_cms, self.from_cms
        self._abrupt = self._abrupt or self.ordinary.dropped_from_cms(history, slack_cms) > 0
        self._gentle = self._gentle and not self.ordinary.plunged_from_cms(history, slack_cms)
        if self._gentle and self._open_ms >= tuning.GENTLE_FALL_MS:
            harmless = not self._monitor.looks.reason
        else:
            harmless = 2 * abs(speed_cms - from_cms) <= self._limits.tolerance_cms(from_cms)
            # Long after a drop, iced probes read the old speed again if the aircraft speeds up.
            if harmless and self._abrupt and self._open_ms > tuning.COMING_BACK_MS:
                harmless = self._limits.differ(speed_cms, history.ago_cms(tuning.SPAN_BEATS[1]))
        self.harmless = self._swung if harmless else 0

    def _heed_reference(self, speed_cms: int) -> None:
        """With the reference believed, the comparison guards the probes, and this only learns."""
        reference_cms = max(self._readings.reference.speed_cms, 0)
        if self._limits.conflict(speed_cms, reference_cms, self._readings.slack_cms):
            self._history.restart(reference_cms)
        elif self.from_cms and not self._limits.differ(self.from_cms, speed_cms):
            self._close(speed_cms)
        elif self._monitor.airspeed.source != REFERENCE or self._verdicts.doubted:
            if self.from_cms:
                self.ordinary.count_needless_look()
            self.ordinary.learn_proven(self._history)
        self.from_cms = self.risen = 0

    def _close(self, speed_cms: int) -> None:
        """Without a look to bear it out, nothing is learned of how the aircraft flies."""
        if not self._limits.differ(self.from_cms, speed_cms):
            self.passed_ms = self._open_ms
        self.from_cms = self.risen = 0
        self._history.restart(speed_cms)
