"""The best calendar among the dates of a grid, by dynamic programming."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import PPoly

from host.arrays import Array
from host.maintenance.availability.gain import Gain
from host.maintenance.availability.quadrature import Process

_REFINED_POINTS = 1500
_REFINED_INTERVALS_BACK = 5


class Grid:
    """Rising candidate dates from 0. An interval may span up to `band` cells."""

    def __init__(self, points: Array, band: int | None = None) -> None:
        self.points = points
        self.band = min(band or len(points), len(points) - 1)

    @classmethod
    def covering(cls, process: Process) -> "Grid":
        """Every date at which a unit can be running, finest where onsets and failures fall."""
        onset, delay = process.onset, process.delay
        onsets = onset.at_scores(np.linspace(-5, 7, 360))
        early, late = onset.at_scores(np.array([-3.0, 3.0]))
        parts = [
            np.zeros(1),
            onsets,
            np.linspace(early, late, 120),
            onset.median + np.linspace(0, delay.median, 40),
            onset.median + delay.at_scores(np.linspace(-5, 5, 120)),
            onsets[-1] + delay.at_scores(np.linspace(-3, 7, 10)),
        ]
        points = np.unique(np.concatenate(parts))
        return cls(points[np.diff(points, prepend=-1) > 1e-9 * points])

    def around(self, dates: Array) -> "Grid":
        """A grid that cuts each interval of a calendar, and a few beyond its ends, into parts."""
        gaps = np.diff(dates, prepend=0)
        before = dates[0] - gaps[:2][-1] * np.array([3, 1])
        after = dates[-1] + gaps[-1] * 2.0 ** np.arange(8)
        anchors = np.concatenate([[0], before[before > 0], dates, after])
        # Counted in this grid's cells, a long first interval is cut where its onsets are.
        cells = np.arange(len(self.points))
        places = np.interp(anchors, self.points, cells)
        parts = int(np.clip(_REFINED_POINTS // len(anchors), 6, 40))
        cuts = np.interp(np.arange(0, len(places), 1 / parts), np.arange(len(places)), places)
        return Grid(np.unique(np.interp(cuts, cells, self.points)), _REFINED_INTERVALS_BACK * parts)

    def gains(self, gain: Gain) -> Array:
        """Row j is for the intervals that end at point j + 1, the longest first.

        The onset is taken as uniform within a cell, so the kernel may be narrower than the cell.
        """
        padded = np.concatenate([np.zeros(self.band - 1), self.points])
        masses = -np.diff(gain.process.onset.survival(padded))
        edges = sliding_window_view(padded, self.band + 1)
        lags = edges[:, -1:] - edges
        kernel = _tabulated_kernel(gain, self.points[-1])
        widths = sliding_window_view(np.diff(padded), self.band)
        means = -np.diff(kernel.antiderivative()(lags)) / np.maximum(widths, 1e-200)
        lost_in_rounding = (widths > 0) & (widths < 1e-7 * lags[:, 1:])
        means[lost_in_rounding] = kernel(lags[:, 1:][lost_in_rounding])
        cells = means * sliding_window_view(masses, self.band)
        gains: Array = cells[:, ::-1].cumsum(axis=1)[:, ::-1]
        return gains - gain.charge(self.points[1:])[:, None]

    def best_dates(self, gains: Array, closing: Array) -> Array:
        band = self.band
        best = np.full(band - 1 + len(self.points), -np.inf)
        best[band - 1] = 0
        previous = [0]
        for row, row_gains in enumerate(gains):
            options = best[row : row + band] + row_gains
            choice = options.argmax()
            best[row + band] = options[choice]
            previous.append(row + int(choice) - band + 1)
        totals = best[band - 1 :] + closing
        totals[0] = 0  # never inspect
        chosen = [int(totals.argmax())]
        while chosen[-1]:
            chosen.append(previous[chosen[-1]])
        return self.points[chosen[-2::-1]]


def _tabulated_kernel(gain: Gain, longest: float) -> PPoly:
    delay = gain.process.delay
    quantiles = gain.process.with_wait(delay.at_scores(np.linspace(-6, 7.5, 800)))
    lags = np.union1d([0, longest], quantiles[quantiles > 1e-12 * delay.median])
    values = gain.kernel(lags)
    return PPoly([np.diff(values) / np.diff(lags), values[:-1]], lags)
