"""A rule's exact expected cost, where the probes' joint levels are few enough to follow."""

import math

import numpy as np

from host.arrays import Array
from host.schedule import common_fault
from host.schedule.adaptive.rule import Rule, Whole, choose_waits
from host.schedule.cost import named_terms
from host.schedule.mission import Mission
from host.schedule.wear import ROUNDING, EmpiricalWear

_MOST_STATES = 60_000
_MOST_WORK = 2e8  # states times looks times steps squared: a few seconds
_NEGLIGIBLE = 1e-14


class Lattice:
    """Each probe's levels, from its first to the failed one, and the moves between them."""

    def __init__(self, mission: Mission, wear: EmpiricalWear) -> None:
        self._mission = mission
        self._levels: list[Array] = []
        self.moves: list[Array] = []
        for initial in mission.levels[0]:
            growths, masses = wear.masses(mission.failed_level - initial, np.array([1]))
            moves = np.zeros((len(growths) + 1,) * 2)
            for point, row in enumerate(moves):
                row[point:-1] = masses[0, : len(growths) - point]
                row[-1] = 1 - row.sum()
            self._levels.append(np.append(initial + growths, mission.failed_level))
            self.moves.append(moves)
        self._points = np.indices([len(moves) for moves in self.moves]).reshape(mission.probes, -1)
        self.levels = np.array(list(map(np.take, self._levels, self._points)))  # (probes, states)
        self._unseen = [self._unseen_steps(probe) for probe in range(mission.probes)]

    def step(self, values: Array) -> Array:
        """Moves the states' chances a step on."""
        for moves in self.moves:
            values = values.reshape(len(moves), -1).T @ moves
        return values.ravel()

    def unseen_costs(self, states: Whole, waits: Whole) -> Array:
        """(2, states): the degraded and the failed cost of each state's wait."""
        probes = zip(self._unseen, self._points[:, states], strict=True)
        steps = np.sum([unseen[:, waits, points] for unseen, points in probes], axis=0)
        return np.asarray(steps * [[self._mission.degraded_cost], [self._mission.failed_cost]])

    def _unseen_steps(self, probe: int) -> Array:
        mission, levels = self._mission, self._levels[probe]
        grades = np.digitize(levels + ROUNDING, [mission.degraded_level, mission.failed_level])
        chances = np.array([grades == 1, grades == 2], dtype=float)
        unknown = np.array([grades < 1, grades < 2])
        totals = [np.zeros_like(chances)]
        for _ in range(mission.steps):
            totals.append(totals[-1] + chances * unknown)
            chances = chances @ self.moves[probe].T
        return np.stack(totals, axis=1)


def lattice_of(mission: Mission) -> Lattice | None:
    wear = mission.wear[0]
    if not isinstance(wear, EmpiricalWear):
        return None
    sizes = [max(mission.failed_level - level, 0) / wear.unit + 1 for level in mission.levels[0]]
    states = max(math.prod(sizes), max(sizes) ** 2 / 10)  # the second is a matrix of moves
    work = states * mission.planned_looks * mission.steps**2
    return Lattice(mission, wear) if states <= _MOST_STATES and work <= _MOST_WORK else None


def exact_terms(mission: Mission, rule: Rule, lattice: Lattice) -> dict[str, float]:
    """Follows the chance of every state from look to look."""
    size = lattice.levels.shape[1]
    at_looks = np.zeros((mission.steps + 1, size))
    at_looks[0, 0] = 1
    unseen, common, looks_made = np.zeros(2), 0.0, 0.0
    for looks in range(rule.inspection_budget(mission), 0, -1):
        if not at_looks.any():
            break
        at_next_looks = np.zeros_like(at_looks)
        for step, chances in enumerate(at_looks[:-1]):
            states = np.flatnonzero(chances > _NEGLIGIBLE)
            if not states.size:
                continue
            steps_left = np.full(len(states), mission.steps - step)
            waits = choose_waits(rule, mission, lattice.levels[:, states], steps_left, looks)
            unseen += lattice.unseen_costs(states, waits) @ chances[states]
            common += common_fault.expected_costs(mission, waits.astype(float)) @ chances[states]
            looks_made += chances[states].sum()
            for wait in np.unique(waits[waits < steps_left]):
                moving = np.zeros(size)
                moving[states] = chances[states] * (waits == wait)
                for _ in range(wait):
                    moving = lattice.step(moving)
                at_next_looks[step + wait] += moving
        at_looks = at_next_looks
    degraded, failed = unseen.tolist()
    return named_terms(mission, float(looks_made), degraded, failed, common)
