"""The failed probes' speed as a share of the reference's, while that stands in for them.

A failed probe reads wrongly, but may still follow the air. While the share keeps steady, ice is
growing on neither.
"""

from onboard.monitor import tuning
from onboard.monitor.readings.readings import Readings
from onboard.units import later_ms


class Share:
    def __init__(self, readings: Readings) -> None:
        self._readings = readings
        self.forget()

    def forget(self) -> None:
        self.followers = self.blocked = self._lowest_cms = self.sound = 0
        self.moved_ms = 0  # in the beat in which the share has moved, for how long it had held
        self.fell_from_cms = 0  # in that beat, if it moved because the reference fell
        self.grew = False  # or because the probes did
        self.held_ms = 0
        self._held_permille = self._own_cms = self._theirs_cms = self._slow_x16 = 0
        self._level_cms = 0  # the reference's speed when the share was last where it has held

    def run(self, sound: int, still: int, is_new: bool, elapsed_ms: int) -> None:
        """`is_new` in the first beat of an outing."""
        own_cms = max(self._readings.reference.speed_cms, tuning.WITNESS_CMS)
        before, theirs_cms = self.followers, self._find_followers(sound, still, own_cms)
        self.moved_ms = self.fell_from_cms = 0
        if is_new or self.followers != before:
            self._own_cms, self._theirs_cms = own_cms, theirs_cms
        self._own_cms += (own_cms - self._own_cms) // 3
        self._theirs_cms += (theirs_cms - self._theirs_cms) // 3
        permille = min(1000 * self._theirs_cms // self._own_cms, 4000)
        if is_new or self.followers != before:
            self._hold(permille)
        self.held_ms = later_ms(self.held_ms, elapsed_ms)
        self._slow_x16 += permille - (self._slow_x16 >> 4)
        held, risen = self._held_permille, 1000 * permille // max(self._held_permille, 1) - 1000
        if risen < tuning.STEADY_PERMILLE:
            self._level_cms = self._own_cms
        # Ice on both leaves the gap between their pressures as it is, so the share moves little.
        growing = held - (self._slow_x16 >> 4) > abs(1000 - held) // 8 + tuning.STEADY_PERMILLE
        if growing or risen > tuning.SLIPPED_PERMILLE:
            if not growing and 2000 * (self._level_cms - self._own_cms) > risen * self._level_cms:
                self.fell_from_cms = self._level_cms
            self.moved_ms, self.grew = self.held_ms, growing
            self._hold(permille)

    def permille(self) -> int:
        """0 if no probe follows the air."""
        return 1000 * self._theirs_cms // self._own_cms if self.followers else 0

    def top_cms(self) -> int:
        """The highest sound probe's, even while the reference is in."""
        top_cms = 0
        for channel in self._readings.fixed:
            if self.sound & channel.bit:
                top_cms = max(top_cms, channel.smooth_cms)
        return top_cms

    def top_permille(self) -> int:
        return 1000 * self.top_cms() // max(self._own_cms, 1)

    def is_even(self) -> bool:
        """No sound probe has lost twice as much as another."""
        return 2 * (self._own_cms - self.top_cms()) > self._own_cms - self._lowest_cms

    def _hold(self, permille: int) -> None:
        self._held_permille, self._slow_x16 = permille, permille << 4
        self._level_cms, self.held_ms = self._own_cms, 0

    def _find_followers(self, sound: int, still: int, own_cms: int) -> int:
        """Returns their mean speed. A blocked probe is none; but one that reads far low may miss
        the gusts only because they are lost in its noise."""
        followers = total_cms = count = 0
        self.blocked &= still
        self._lowest_cms, self.sound = own_cms, sound
        for channel in self._readings.fixed:
            if sound & channel.bit:
                self._lowest_cms = min(self._lowest_cms, channel.smooth_cms)
            least_cms = tuning.WITNESS_CMS
            if self.followers & channel.bit:
                least_cms = least_cms * 3 >> 2
            if 8 * channel.speed_cms > 5 * own_cms:
                self.blocked |= still & channel.bit
            if sound & ~self.blocked & channel.bit and channel.smooth_cms >= least_cms:
                followers |= channel.bit
                total_cms += channel.speed_cms
                count += 1
        self.followers = followers
        return total_cms // max(count, 1)
