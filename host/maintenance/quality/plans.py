"""Alpha vectors: the exact cost, in each state, of a plan for the rest of the horizon.

A unit's plan has a layer for each of its checks. A layer has a row for each case that can
arise: the quality to use, then for each reading 0 (replace) or the row of the next layer to
follow. Qualities and rows count from 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from host.arrays import Array
from host.maintenance.quality.chain import Chain

Layer = NDArray[np.int32]
Plan = Sequence[Layer]
REPLACE = 0


@dataclass(frozen=True)
class Rule:
    """What a family of policies may choose."""

    qualities: tuple[int, ...]
    threshold: int | None  # None leaves replacement free

    @property
    def indices(self) -> NDArray[np.int64]:
        return np.array(self.qualities) - 1


def successors(chain: Chain, rule: Rule, age: int, beliefs: Array) -> Array:
    """[belief, quality, reading, state]: the next belief, scaled by the chance of its reading."""
    ahead = beliefs @ chain.moves[age]
    return np.asarray(ahead[:, None, None] * chain.readings[age, rule.indices])


def renewal_costs(chain: Chain, plans: Sequence[Plan]) -> Array:
    """[date]: the cost from each decision date on, of a unit just fitted there."""
    renewals = np.zeros(chain.decisions + 1)
    for date in reversed(range(len(plans))):
        alphas = _closing(chain, date, len(plans[date]))
        for age in reversed(range(len(plans[date]))):
            renewal = renewals[date + age + 1]
            options = _options(chain, alphas, renewal)
            alphas = _alphas(chain, age, plans[date][age], options, renewal)
        renewals[date] = alphas[0, 0]
    return renewals


class Planner:
    """Point-based backups at a fixed set of beliefs for each age."""

    def __init__(self, chain: Chain, rule: Rule, beliefs: Sequence[Array]) -> None:
        self._chain, self._rule, self._beliefs = chain, rule, beliefs
        self._qualities = np.array(rule.qualities)
        # A trace of every state gives a sound answer to readings that a belief rules out.
        self._next = [
            successors(chain, rule, age, points) + 1e-12 * chain.readings[age, rule.indices]
            for age, points in enumerate(beliefs)
        ]
        self._fees = [
            np.outer(ahead[:, 0].sum(axis=(1, 2)), chain.check_costs[rule.indices])
            for ahead in self._next
        ]

    def plan(self, date: int, renewals: Array) -> tuple[list[Layer], list[Array]]:
        """A unit's layers from `date` on, and the alpha vectors of each one's rows."""
        chain = self._chain
        checks = min(chain.checks, chain.decisions - date)
        layers, alphas = [], [_closing(chain, date, checks)]
        for age in reversed(range(checks)):
            renewal = renewals[date + age + 1]
            options = _options(chain, alphas[-1], renewal)
            layers.append(_distinct(self._best_rows(age, options)))
            alphas.append(_alphas(chain, age, layers[-1], options, renewal))
        return layers[::-1], alphas[::-1]

    def _best_rows(self, age: int, options: Array) -> Layer:
        ahead, threshold = self._next[age], self._rule.threshold
        scores = ahead.reshape(-1, ahead.shape[3]) @ options.T
        if threshold is None or len(options) == 1:
            picks = scores.argmin(axis=1)
        else:
            picks = 1 + scores[:, 1:].argmin(axis=1)
            picks.reshape(ahead.shape[:3])[:, :, threshold - 1 :] = REPLACE
        totals = scores[np.arange(len(picks)), picks].reshape(ahead.shape[:3]).sum(axis=2)
        best = (totals + self._fees[age]).argmin(axis=1)
        rows = np.empty((len(best), 1 + ahead.shape[2]), np.int32)
        rows[:, 0] = self._qualities[best]
        rows[:, 1:] = picks.reshape(ahead.shape[:3])[np.arange(len(best)), best]
        return rows


def reachable(plan: Plan) -> list[Layer]:
    """The plan without the rows that no run of readings leads to."""
    kept, used = [], np.array([1])
    for layer in plan:
        if not len(used):
            break
        rows = layer[used - 1]
        targets = np.union1d(rows[:, 1:], [REPLACE])
        rows[:, 1:] = np.searchsorted(targets, rows[:, 1:])
        kept.append(rows)
        used = targets[1:]
    return kept


def _closing(chain: Chain, date: int, checks: int) -> Array:
    """What follows the last check: the run to the horizon, or nothing but a replacement."""
    return chain.last_downtime[checks : checks + (date + checks == chain.decisions)]


def _options(chain: Chain, alphas: Array, renewal: float) -> Array:
    options = np.empty((1 + len(alphas), chain.model.states))
    options[REPLACE], options[1:] = chain.model.costs.preventive + renewal, alphas
    return options


def _alphas(chain: Chain, age: int, layer: Layer, options: Array, renewal: float) -> Array:
    """[row, state]: equations 19 to 22, with the choices given."""
    quality = layer[:, 0] - 1
    checked = (chain.readings[age, quality] * options[layer[:, 1:]]).sum(axis=1)
    checked += chain.check_costs[quality, None]
    failed = chain.fails[age] * (chain.model.costs.corrective + renewal)
    return np.asarray(chain.downtime[age] + failed + checked @ chain.moves[age].T)


def _distinct(rows: Layer) -> Layer:
    """Several times quicker than numpy.unique on rows this few."""
    keys = rows.view(f"V{rows.strides[0]}").ravel().tolist()
    return np.frombuffer(b"".join(dict.fromkeys(keys)), np.int32).reshape(-1, rows.shape[1])
