"""A cost that no policy can beat (Lovejoy, Operations Research 39, 1991).

The least cost is concave in the belief, so at a mixture of beliefs it is at least the same
mixture of their costs. Replacing each next belief by a mixture of a fixed set gives a small
fully observed problem, whose exact optimum is therefore a lower bound. Any mixtures are valid;
good ones make the bound tight.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import block_diag, csr_array

from host.arrays import Array
from host.maintenance.quality.chain import Chain
from host.maintenance.quality.plans import Rule, successors

_ROUNDING_MARGIN = 1e-9


class Relaxation:
    """`beliefs[age]` starts with the corners, except at age 0, where it is the new unit alone.

    `mixtures[age]` maps that age's successors to the next age's beliefs; None means corners.
    """

    def __init__(
        self,
        chain: Chain,
        rule: Rule,
        beliefs: Sequence[Array],
        mixtures: Sequence[csr_array] | None = None,
    ) -> None:
        self._chain, self._rule = chain, rule
        self._starts = np.cumsum([0, *map(len, beliefs)])

        def at_beliefs(table: Array) -> Array:
            return np.concatenate([points @ table[age] for age, points in enumerate(beliefs)])

        self._fails = at_beliefs(chain.fails)
        self._downtime = at_beliefs(chain.downtime)
        self._last_downtime = at_beliefs(chain.last_downtime)
        ahead = [successors(chain, rule, age, points) for age, points in enumerate(beliefs)]
        self._chances = np.concatenate([part.sum(axis=3) for part in ahead])
        self._fees = np.outer(1 - self._fails, chain.check_costs[rule.indices])
        if mixtures is None:
            mixtures = [csr_array(part.reshape(-1, part.shape[3])) for part in ahead[:-1]]
        # Nothing leads to the new unit. Keeping the oldest counts as free, which errs low.
        blocks = [csr_array((0, 1)), *mixtures, csr_array((ahead[-1][..., 0].size, 0))]
        self._mixtures = csr_array(block_diag(blocks, format="csr"))
        self._choices: list[tuple[np.ndarray, np.ndarray]] = []

    def lower_bound(self) -> float:
        costs, chances, threshold = self._chain.model.costs, self._chances, self._rule.threshold
        values, each = self._last_downtime, np.arange(len(chances))
        self._choices = []
        for _ in range(self._chain.decisions):
            renewal = values[0]
            keep = (self._mixtures @ values).reshape(chances.shape)
            replace = (costs.preventive + renewal) * chances
            if threshold is None:
                kept = keep < replace
            else:
                kept = np.broadcast_to(np.arange(keep.shape[2]) < threshold - 1, keep.shape)
            totals = self._fees + np.where(kept, keep, replace).sum(axis=2)
            best = totals.argmin(axis=1)
            self._choices.append((best, kept[each, best]))
            failed = self._fails * (costs.corrective + renewal)
            values = self._downtime + failed + totals[each, best]
        return float(values[0]) * (1 - _ROUNDING_MARGIN)

    def visits(self) -> list[Array]:
        """For each age, [belief, quality, reading]: how often the bound relies on that mixture."""
        each = np.arange(len(self._chances))
        here, total = np.eye(1, len(each))[0], np.zeros_like(self._chances)
        backwards = self._mixtures.T
        for best, kept in reversed(self._choices):
            flow = np.zeros_like(total)
            flow[each, best] = here[:, None] * kept
            total += flow
            here = backwards @ flow.ravel()
            here[0] = max(0, 1 - here.sum())
        return np.split(total, self._starts[1:-1])
