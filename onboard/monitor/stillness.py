"""The check for a blocked tube: the gusts vanish, and only the sensor's own noise is left.

It looks at the bend (second difference) of 0.3 s means, which a steady climb with trapped
pressure does not disturb. In air that was never gusty it says nothing.
"""

from onboard.units import square_root

_BLOCK_BEATS = 3
_GUSTY_TENTHS = 24  # the usual bend, in tenths of what noise alone gives
_MEMORY_BLOCKS = 32
# A running log-likelihood ratio, in hundredths, of noise alone against three times that.
_QUIET_GAIN = 110
_WORST_LOSS = 400
_CONVINCED = 1300
_MOST = 2000


class StillnessCheck:
    def __init__(self, noise_cpa: int, samples_a_beat: int) -> None:
        self.still = False
        self._noise_bend_cpa = max(
            1, noise_cpa * square_root(60_000 // (3 * samples_a_beat)) // 100
        )
        self.restart(False)

    def restart(self, gusty: bool) -> None:
        self.still = False
        self._usual = 4 * _GUSTY_TENTHS * _MEMORY_BLOCKS if gusty else 0
        self._score = self._blocks = self._beats = 0
        self._sum_cpa = self._last_cpa = self._before_cpa = 0

    def update(self, pressure_cpa: int) -> None:
        self._sum_cpa += pressure_cpa
        self._beats += 1
        if self._beats < _BLOCK_BEATS:
            return
        mean_cpa = self._sum_cpa // _BLOCK_BEATS
        bend_cpa = abs(mean_cpa - 2 * self._last_cpa + self._before_cpa)
        self._before_cpa, self._last_cpa = self._last_cpa, mean_cpa
        self._sum_cpa = self._beats = 0
        self._blocks = min(self._blocks + 1, _MEMORY_BLOCKS)
        if self._blocks > 2:
            self._weigh(min(bend_cpa * 10 // self._noise_bend_cpa, 60))

    def follow(self) -> None:
        """Another probe has gone still, so less evidence will do for this one."""
        if self._score >= _CONVINCED // 3:
            self._score = max(self._score, _CONVINCED)
            self.still = True

    def _weigh(self, bend_tenths: int) -> None:
        if self._score or self._usual >= _GUSTY_TENTHS * _MEMORY_BLOCKS:
            gain = max(_QUIET_GAIN - bend_tenths * bend_tenths * 4 // 9, -_WORST_LOSS)
            self._score = min(max(self._score + gain, 0), _MOST)
        # Early on the memory is shorter, so that it is of use soon after take-off.
        self._usual += (bend_tenths * _MEMORY_BLOCKS - self._usual) // max(self._blocks, 12)
        self.still = self._score >= _CONVINCED or (self.still and self._score > 0)
