"""A probe's level now, and how long it will last, with every doubt about both."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.optimize import brentq
from scipy.special import betainc, gammaincinv, ndtri

from host.advice.draws import SHARES, Draws
from host.advice.histories import History
from host.advice.process import Process
from host.arrays import Array
from host.wear.estimate import CONFIDENCE
from host.wear.likelihood import SPREAD, Gauge, Likelihood, head_start, rate_law

_TAIL = (1 - CONFIDENCE) / 2
_NOISES_AWAY = 2.5  # the furthest that filtering may take a level from its last reading
_MOST_RELIEF = 0.1  # and the furthest below it, as a share of the failed level
_REFERENCE_ERROR = 0.015  # that all looks may share, as a share of the failed level
_AT_ODDS = 3  # standard deviations
_LEAST_ROOM_FOR_PACE = 0.15  # the spread under which a level is filtered, so that it may be fast


def outlooks(
    histories: Sequence[History], draws: Draws, gauge: Gauge, failed_level: float
) -> list["Outlook"]:
    point = np.median(draws.points(), axis=0)
    point[SPREAD] = max(point[SPREAD], math.log(_LEAST_ROOM_FOR_PACE))
    series = [history.series for history in histories]
    _, *columns = Likelihood(series, gauge, draws.age).filtered(point[None])[0]
    reach, result = _NOISES_AWAY * (gauge.least_noise or gauge.step), []
    for index, (history, found) in enumerate(zip(histories, np.vstack(columns).T, strict=True)):
        level, variance, rise, _ = found
        # However sure a fit is, it may not explain a reading away.
        read = history.series.levels[-1]
        kept = np.clip(level, read - min(reach, _MOST_RELIEF * failed_level), read + reach)
        seen = float(kept), math.sqrt(max(variance, 0)), float(rise + kept - level)
        result.append(Outlook(history, draws, failed_level, *seen, stream=index))
    return result


class Outlook:
    """Averages over the fleet's law, the probe's own rate under it, and its true level.

    Given the law and the rise so far, the rate is gamma-distributed, and so the next rise follows
    a beta prime law. Probes with different `stream`s err independently about their levels.
    """

    def __init__(
        self,
        history: History,
        draws: Draws,
        failed_level: float,
        level: float,
        level_sd: float,
        rise: float,
        stream: int = 0,
    ) -> None:
        self._draws, self._failed_level, unit = draws, failed_level, history.series
        self._scores = np.roll(ndtri(SHARES[5]), 37 * stream)
        level_at_start = unit.levels[0] * (not unit.age_known)
        added = head_start(unit.ages[0], level_at_start, draws.mean, draws.power, draws.age)
        self._first_age, self._age = unit.ages[0] + added, history.age_s + added
        self._settle(unit.ages[-1] + added, level, level_sd, rise)
        self.level_before_check: float | None = None  # if the check was at odds with it
        if history.check:
            checked, sd = self._with_check(*history.check)
            self._settle(self._age, checked, sd, rise + checked - level)

    def _settle(self, age: Array, level: float, level_sd: float, rise: float) -> None:
        """Takes this as known at that age."""
        draws = self._draws
        self._shapes_seen = draws.shapes_by(age)
        self._levels = np.maximum(level + level_sd * self._scores, 0)
        shape, rate = rate_law(draws.shape / draws.mean, draws.spread)
        self._rate_shape = shape + self._shapes_seen - draws.shapes_by(self._first_age)
        self._rate_rate = rate + np.maximum(rise + level_sd * self._scores, 0)
        unseen, variance = self._moments(self._shapes_in(0))
        self.level, self.level_sd = max(level, 0) + unseen, math.sqrt(level_sd**2 + variance)

    def _with_check(self, read: float, sigma: float) -> tuple[float, float]:
        """Where the two are at odds the check is believed: a worn reference misleads every look."""
        variance = self.level_sd**2 + (_REFERENCE_ERROR * self._failed_level) ** 2
        if (read - self.level) ** 2 > _AT_ODDS**2 * (variance + sigma**2):
            self.level_before_check = self.level
            return read, sigma
        weight = variance / (variance + sigma**2)
        return self.level + weight * (read - self.level), sigma * math.sqrt(weight)

    def _shapes_in(self, duration_s: float) -> Array:
        """From the last reading until so long from now."""
        return np.maximum(self._draws.shapes_by(self._age + duration_s) - self._shapes_seen, 0)

    def _moments(self, shapes: Array) -> tuple[float, float]:
        """The mean and variance of the rise."""
        means = shapes * self._rate_rate / (self._rate_shape - 1)
        squares = means * (shapes + 1) * self._rate_rate / (self._rate_shape - 2)
        return float(means.mean()), max(float(squares.mean() - means.mean() ** 2), 0)

    def chances_to_last(self, duration_s: float) -> Array:
        """Under each of the laws drawn."""
        room = np.maximum(self._failed_level - self._levels, 0)
        shapes = np.maximum(self._shapes_in(duration_s), 1e-12)
        return np.asarray(betainc(shapes, self._rate_shape, room / (room + self._rate_rate)))

    def chance_to_last(self, duration_s: float) -> float:
        return float(self.chances_to_last(duration_s).mean())

    @cached_property
    def _typical_s(self) -> float:
        """Until its mean wear reaches the failed level."""
        draws, room = self._draws, max(self._failed_level - self.level, 0)
        shapes = draws.shapes_by(self._age) + room * (self._rate_shape - 1) / self._rate_rate
        ages = draws.age * (shapes / (draws.shape * draws.age)) ** (1 / draws.power)
        return float(np.median(ages - self._age))

    def process(self, mission_s: float, degraded_level: float) -> Process:
        """Steady wear with this probe's pace over the rest of its life, and the doubt in it."""
        missions = max(self._typical_s / mission_s, 1)
        shapes = (self._shapes_in(missions * mission_s) - self._shapes_in(0)) / missions
        mean, variance = self._moments(shapes)
        rate = mean / max(variance, 1e-6 * mean**2)
        return Process(mean * rate, rate, degraded_level, self._failed_level)

    @cached_property
    def remaining_s(self) -> tuple[float, float, float]:
        """The lower limit, the median and the upper limit."""
        return self._lasts(1 - _TAIL), self._lasts(0.5), self._lasts(_TAIL)

    def _lasts(self, chance: float) -> float:
        if self.chance_to_last(0) <= chance:
            return 0.0
        longest_s = max(self._typical_s, 1e-3)
        while self.chance_to_last(longest_s) > chance:
            longest_s *= 3
        return float(brentq(lambda s: self.chance_to_last(s) - chance, 0, longest_s, rtol=1e-4))

    def levels_in(self, duration_s: float) -> Array:
        """The lower limit, the median and the upper limit."""
        rises = gammaincinv(np.maximum(self._shapes_in(duration_s), 1e-12), SHARES[7])
        return np.asarray(np.quantile(self._levels + rises / self._rates, [_TAIL, 0.5, 1 - _TAIL]))

    @cached_property
    def _rates(self) -> Array:
        return np.asarray(gammaincinv(self._rate_shape, SHARES[6]) / self._rate_rate)
