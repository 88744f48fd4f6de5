"""Dinkelbach's step: at a fixed ratio of lost to useful time, the objective is a sum.

A calendar's gain over never inspecting is, for each interval, the mean of `kernel` over the onsets
in it, less the `charge` for its date; and `closing` at the last date.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from host.arrays import Array
from host.maintenance.availability.quadrature import Process


@dataclass(frozen=True)
class Gain:
    process: Process
    ratio: float
    # Given for the published conventions only, which charge for a date until the unit would fail.
    unfailed: Callable[[Array], Array] | None

    def kernel(self, lags: Array) -> Array:
        """What is saved on a unit whose onset came this long before the inspection."""
        delay, durations = self.process.delay, self.process.durations
        until_replaced = lags + durations.wait
        survives = delay.survival(until_replaced)
        excess = delay.mean * delay.share_of_mean(until_replaced) + until_replaced * survives
        saved = self._failure_surcharge * survives + self._excess_price * (delay.mean - excess)
        if self.unfailed:
            return saved
        return saved - durations.inspection * (delay.survival(lags) if durations.wait else survives)

    def charge(self, dates: Array) -> Array:
        inspected = self.unfailed or self.process.onset.survival
        return self.process.durations.inspection * inspected(dates)

    def closing(self, dates: Array) -> Array:
        """As published, a unit whose onset comes later neither fails nor runs."""
        if not self.unfailed:
            return np.zeros_like(dates)
        onset, delay = self.process.onset, self.process.delay
        each = self._failure_surcharge + self._excess_price * delay.mean
        clean_time = onset.mean * (1 - onset.share_of_mean(dates))
        return each * onset.survival(dates) - self.ratio * clean_time

    def of_intervals(self, starts: Array, ends: Array) -> Array:
        rule = self.process.rule(starts, ends)
        gains = rule.total(self.kernel(rule.lags)) - self.charge(ends)
        gains[-1:] += self.closing(ends[-1:])
        return gains

    @property
    def _failure_surcharge(self) -> float:
        return self.process.durations.corrective - self.process.durations.preventive

    @property
    def _excess_price(self) -> float:
        return 1.0 if self.process.counts_excess_as_down else -self.ratio
