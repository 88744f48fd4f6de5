"""The global search: Dinkelbach's iteration around a dynamic program, then Newton's method."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from host.arrays import Array
from host.maintenance.availability.gain import Gain
from host.maintenance.availability.grid import Grid
from host.maintenance.availability.newton import newton_moves
from host.maintenance.availability.pricing import loss, price
from host.maintenance.availability.quadrature import Process

_MAX_DATES = 2000  # on a grid; longer calendars come from `dense`
_MAX_ROUNDS = 12
_FEW_DATES = 80
_MAX_TRIALS = 40  # in one polish
_MAX_DATES_TRIED = 14_000  # in all of them, which bounds the time for a long calendar


class GlobalSearch:
    def __init__(self, process: Process, as_published: bool) -> None:
        self._process, self._as_published = process, as_published
        self._grid = Grid.covering(process)
        points = self._grid.points
        self._unfailed = (
            PchipInterpolator(points, process.unfailed(points)) if as_published else None
        )
        durations = process.durations
        excess = min(process.delay.mean, process.onset.mean) * process.counts_excess_as_down
        self._stakes = durations.corrective + durations.preventive + excess
        # Each date must earn this much time. It rises only to keep within _MAX_DATES.
        self._date_price = self.least_date_price = 1e-10 * self._stakes
        self._dates_tried = 0

    def best_dates(self) -> Array:
        dates = np.empty(0)
        if not self._stakes:
            return dates
        ratio = self._loss(dates)
        for _ in range(_MAX_ROUNDS):
            rival = self._best_on(self._grid, ratio)
            before, ratio = ratio, min(ratio, self._loss(rival))
            if ratio < before:
                dates = rival
            if ratio >= before * (1 - 1e-4) or self._is_one_sum:
                break
        # The grid's best may lose to never inspecting only until it is polished.
        dates = dates if len(dates) else rival
        if len(dates) <= _FEW_DATES:
            dates = self._polished(dates)
        return min(np.empty(0), self._refined(dates), key=self._loss)

    @property
    def _is_one_sum(self) -> bool:
        """The clean time is the same under every calendar, so the ratio has no say."""
        return self._process.counts_excess_as_down and not self._as_published

    def _refined(self, dates: Array) -> Array:
        """Grids fitted to the calendar settle how many dates it has, however close they lie."""
        for _ in range(_MAX_ROUNDS if len(dates) else 0):
            rival = self._best_on(self._grid.around(dates), self._loss(dates))
            before, after = self._loss(dates), self._loss(rival)  # at what a date now must earn
            # Polishing many dates is wasted while their number still moves.
            settled = len(rival) <= max(_FEW_DATES, 1.05 * len(dates))
            if settled or after >= before:
                rival = self._polished(rival)
                after = self._loss(rival)
            if after < before:
                dates = rival
            if (settled and after > before * (1 - 1e-5)) or after >= before or not len(dates):
                break
        return dates

    def _loss(self, dates: Array) -> float:
        calendar = price(self._process, dates, self._as_published)
        return loss(self._process, calendar, self._date_price * len(dates))

    def _best_on(self, grid: Grid, ratio: float) -> Array:
        gain = Gain(self._process, ratio, self._unfailed)
        gains, closing = grid.gains(gain), gain.closing(grid.points)
        while len(dates := grid.best_dates(gains - self._date_price, closing)) > _MAX_DATES:
            self._date_price *= max(4, (len(dates) / _MAX_DATES) ** 2)
        return dates

    def _polished(self, dates: Array) -> Array:
        if not len(dates):
            return dates
        ratio = self._loss(dates)
        tolerance = 1e-9 if len(dates) <= _FEW_DATES else 1e-6
        trials_left = min(_MAX_TRIALS, (_MAX_DATES_TRIED - self._dates_tried) // len(dates))
        while trials_left:
            before = ratio
            for moved, promise in newton_moves(Gain(self._process, ratio, self._unfailed), dates):
                if promise < 1e-12 * self._stakes or not trials_left:
                    break
                trials_left -= 1
                self._dates_tried += len(dates)
                if (after := self._loss(moved)) < before:
                    dates, ratio = moved, after
                    break
            if ratio >= before * (1 - tolerance):
                break
        return dates
