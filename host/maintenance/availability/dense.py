"""Calendars of thousands of dates, which are too many for a grid.

Where the onset's hazard h hardly changes within a gap, a gap g gains (h K(g) - Ti) / g in each unit
of time, K being the integral of the kernel. Its best length at each age gives the dates.
"""

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import minimize_scalar

from host.arrays import Array
from host.maintenance.availability.gain import Gain
from host.maintenance.availability.model import MAX_LISTED_DATES, SHORTEST_PERIOD
from host.maintenance.availability.pricing import Calendar, loss, price
from host.maintenance.availability.quadrature import Process

_LATEST_SCORE = 5.5  # two onsets in a hundred million come later
_PERIOD_RANGE = 30  # a repeating period is sought within this factor of the typical gap


class DenseCalendar:
    """`count` is how many dates would pay, if each must also earn `date_price`."""

    def __init__(self, process: Process, ratio: float, date_price: float) -> None:
        self._process, self._date_price = process, date_price
        onset = process.onset
        self._ages = np.maximum(onset.at_scores(np.linspace(-7, _LATEST_SCORE, 4000)), 1e-100)
        self._survival = onset.survival(self._ages)
        gaps = self._best_gaps(Gain(process, ratio, None))
        self._gaps = np.maximum(gaps, SHORTEST_PERIOD * _PERIOD_RANGE * onset.median)
        self._dates_before = cumulative_trapezoid(1 / self._gaps, self._ages, initial=0)
        self.count = int(self._dates_before[-1])

    def dates(self) -> Array:
        numbers = np.arange(1, min(self.count, MAX_LISTED_DATES) + 1)
        return np.asarray(np.interp(numbers, self._dates_before, self._ages))

    def best_period(self, dates: Array) -> Calendar:
        """These dates, and after the last of them the period that serves best."""
        process, last = self._process, float(dates[-1])
        weights = -np.gradient(self._survival) * (self._ages >= last)
        typical = weights.sum() / (weights @ (1 / self._gaps))
        ratio = loss(process, price(process, dates, False, typical))
        gain = Gain(process, ratio, None)

        def lost(log_period: float) -> float:
            starts, ends, counts = process.repeats(last, np.exp(log_period))
            gains = gain.of_intervals(starts, ends)
            return -float(counts @ (gains - self._date_price * process.onset.survival(ends)))

        bounds = np.log([typical / _PERIOD_RANGE, typical * _PERIOD_RANGE])
        found = minimize_scalar(lost, bounds=bounds, method="bounded", options={"xatol": 2e-3})
        periods = float(typical), float(np.exp(found.x))
        return price(process, dates, False, min(periods, key=lambda p: lost(np.log(p))))

    def _best_gaps(self, gain: Gain) -> Array:
        """At the best gap, h (K(g) - g K'(g)) = Ti. Infinite where no inspection pays."""
        process = self._process
        quantiles = process.with_wait(process.delay.at_scores(np.linspace(-6, 7, 800)))
        if not len(quantiles):
            return np.full_like(self._ages, np.inf)
        lags = np.union1d(quantiles, quantiles[-1] * np.geomspace(1e-9, 1, 800))
        kernel = gain.kernel(lags)
        worth = np.cumsum(-np.diff(kernel) * (lags[1:] + lags[:-1]) / 2)
        hazards = np.maximum(process.onset.density(self._ages) / self._survival, 1e-200)
        needed = (process.durations.inspection + self._date_price) / hazards
        gaps = np.interp(needed, np.maximum.accumulate(worth), lags[1:], right=np.inf)
        # A kernel that rises at first, as a failure's own running time makes it, has a false best.
        saved = np.interp(gaps, lags, cumulative_trapezoid(kernel, lags, initial=0))
        return np.asarray(np.where(saved > needed, gaps, np.inf))
