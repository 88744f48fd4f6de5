"""A probe that falls away from the others, faster than the aircraft can slow."""

from onboard.monitor.checks.check import Check
from onboard.monitor.symptoms import JUMPED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.monitor.evidence import Evidence


class Jump(Check):
    objection = JUMPED

    def begin_mission(self) -> None:
        self.fell_away = 0  # until they are back with the highest probe

    def run(self, evidence: "Evidence", elapsed_ms: int) -> None:
        readings, verdicts = self._readings, self._verdicts
        heard = evidence.sound & ~verdicts.failed
        top_cms = self.objects = 0
        for channel in readings.fixed:
            if heard & channel.bit and channel.vote_cms > top_cms:
                top_cms = channel.vote_cms
        agreeing_cms = top_cms - self._limits.agree_cms
        for channel in readings.fixed:
            if not heard & channel.bit:
                continue
            if (
                channel.vote_cms >= agreeing_cms
                or (verdicts.believed and evidence.comparison.agreeing & channel.bit)
                or not self._limits.conflict(channel.vote_cms, top_cms, readings.slack_cms)
            ):
                self.fell_away &= ~channel.bit
            elif not self.fell_away & channel.bit:
                ordinary = evidence.swing.ordinary
                from_cms = ordinary.dropped_from_cms(channel.history, readings.slack_cms)
                # If the highest probe has not stayed near that speed, it is the one that moved.
                if from_cms and 2 * abs(top_cms - from_cms) < from_cms - channel.smooth_cms:
                    self.objects |= channel.bit
        self.fell_away = (self.fell_away | self.objects) & ~verdicts.failed
