"""The probes' own noise where they sit, from how the gaps between them zigzag.

Gusts that all of them feel cancel in a gap. A step or a ramp goes one way and does not zigzag, so
no fault of that kind is learned.
"""

from onboard.monitor.readings.channel import Channel
from onboard.monitor.tuning import MOST_ROUGHNESS_CMS, ROUGHNESS_MEMORY


class Roughness:
    def __init__(self, channels: list[Channel]) -> None:
        self.size_cms = 0
        self._channels = channels
        self._gaps_cms = [0] * len(channels)  # of each probe from the one before it
        self._steps_cms = [0] * len(channels)
        self._sum_cms = 0

    def update(self, heard: int) -> None:
        top_cms = total_cms = pairs = 0
        for channel in self._channels:
            if heard & channel.bit and channel.speed_cms > top_cms:
                top_cms = channel.speed_cms
        before = self._channels[-1]
        for channel in self._channels:
            gap_cms = channel.speed_cms - before.speed_cms
            step_cms = min(max(gap_cms - self._gaps_cms[channel.index], -400), 400)
            last_step_cms = self._steps_cms[channel.index]
            self._gaps_cms[channel.index], self._steps_cms[channel.index] = gap_cms, step_cms
            # Beside flying probes, one that reads next to nothing is all noise.
            alike = 2 * min(channel.speed_cms, before.speed_cms) >= top_cms or top_cms < 1200
            if alike and heard & channel.bit and heard & before.bit:
                pairs += 1
                if step_cms * last_step_cms < 0:
                    total_cms += min(abs(step_cms), abs(last_step_cms))
            before = channel
        self._sum_cms += total_cms // max(pairs, 1) - self._sum_cms // ROUGHNESS_MEMORY
        self._sum_cms = min(self._sum_cms, MOST_ROUGHNESS_CMS * ROUGHNESS_MEMORY)
        self.size_cms = self._sum_cms // ROUGHNESS_MEMORY
