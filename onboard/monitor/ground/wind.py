"""A Kalman filter, in integers, for `airspeed = scale * |ground velocity - wind|`.

The states are the wind's two parts and the scale. The scale is held as the airspeed that 25 m/s
through the air would give, so that all three are speeds and share one range.
"""

from onboard.monitor.ground import tuning
from onboard.units import square_root

_UNIT_CMS = 2500
_FINE = 6  # the states carry this many bits below a cm/s
_SLOPE = 7  # and the slopes this many below 1
_MOST_WIND = 4000 << _FINE
_MOST_VARIANCE = 1_000_000
_SCALES = (1600 << _FINE, 3400 << _FINE)


class Wind:
    def __init__(self) -> None:
        self._states = [0, 0, 0]
        self._covariance = [0] * 9  # (cm/s)**2, row by row
        self._slopes = [0, 0, 0]  # of the airspeed against each state, where last implied
        self._spreads = [0, 0, 0]  # the covariance times the slopes
        self._variance_cms2 = self._climb_cms = 0
        self.forget()

    def forget(self) -> None:
        states, covariance = self._states, self._covariance
        states[0] = states[1] = 0
        states[2] = tuning.FIRST_SCALE_PERMILLE * _UNIT_CMS // 1000 << _FINE
        for place in range(9):
            covariance[place] = 0
        covariance[0] = covariance[4] = tuning.FIRST_WIND_CMS * tuning.FIRST_WIND_CMS
        doubt_cms = tuning.FIRST_SCALE_DOUBT_PERMILLE * _UNIT_CMS // 1000
        covariance[8] = doubt_cms * doubt_cms

    def part_cms(self, axis: int) -> int:
        """0 is north and 1 is east, where the air moves to."""
        return self._states[axis] >> _FINE

    def scale_permille(self) -> int:
        return (self._states[2] >> _FINE) * 1000 // _UNIT_CMS

    def scale_is_known(self) -> bool:
        """As after a turn. In straight flight it cannot be told from a head wind."""
        return 4 * self._covariance[8] < (tuning.FIRST_SCALE_DOUBT_PERMILLE * 5 >> 1) ** 2

    def implied_cms(self, ground_cms: list[int]) -> int:
        states, slopes = self._states, self._slopes
        north = (ground_cms[0] - (states[0] >> _FINE)) >> 1  # halved, to stay within 31 bits
        east = (ground_cms[1] - (states[1] >> _FINE)) >> 1
        down, scale_cms = ground_cms[2] >> 1, states[2] >> _FINE
        half_cms = square_root(north * north + east * east + down * down) + 1
        slopes[0] = (-north << _SLOPE) // half_cms
        slopes[1] = (-east << _SLOPE) // half_cms
        slopes[2] = min((half_cms << _SLOPE + 1) // _UNIT_CMS, 5 << _SLOPE)
        return 2 * half_cms * scale_cms // _UNIT_CMS

    def variance_cms2(self) -> int:
        """Of the airspeed that it last implied."""
        covariance, slopes, spreads = self._covariance, self._slopes, self._spreads
        variance = 0
        for row in range(3):
            at = 3 * row
            spreads[row] = (
                (covariance[at] * slopes[0] >> _SLOPE)
                + (covariance[at + 1] * slopes[1] >> _SLOPE)
                + (covariance[at + 2] * slopes[2] >> _SLOPE)
            )
            variance += (spreads[row] >> 2) * slopes[row] >> _SLOPE - 2
        self._variance_cms2 = max(variance, 0)
        return self._variance_cms2

    def learn(self, residual_cms: int, noise_cms2: int) -> int:
        """From the airspeed less the one last implied. Returns the share that it took up."""
        whole = self._variance_cms2 + noise_cms2
        states, covariance, spreads = self._states, self._covariance, self._spreads
        for row in range(3):
            gain_x4096 = _share_x4096(spreads[row], whole)
            states[row] += gain_x4096 * residual_cms + 32 >> 12 - _FINE
            for column in range(row, 3):
                spread = spreads[column]
                loss = (spread >> 6) * gain_x4096 + ((spread & 63) * gain_x4096 >> 6) + 32 >> 6
                covariance[3 * row + column] -= loss
                covariance[3 * column + row] = covariance[3 * row + column]
            covariance[4 * row] = max(covariance[4 * row], 100)
        self.shift(0, 0)
        return _share_x4096(self._variance_cms2, whole)

    def age(self, climb_cm: int) -> None:
        """By a second."""
        self._climb_cms += (climb_cm - self._climb_cms) // tuning.CLIMB_SECONDS
        self.loosen(tuning.WIND_WANDER_CMS2 + tuning.SHEAR_CMS2_A_M * abs(self._climb_cms) // 100)
        self._covariance[8] = min(self._covariance[8] + 1, _MOST_VARIANCE >> 4)
        thinning = (self._states[2] >> 6) * climb_cm // 10 * tuning.THINNING_E6_A_M // 100
        self._states[2] -= (thinning * 16 + 12_500) // 25_000
        self.shift(0, 0)

    def loosen(self, variance_cms2: int) -> None:
        """The wind may have changed by that much."""
        covariance = self._covariance
        if covariance[0] + covariance[4] < _MOST_VARIANCE:
            variance_cms2 = min(variance_cms2, _MOST_VARIANCE >> 2)
            covariance[0] += variance_cms2
            covariance[4] += variance_cms2

    def shift(self, north_cms: int, east_cms: int) -> None:
        states = self._states
        states[0] = min(max(states[0] + (north_cms << _FINE), -_MOST_WIND), _MOST_WIND)
        states[1] = min(max(states[1] + (east_cms << _FINE), -_MOST_WIND), _MOST_WIND)
        states[2] = min(max(states[2], _SCALES[0]), _SCALES[1])


def _share_x4096(part: int, whole: int) -> int:
    """At most 4."""
    while whole >= 1 << 15:
        part, whole = part >> 1, whole >> 1
    return (min(max(part, -4 * whole), 4 * whole) << 12) // whole
