"""The cheapest dates, by dynamic programming over the number of looks."""

import numpy as np

from host.schedule.cost import Array
from host.schedule.wear import ROUNDING


def cheapest_dates(costs: Array, most_looks: int) -> list[int]:
    """Of equally cheap schedules, one with the fewest looks."""
    arriving = np.ascontiguousarray(costs.T)
    steps = np.arange(len(costs))
    best = np.where(steps == 0, 0.0, np.inf)  # to reach each step with the looks allowed so far
    layers = []  # for each number of looks, the look before; -1 where one more look is no gain
    for _ in range(most_looks):
        totals = arriving + best
        before = totals.argmin(axis=1)
        gains = totals[steps, before] < best - ROUNDING
        if not gains.any():
            break
        best = np.where(gains, totals[steps, before], best)
        layers.append(np.where(gains, before, -1))
    dates, step = [], len(costs) - 1
    for before in reversed(layers):
        if before[step] >= 0:
            dates.append(step)
            step = int(before[step])
    return dates[::-1]
