"""Solving for the rule by fitted value iteration, one look at a time.

The joint levels of seven probes are too many to tabulate. So the cost of the rest of a mission
is regressed on two sums over the probes (see `Prospects`), whose expected values at a later look
the board can read from the same table that gives the cost of waiting for it.
"""

import base64

import numpy as np

from host.arrays import Array
from host.schedule.adaptive.rule import Prospects, Rule, Whole, nodes_of, prospects
from host.schedule.adaptive.tables import rule_without_values
from host.schedule.mission import Mission
from onboard.monitor.schedule.rule import MAX_BASE_SHIFT, SLOPE_SHIFT

_STATES = 40_000
_MOST_FLIGHTS = 2000
_MOST_DRAWS = 4_000_000
_LARGEST_WORD = (1 << 15) - 1
_RIDGE = 1e-6
_SETTLED = 1e-4  # a smaller change means that further looks would go unused


def solve_rule(mission: Mission, rng: np.random.Generator) -> Rule:
    rule = rule_without_values(mission)
    flights = min(_MOST_FLIGHTS, _MOST_DRAWS // (mission.steps * mission.probes))
    paths = mission.draw_levels(rng, flights)
    # Every flight is met at evenly spaced steps, so that its luck moves all the nodes alike.
    visits = min(_STATES // flights, mission.steps)
    flight = np.repeat(np.arange(flights), visits)
    phases = np.arange(visits) + rng.random((flights, 1))
    steps = (phases * mission.steps / visits).astype(np.int64).ravel()
    ahead = prospects(rule, mission, paths[:, flight, steps], mission.steps - steps)
    regression = _Regression(ahead)
    costs = ahead.unseen_at_end
    rows = [regression.row(rule.look_cost + costs)]
    while len(rows) < rule.looks[-1]:
        before, costs = costs, ahead.choose(rows[-1], len(rows) + 1)[1]
        rows.append(regression.row(rule.look_cost + costs))
        covered = len(rows) * mission.longest_wait >= mission.steps
        if covered and np.abs(costs - before).mean() <= _SETTLED * costs.mean():
            break
    values = np.array([rows[min(looks, len(rows)) - 1] for looks in rule.looks], "<i2")
    return rule.model_copy(update={"values": base64.b64encode(values.tobytes()).decode()})


class _Regression:
    """Least squares, with a base and two slopes that are each linear between the nodes."""

    def __init__(self, ahead: Prospects) -> None:
        rule = ahead.rule
        node, far = nodes_of(rule, ahead.steps_left)
        shares = np.zeros((len(node), rule.nodes))
        shares[np.arange(len(node)), node + 1] = far / (rule.steps - 1)
        shares[np.arange(len(node)), node] = 1 - far / (rule.steps - 1)
        self._shares = shares
        self._sums = np.hstack(
            [shares * ahead.risk_at_end[:, None], shares * ahead.exposure_at_end[:, None]]
        ) / (1 << SLOPE_SHIFT)
        self._fit_base = np.linalg.pinv(shares.T @ shares, hermitian=True)
        centred = self._sums - shares @ (self._fit_base @ (shares.T @ self._sums))
        # At take-off every flight is alike and fixes no slope: the ridge leaves it at zero.
        ridge = _RIDGE * np.square(self._sums).sum(axis=0) + 1
        self._fit_slopes = np.linalg.solve(centred.T @ centred + np.diag(ridge), centred.T)

    def row(self, costs: Whole) -> Whole:
        """In the board's words: the bases' shift, then each node's base and slopes."""
        slopes: Array = np.round(self._fit_slopes @ costs).clip(-_LARGEST_WORD, _LARGEST_WORD)
        bases = self._fit_base @ ((costs - self._sums @ slopes) @ self._shares)
        shift = min(int(np.abs(bases).max() / _LARGEST_WORD).bit_length(), MAX_BASE_SHIFT)
        words = np.round(bases / (1 << shift)).clip(-_LARGEST_WORD, _LARGEST_WORD)
        return np.append(shift, np.vstack([words, slopes.reshape(2, -1)]).T).astype(np.int64)
