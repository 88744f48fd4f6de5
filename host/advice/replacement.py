"""Which probes to replace now.

The maintenance-limit model says what risk is worth running, with all probes renewed at each stop
(predictive) or each on its own (classical). Its wear is exponential, so both policies are priced
again with the fitted gamma law. Each choice today is then priced with the cheaper one to follow.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammainccinv

from host.advice.costs import Prices
from host.advice.process import Process
from host.arrays import Array
from host.maintenance.limits import LimitsModel, optimise_limits

_MOST_MISSIONS = 300  # a longer sum is sampled
_LONGEST_LIFE = 1e4  # in missions; the model's answer is only a start
_CORRECTIONS = 4
_CELLS = 1 - np.linspace(1, 0, 101) ** 3  # crowded at the limit, where the risk is


@dataclass(frozen=True)
class Policy:
    name: str  # classical or predictive
    limit: float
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
            room = gammainccinv(process.shape, min(risk, 1)) / process.rate
            limit = max(process.failed_level - room, 0)
            policies.append(priced(process, prices, probes, name, limit))
            # The risk worth running is in proportion to what a mission costs on average.
            risk, cost = risk * policies[-1].cost / (cost or 1), policies[-1].cost
    return min(policies, key=lambda policy: policy.cost)


def priced(process: Process, prices: Prices, probes: int, name: str, limit: float) -> Policy:
    new = np.zeros(probes if name == "predictive" else 1)
    missions, failures = until_stop(process, limit, new, process.risk(new))
    parts = (len(new) * prices.preventive + failures * prices.surcharge) / missions
    if name == "predictive":
        return Policy(name, limit, parts + prices.stop / missions, prices.stop)
    not_due = 1 - 1 / missions
    cost = probes * parts + prices.stop * (1 - not_due**probes)
    return Policy(name, limit, cost, prices.stop * not_due ** (probes - 1))


def costs_of_replacing(
    process: Process,
    prices: Prices,
    policy: Policy,
    levels: Sequence[float],
    risks: Sequence[float],
) -> list[float]:
    """Entry `k` is the cost of replacing the first `k` probes, less a constant.

    `risks` are the chances of failing in the next mission, if kept.
    """
    probes, costs = len(levels), []
    for count in range(probes + 1):
        kept = np.arange(probes) >= count
        after = np.where(kept, levels, 0)
        first_risks = np.where(kept, risks, process.risk(after))
        ahead = _ahead(process, prices, policy, after, first_risks)
        costs.append(prices.stop * (count > 0) + count * prices.preventive + ahead)
    return costs


def _ahead(process: Process, prices: Prices, policy: Policy, levels: Array, risks: Array) -> float:
    """The failures until the next renewal, less what the missions until then are worth."""
    if policy.name == "predictive":
        missions, failures = until_stop(process, policy.limit, levels, risks)
        return prices.surcharge * failures - policy.cost * missions
    new = np.zeros(1)
    missions, failures = until_stop(process, policy.limit, new, process.risk(new))
    worth = (policy.stop_cost + prices.preventive + prices.surcharge * failures) / missions
    each = (until_stop(process, policy.limit, *pair) for pair in np.c_[levels, risks][..., None])
    return sum(prices.surcharge * failures - worth * missions for missions, failures in each)


def until_stop(process: Process, limit: float, levels: Array, risks: Array) -> tuple[float, float]:
    """The missions and failures to expect until one ends with a probe at `limit` or beyond."""
    rooms = limit - levels
    if rooms.min() <= 0:
        return 1.0, float(risks.sum())
    early, late = process.passage_window(float(rooms.min()))
    first, last = max(int(early) - 2, 1), int(late) + 2
    spread = np.r_[np.linspace(first, last, _MOST_MISSIONS), np.geomspace(first, last, 50)]
    counts = np.unique(spread.round())
    weights = np.diff(np.r_[first - 0.5, (counts[1:] + counts[:-1]) / 2, last + 0.5])

    gains = rooms[:, None] * _CELLS  # (probe, edge)
    below = gammainc(process.shape * counts[:, None, None], process.rate * gains)
    cell_risks = process.risk(levels[:, None] + (gains[:, 1:] + gains[:, :-1]) / 2)
    under = below[..., -1]  # (count, probe)
    risk_if_under = (np.diff(below) * cell_risks).sum(axis=2) / np.maximum(under, 1e-300)
    running = weights * under.prod(axis=1)
    return first + float(running.sum()), float(risks.sum() + running @ risk_if_under.sum(axis=1))
