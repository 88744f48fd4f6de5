"""The cheapest dates, by dynamic programming over the number of looks."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from host.arrays import Array
from host.schedule.wear import ROUNDING


def cheapest_dates(costs: Array, most_looks: int) -> list[int]:
    """Of equally cheap schedules, one with the fewest looks."""
    dates, step = [], len(costs) - 1
    for _, before in reversed(list(_layers(costs, most_looks))):
        if before[step] >= 0:
            dates.append(step)
            step = int(before[step])
    return dates[::-1]


def least_costs(costs: Array, most_looks: int) -> list[float]:
    """With at most 1, 2, ... looks; infinite if too few. It ends where one more is no gain."""
    least = [cost for cost, _ in _layers(costs, most_looks)]
    return least[: least.index(least[-1]) + 1] if least else []


def _layers(costs: Array, most_looks: int) -> Iterator[tuple[float, NDArray[np.int_]]]:
    """For each number of looks: the least cost, and each step's look before (-1 if no gain)."""
    arriving = np.ascontiguousarray(costs.T)
    steps = np.arange(len(costs))
    best = np.where(steps == 0, 0.0, np.inf)  # to reach each step with the looks allowed so far
    for _ in range(most_looks):
        totals = arriving + best
        before = totals.argmin(axis=1)
        gains = totals[steps, before] < best - ROUNDING
        if not gains.any():
            return
        best = np.where(gains, totals[steps, before], best)
        yield float(best[-1]), np.where(gains, before, -1)
