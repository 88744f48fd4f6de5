"""Integrals over the onset, for many intervals between inspections at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from host.arrays import Array
from host.maintenance.availability.laws import Law
from host.maintenance.availability.model import AvailabilityModel

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_NODES = (_NODES + 1) / 2
_MAX_LOG_PANEL = 1.2
_SAMPLED_REPEATS = 2000


@dataclass(frozen=True)
class Rule:
    """Weighted onset times, a row for each panel."""

    lags: Array  # from the onset to the end of its interval
    weights: Array
    intervals: NDArray[np.intp]
    count: int

    def total(self, values: Array) -> Array:
        """For each interval, E[value; the onset falls in it]."""
        panels = (values * self.weights).sum(axis=1)
        return np.bincount(self.intervals, panels, self.count).astype(float)


class Process:
    """A model's laws, with the knots between which every integrand is smooth."""

    def __init__(self, model: AvailabilityModel) -> None:
        self.onset, self.delay = model.onset.law(), model.delay.law()
        self.durations = model.durations
        self.counts_excess_as_down = model.objective == "clean_availability"
        shortest = 1e-6 * min(self.onset.median, self.delay.median)
        self._onset_knots = _knots(self.onset, shortest)
        self._lag_knots = self.with_wait(_knots(self.delay, shortest))

    def with_wait(self, delays: Array) -> Array:
        """The lags at which these delays end, at the inspection or at the end of the wait."""
        lags = np.union1d(delays, delays - self.durations.wait)
        return lags[lags > 0]

    def rule(self, starts: Array, ends: Array) -> Rule:
        """Gauss-Legendre in the logarithm of time, scaled to each panel's exact probability."""
        every = np.arange(len(ends))
        first, last = (np.searchsorted(self._onset_knots, edge) for edge in (starts, ends))
        of_onsets, onsets = _ranges(first, last)
        of_lags, lags = _ranges(0 * every, np.searchsorted(self._lag_knots, ends - starts))
        owners = np.concatenate([every, every, of_onsets, of_lags])
        edges = np.concatenate(
            [starts, ends, self._onset_knots[onsets], ends[of_lags] - self._lag_knots[lags]]
        )
        order = np.lexsort((edges, owners))
        owners, edges = owners[order], edges[order]
        kept = (owners[1:] == owners[:-1]) & (edges[1:] > edges[:-1])
        survival = self.onset.survival(edges)
        masses, intervals = (survival[:-1] - survival[1:])[kept], owners[1:][kept]
        low, high = edges[:-1][kept, None], edges[1:][kept, None]
        times = high * np.maximum(low / high, 1e-3) ** _NODES
        logs = self.onset.log_density_of_log(times)
        weights = _WEIGHTS * np.exp(logs - logs.max(axis=1, keepdims=True))
        weights *= (masses / weights.sum(axis=1))[:, None]
        return Rule(ends[intervals, None] - times, weights, intervals, len(ends))

    def repeats(self, start: float, period: float) -> tuple[Array, Array, Array]:
        """The endless intervals of one period from `start`: starts, ends, and counts.

        Where the onset's density hardly changes from one to the next, one stands for many.
        """
        onsets = self.onset.at_scores(np.linspace(-8, 8, _SAMPLED_REPEATS))
        numbers = np.floor(np.maximum(onsets - start, 0) / period)
        spaced = np.geomspace(1, numbers[-1] + 2, _SAMPLED_REPEATS).round()
        numbers = np.unique(np.concatenate([[0, max(numbers[0] - 1, 0)], numbers, spaced]))
        counts = np.gradient(np.concatenate([[-1], numbers, numbers[-1:] + 1]))[1:-1]
        starts = start + period * numbers
        return starts, starts + period, counts

    def unfailed(self, dates: Array) -> Array:
        """The chance that a unit left alone still runs at each date."""
        rule = self.rule(np.zeros_like(dates), dates)
        return self.onset.survival(dates) + rule.total(self.delay.survival(rule.lags))


def starts_of(dates: Array) -> Array:
    return np.concatenate([[0.0], dates])[:-1]


def _knots(law: Law, shortest: float) -> Array:
    """Quantiles a standard deviation apart, and more where those lie many times apart."""
    logs = np.unique(np.log(np.maximum(law.at_scores(np.arange(-6.5, 8)), shortest)))
    parts = np.ceil(np.diff(logs) / _MAX_LOG_PANEL)
    places = np.concatenate([[0], parts.cumsum()])
    return np.asarray(np.exp(np.interp(np.arange(places[-1] + 1), places, logs)))


def _ranges(
    first: NDArray[np.intp], last: NDArray[np.intp]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Every pair (i, k) with first[i] <= k < last[i]."""
    counts = last - first
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (last - counts.cumsum())[owners]
