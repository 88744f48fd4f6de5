"""Which probes to replace now.

The maintenance-limit model says what risk is worth running, with all probes renewed at each stop
(predictive) or each on its own (classical). Its wear is exponential, so both policies are priced
again with the fitted gamma law. Each choice today is then priced with the cheaper one to follow.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc

from host.advice.costs import Prices
from host.advice.process import Process
from host.maintenance.limits import LimitsModel, optimise_limits

_MOST_MISSIONS = 300  # a longer sum is sampled
_LONGEST_LIFE = 1e4  # in missions; the model's answer is only a start
_CORRECTIONS = 4
_CELLS = 1 - np.linspace(1, 0, 101) ** 3  # crowded at the limit, where the risk is


@dataclass(frozen=True)
class Policy:
    name: str  # classical or predictive
    limit: float
    risk: float  # of failing in one mission from that limit
    cost: float  # of the rig, for each mission
    stop_cost: float  # that a renewal adds: a lone probe's stop is sometimes shared


def best_policy(process: Process, prices: Prices, probes: int) -> Policy:
    life = min(process.failed_level / process.mean, _LONGEST_LIFE)
    costs = {
        "intervention": prices.stop,
        "maintenance": prices.preventive,
        "repair": prices.corrective,
    }
    units = [{"rate": 1, "breakdown": max(life, 1e-6)}] * probes
    model = LimitsModel.model_validate({"costs": costs, "unit": units})
    policies = []
    for name in ("classical", "predictive"):
        advised = optimise_limits(model, name)
        risk, cost = float(np.exp(advised.limits[0] - life)), advised.cost
        for _ in range(_CORRECTIONS):
            policies.append(priced(process, prices, probes, name, process.level_with_risk(risk)))
            # The risk worth running is in proportion to what a mission costs on average.
            risk, cost = risk * policies[-1].cost / (cost or 1), policies[-1].cost
    return min(policies, key=lambda policy: policy.cost)


def priced(process: Process, prices: Prices, probes: int, name: str, limit: float) -> Policy:
    new = [Course(process, 0, float(process.risk(0)), limit)] * (
        probes if name == "predictive" else 1
    )
    missions, failures = until_stop(new)
    risk = float(process.risk(limit))
    parts = (len(new) * prices.preventive + failures * prices.surcharge) / missions
    if name == "predictive":
        return Policy(name, limit, risk, parts + prices.stop / missions, prices.stop)
    not_due = 1 - 1 / missions
    cost = probes * parts + prices.stop * (1 - not_due**probes)
    return Policy(name, limit, risk, cost, prices.stop * not_due ** (probes - 1))


class Course(NamedTuple):
    """A probe's way to its next renewal."""

    process: Process  # its own
    level: float
    risk: float  # of failing in the next mission
    limit: float


def course(process: Process, policy: Policy, level: float, risk: float) -> Course:
    """A faster probe comes to the risk worth running at a lower level."""
    return Course(process, level, risk, process.level_with_risk(policy.risk))


def costs_of_replacing(
    prices: Prices, policy: Policy, kept: Sequence[Course], new: Course
) -> list[float]:
    """Entry `k` is the cost of replacing the first `k` probes, less a constant.

    Each counts the failures until the next renewal, less what the missions until then are worth.
    """
    counts = range(len(kept) + 1)
    if policy.name == "predictive":
        stops = (until_stop([*[new] * count, *kept[count:]]) for count in counts)
        ahead = [prices.surcharge * failures - policy.cost * flown for flown, failures in stops]
    else:
        flown, failures = np.array([until_stop([each]) for each in (new, *kept)]).T
        worth = (policy.stop_cost + prices.preventive + prices.surcharge * failures[0]) / flown[0]
        of_new, *of_kept = prices.surcharge * failures - worth * flown
        ahead = [count * of_new + sum(of_kept[count:]) for count in counts]
    return [prices.stop * (k > 0) + k * prices.preventive + float(ahead[k]) for k in counts]


def until_stop(courses: Sequence[Course]) -> tuple[float, float]:
    """The missions and failures to expect until one ends with a probe at its limit or beyond."""
    first_risks = sum(each.risk for each in courses)
    if any(each.level >= each.limit for each in courses):
        return 1.0, first_risks
    windows = [each.process.passage_window(each.limit - each.level) for each in courses]
    early, late = np.min(windows, axis=0)
    first, last = max(int(early) - 2, 1), int(late) + 2
    spread = np.r_[np.linspace(first, last, _MOST_MISSIONS), np.geomspace(first, last, 50)]
    counts = np.unique(spread.round())
    running = np.diff(np.r_[first - 0.5, (counts[1:] + counts[:-1]) / 2, last + 0.5])
    risks = np.zeros_like(running)  # in the mission after each count, if it is flown
    for (process, level, _, limit), alike in Counter(courses).items():
        gains = (limit - level) * _CELLS
        below = gammainc(process.shape * counts[:, None], process.rate * gains)
        cell_risks = process.risk(level + (gains[1:] + gains[:-1]) / 2)
        risks += alike * np.diff(below) @ cell_risks / np.maximum(below[:, -1], 1e-300)
        running *= below[:, -1] ** alike
    return first + float(running.sum()), first_risks + float(running @ risks)
