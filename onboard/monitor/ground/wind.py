"""A Kalman filter, in integers, for `airspeed = scale * |velocity - wind|`.

The velocity and the wind are in calibrated units, so the scale is the gain of whatever teaches it,
with the day's temperature. It is held as the airspeed that 25 m/s would give, so that all three
states are speeds and share one range.
"""

from onboard.monitor.ground.tuning import DAY_DOUBT_CMS, FIRST_WIND_CMS
from onboard.units import square_root

UNIT_CMS = 2500
_FINE = 6  # the states carry this many bits below a cm/s
_SLOPE = 7  # and the slopes this many below 1
_MOST_WIND = 4000 << _FINE
_MOST_VARIANCE = 1_000_000
_SCALES = (1500 << _FINE, 3400 << _FINE)


class Wind:
    def __init__(self) -> None:
        self.states = [0, 0, 0]  # north and east, where the air moves to; and the scale
        self.covariance = [0] * 9  # (cm/s)**2, row by row
        self.slopes = [0, 0, 0]  # of the airspeed against each state, where last implied
        self._spreads = [0, 0, 0]  # the covariance times the slopes
        self.restart(0, 0, UNIT_CMS, FIRST_WIND_CMS)

    def restart(self, north_cms: int, east_cms: int, scale_cms: int, doubt_cms: int) -> None:
        states, covariance = self.states, self.covariance
        states[0], states[1], states[2] = north_cms << _FINE, east_cms << _FINE, scale_cms << _FINE
        for place in range(9):
            covariance[place] = 0
        covariance[0] = covariance[4] = doubt_cms * doubt_cms
        covariance[8] = DAY_DOUBT_CMS * DAY_DOUBT_CMS
        self.shift(0, 0)

    def copy(self, other: "Wind", with_scale: bool) -> None:
        covariance, scale, variance = self.covariance, self.states[2], self.covariance[8]
        for place in range(9):
            covariance[place] = other.covariance[place]
        for place in range(3):
            self.states[place], self.slopes[place] = other.states[place], other.slopes[place]
        if not with_scale:
            self.states[2], covariance[8] = scale, variance
            covariance[2] = covariance[5] = covariance[6] = covariance[7] = 0

    def restart_scale(self, scale_cms: int, doubt_cms: int) -> None:
        covariance = self.covariance
        self.states[2], covariance[8] = scale_cms << _FINE, doubt_cms * doubt_cms
        covariance[2] = covariance[5] = covariance[6] = covariance[7] = 0

    def shift_scale(self, step_cms: int) -> None:
        self.states[2] += step_cms << _FINE
        self.shift(0, 0)

    def cap_scale(self, most_cms: int) -> None:
        self.states[2] = min(self.states[2], most_cms << _FINE)

    def state_cms(self, place: int) -> int:
        return self.states[place] >> _FINE

    def implied_cms(self, velocity_cms: list[int]) -> int:
        states, slopes = self.states, self.slopes
        north = (velocity_cms[0] - (states[0] >> _FINE)) >> 1  # halved, to stay within 31 bits
        east = (velocity_cms[1] - (states[1] >> _FINE)) >> 1
        down = velocity_cms[2] >> 1
        half_cms = square_root(north * north + east * east + down * down) + 1
        slopes[0] = (-north << _SLOPE) // half_cms
        slopes[1] = (-east << _SLOPE) // half_cms
        slopes[2] = min((half_cms << _SLOPE + 1) // UNIT_CMS, 5 << _SLOPE)
        return min(2 * half_cms * (states[2] >> _FINE) // UNIT_CMS, 20_000)

    def difference_cms(self, velocity_cms: list[int], before_cms: list[int]) -> int:
        """Between the airspeeds that the two imply. What is learned next is of this."""
        slopes, then_cms = self.slopes, self.implied_cms(before_cms)
        north, east, now_cms = slopes[0], slopes[1], self.implied_cms(velocity_cms)
        slopes[0], slopes[1], slopes[2] = slopes[0] - north, slopes[1] - east, 0
        return now_cms - then_cms

    def variance_cms2(self) -> int:
        """Of the airspeed that it last implied."""
        covariance, slopes, spreads = self.covariance, self.slopes, self._spreads
        variance = 0
        for row in range(3):
            at = 3 * row
            spreads[row] = (
                (covariance[at] * slopes[0] >> _SLOPE)
                + (covariance[at + 1] * slopes[1] >> _SLOPE)
                + (covariance[at + 2] * slopes[2] >> _SLOPE)
            )
            variance += (spreads[row] >> 2) * slopes[row] >> _SLOPE - 2
        return max(variance, 0)

    def learn(self, residual_cms: int, noise_cms2: int, variance_cms2: int) -> None:
        """From the airspeed less the one last implied, just after `variance_cms2`."""
        whole = variance_cms2 + noise_cms2
        states, covariance, spreads = self.states, self.covariance, self._spreads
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

    def loosen(self, wind_cms2: int, scale_cms2: int) -> None:
        """They may have changed by these variances."""
        covariance = self.covariance
        if covariance[0] + covariance[4] < _MOST_VARIANCE:
            wind_cms2 = min(wind_cms2, _MOST_VARIANCE >> 1)
            covariance[0] += wind_cms2
            covariance[4] += wind_cms2
        covariance[8] = min(covariance[8] + scale_cms2, _MOST_VARIANCE >> 2)

    def shift(self, north_cms: int, east_cms: int) -> None:
        states = self.states
        states[0] = min(max(states[0] + (north_cms << _FINE), -_MOST_WIND), _MOST_WIND)
        states[1] = min(max(states[1] + (east_cms << _FINE), -_MOST_WIND), _MOST_WIND)
        states[2] = min(max(states[2], _SCALES[0]), _SCALES[1])


def _share_x4096(part: int, whole: int) -> int:
    """At most 4."""
    while whole >= 1 << 15:
        part, whole = part >> 1, whole >> 1
    return (min(max(part, -4 * whole), 4 * whole) << 12) // whole
