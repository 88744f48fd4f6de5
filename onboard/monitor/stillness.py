"""The check for a blocked tube: the gusts vanish, and only the sensor's own noise is left.

It looks at the bend (second difference) of block means, which a steady climb with trapped
pressure does not disturb. In air that was never gusty it says nothing. Gusts bend the reading
one way and then the other; a manoeuvre does not, and so does not pass for them.
"""

from onboard.units import square_root

_GUSTY_TENTHS = 10  # the usual zigzag, in tenths of noise's bend; noise alone gives 4
_MEMORY_BLOCKS = 48
_USUAL_SCALE = 1024
# A running log-likelihood ratio, in hundredths, of noise alone against three times that.
_QUIET_GAIN = 110
_WORST_LOSS = 400
_CONVINCED = 1300
_MOST = 2000


class StillnessCheck:
    def __init__(self, noise_cpa: int, samples_a_beat: int, block_beats: int = 3) -> None:
        self.still = False
        self._block_beats = block_beats
        self._noise_bend_cpa = max(
            1, noise_cpa * square_root(60_000 // (block_beats * samples_a_beat)) // 100
        )
        self.restart(False)

    def restart(self, gusty: bool) -> None:
        self.still = False
        self._usual = 4 * _GUSTY_TENTHS * _USUAL_SCALE if gusty else 0
        self._score = self._blocks = self._beats = 0
        self._sum_cpa = self._last_cpa = self._before_cpa = self._last_bend_tenths = 0

    def update(self, pressure_cpa: int) -> None:
        self._sum_cpa += pressure_cpa
        self._beats += 1
        if self._beats < self._block_beats:
            return
        mean_cpa = self._sum_cpa // self._block_beats
        bend_cpa = mean_cpa - 2 * self._last_cpa + self._before_cpa
        self._before_cpa, self._last_cpa = self._last_cpa, mean_cpa
        self._sum_cpa = self._beats = 0
        self._blocks = min(self._blocks + 1, _MEMORY_BLOCKS)
        if self._blocks > 2:
            size_tenths = min(abs(bend_cpa) * 10 // self._noise_bend_cpa, 60)
            self._weigh(size_tenths if bend_cpa > 0 else -size_tenths)

    def follow(self) -> None:
        """Another probe has gone still, so there were gusts, and less evidence will do."""
        self._usual = max(self._usual, _GUSTY_TENTHS * _USUAL_SCALE)
        if self._score >= _CONVINCED // 3 and not self.still:
            self.convince()

    def convince(self) -> None:
        self._score = max(self._score, _CONVINCED)
        self.still = True

    def _weigh(self, bend_tenths: int) -> None:
        if self._score or self._usual >= _GUSTY_TENTHS * _USUAL_SCALE:
            gain = max(_QUIET_GAIN - bend_tenths * bend_tenths * 4 // 9, -_WORST_LOSS)
            self._score = min(max(self._score + gain, 0), _MOST)
        last_tenths, self._last_bend_tenths = self._last_bend_tenths, bend_tenths
        zigzag = min(abs(bend_tenths), abs(last_tenths)) if bend_tenths * last_tenths < 0 else 0
        # Early on the memory is shorter, so that it is of use soon after take-off.
        self._usual += (zigzag * _USUAL_SCALE - self._usual) // max(self._blocks, 16)
        self.still = self._score >= _CONVINCED or (self.still and self._score > 0)
