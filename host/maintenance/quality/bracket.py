"""Closing in on the best policy at one period and rule, from above and from below."""

import math

import numpy as np
from scipy.spatial.distance import cdist

from host.arrays import Array
from host.maintenance.quality.bound import Relaxation
from host.maintenance.quality.chain import Chain
from host.maintenance.quality.mixtures import best_mixtures
from host.maintenance.quality.plans import Layer, Planner, Rule, reachable, successors

_FIRST_BELIEFS = 40
_GROWTH = 0.6
_TAIL = 1e-4  # a belief without its thin tails fits into many more mixtures
_SAMPLED_DATES = 8
_MAX_ROUNDS = 14


class Bracket:
    """`cost` is exactly that of `plans`; nothing within the rule costs under `lower_bound`."""

    def __init__(self, chain: Chain, rule: Rule, lower_bound: float = 0.0) -> None:
        self.chain, self.rule = chain, rule
        self.cost, self.lower_bound = math.inf, lower_bound
        self.rounds = 0
        corners = np.eye(chain.model.states)
        self._beliefs = [corners[:1], *[corners] * chain.checks]
        self._plans: list[list[Layer]] = []

    @property
    def plans(self) -> list[list[Layer]]:
        return [reachable(plan) for plan in self._plans]

    @property
    def next_effort(self) -> float:
        """About the seconds that `refine` takes; counted, not timed, so that results repeat."""
        if self.rounds >= _MAX_ROUNDS:
            return math.inf
        states, sizes = self.chain.model.states, np.array([len(b) for b in self._beliefs])
        branches = sizes[:-1] * len(self.rule.qualities) * (states + 1)
        dates = self.chain.decisions - np.arange(self.chain.checks)
        backups = dates @ (1e-4 + 2e-9 * branches * (sizes[1:] + 4 * states))
        mixtures = 2e-9 * states * branches @ (sizes[1:] + states**2)
        return float(1e-3 + backups + mixtures * (self.rounds > 1))

    def refine(self) -> None:
        """The first round only bounds, which is cheap and rules out most settings."""
        self.rounds += 1
        if self.rounds == 1:
            self._raise_bound(Relaxation(self.chain, self.rule, self._beliefs))
            return
        samples = self._improve_plans()
        if self.cost - self.lower_bound > 1e-7 * self.cost:
            self._improve_bound(samples)
        else:
            self.rounds = _MAX_ROUNDS

    def _raise_bound(self, relaxation: Relaxation) -> None:
        self.lower_bound = max(self.lower_bound, relaxation.lower_bound())

    def _improve_plans(self) -> list[list[Array]]:
        """Returns, for each age, its alpha vectors at a few dates."""
        chain = self.chain
        planner = Planner(chain, self.rule, self._beliefs)
        renewals, plans = np.zeros(chain.decisions + 1), []
        samples: list[list[Array]] = [[] for _ in self._beliefs]
        stride = 1 + chain.decisions // _SAMPLED_DATES
        for date in reversed(range(chain.decisions + 1)):
            plan, alphas = planner.plan(date, renewals)
            renewals[date] = alphas[0][0, 0]
            plans.append(plan)
            for age, vectors in enumerate(alphas if date % stride == 0 else ()):
                samples[age].append(vectors)
        if renewals[0] < self.cost:
            self.cost, self._plans = float(renewals[0]), plans[::-1]
        return samples

    def _improve_bound(self, samples: list[list[Array]]) -> None:
        """Bounds at the present beliefs, then adds those where the mixtures lost most."""
        chain, beliefs, states = self.chain, self._beliefs, self.chain.model.states
        targets, mixtures, losses = [], [], []
        for age in range(chain.checks):
            targets.append(successors(chain, self.rule, age, beliefs[age]).reshape(-1, states))
            values = _typical_cost(beliefs[age + 1], samples[age + 1])
            mixtures.append(best_mixtures(targets[-1], beliefs[age + 1], values))
            losses.append(_typical_cost(targets[-1], samples[age + 1]) - mixtures[-1] @ values)
        relaxation = Relaxation(chain, self.rule, beliefs, mixtures)
        self._raise_bound(relaxation)
        visits = relaxation.visits()
        scores = [visits[age].ravel() * loss.clip(0) for age, loss in enumerate(losses)]
        total = sum(score.sum() for score in scores) or 1
        added = sum(len(points) - states for points in beliefs[1:])
        count = max(_FIRST_BELIEFS, 2 * chain.checks) + _GROWTH * added
        for age, score in enumerate(scores, 1):
            share = int(count * score.sum() / total + 0.9)
            missed = _most_missed(targets[age - 1], score, beliefs[age], share)
            beliefs[age] = np.vstack([beliefs[age], missed])


def _typical_cost(beliefs: Array, samples: list[Array]) -> Array:
    """Concave like the true cost, and the same for all dates, so that one mixture serves all."""
    costs = [(alphas @ beliefs.T).min(axis=0) for alphas in samples if len(alphas)]
    return np.asarray(np.mean(costs, axis=0)) if costs else np.zeros(len(beliefs))


def _most_missed(targets: Array, scores: Array, known: Array, count: int) -> Array:
    """Greedy, and spread out: a belief near one just taken loses most of its score."""
    order = np.argsort(-scores)[: min(20 * count, int(np.count_nonzero(scores)))]
    beliefs = targets[order] / targets[order].sum(axis=1)[:, None]
    beliefs[beliefs < _TAIL] = 0
    beliefs /= beliefs.sum(axis=1)[:, None]
    nearest = cdist(beliefs, known, "cityblock").min(axis=1)
    scores, taken = scores[order] / np.maximum(nearest, 1e-6), []
    for _ in range(min(count, len(beliefs))):
        best = int((scores * nearest).argmax())
        if nearest[best] < 1e-6:
            break
        taken.append(best)
        nearest = np.minimum(nearest, np.abs(beliefs - beliefs[best]).sum(axis=1))
    return np.asarray(beliefs[taken])
