"""The gamma process cut into states: equations 3 to 11 and 18 of the paper."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, ndtr, softmax

from host.arrays import Array
from host.maintenance.quality.model import QualityModel

NEGLIGIBLE = 1e-9  # a unit is not followed past the age that it reaches with this chance
_PANEL_NODES = 8
_EDGE_PANELS = 14


@dataclass(frozen=True)
class Chain:
    """One unit's periods in turn. Only working states are kept, so `moves` loses what fails."""

    model: QualityModel
    period_steps: int
    moves: Array  # [age, state, next state]
    fails: Array  # [age, state]
    downtime: Array  # [age, state]: its cost over one period
    last_downtime: Array  # [age, state]: the same, over the period that the horizon cuts
    readings: Array  # [age, quality, reading, next state]: at the check that ends the period
    check_costs: Array  # [quality]

    @property
    def decisions(self) -> int:
        return self.model.decisions(self.period_steps)

    @property
    def checks(self) -> int:
        """The most that one unit can have."""
        return len(self.moves) - 1


class Discretisation:
    """The tables that every period and age shares, on one set of nodes within a state."""

    def __init__(self, model: QualityModel) -> None:
        self.model = model
        wear, states, width = model.wear, model.states, model.state_width
        panels = max(4, math.ceil(model.sharpness / states / 2))
        offsets, self._spans = (width * part for part in _nodes(panels))  # [node]
        self._node_spacing = width / panels / _PANEL_NODES
        self._levels = width * np.arange(states)[:, None] + offsets  # [state, node]
        tops = width * np.arange(1, states + 1)
        shapes = wear.shape * model.time_step * np.arange(1, model.steps + 1)
        # [steps - 1, states climbed, node]: the chance of climbing no more than that
        self._within = gammainc(shapes[:, None, None], wear.rate * (tops[:, None] - offsets))
        self._steps_down = np.cumsum(1 - self._within[:, ::-1], axis=0)  # [steps - 1, state, node]
        room = tops[:, None, None] - self._levels
        below = [ndtr(room / s) if s > 1e-100 else room > 0 for s in model.inspection.sigmas]
        # [quality, reading, state, node]
        self._noise = np.diff(np.array(below, dtype=float), axis=1, prepend=0, append=1)
        self._life_steps = 1 + int((gammainc(shapes, wear.rate * wear.failure) > NEGLIGIBLE).sum())

    def chain(
        self, period_steps: int, checks: int | None = None, age: float = 0, at: Array | None = None
    ) -> Chain:
        """From a unit of this `age`; `at` says where in each state it lies, if that is known."""
        model, states = self.model, self.model.states
        decisions = model.decisions(period_steps)
        if checks is None:
            checks = min(decisions, math.ceil(self._life_steps / period_steps))
        ages = age + period_steps * model.time_step * np.arange(checks + 2)
        places = np.array([self._places(a) for a in ages])  # [age, state, node]
        if at is not None:
            places[0] = at
        before, after = places[:-1], places[1:]
        climbs = np.diff(before @ self._within[period_steps - 1].T, prepend=0).clip(0)
        moves = np.zeros_like(climbs)
        for state in range(states):
            moves[:, state, state:] = climbs[:, state, : states - state]
        step_cost = model.costs.downtime * model.time_step
        last_steps = model.steps - decisions * period_steps
        return Chain(
            model,
            period_steps,
            moves,
            fails=(1 - moves.sum(axis=2)).clip(0),
            downtime=step_cost * (before * self._steps_down[period_steps - 1]).sum(axis=2),
            last_downtime=step_cost * (before * self._steps_down[last_steps - 1]).sum(axis=2),
            readings=np.einsum("asn,qrsn->aqrs", after, self._noise, optimize=True).clip(0),
            check_costs=np.array(model.inspection.costs),
        )

    def around(self, level: float, sigma: float) -> tuple[Array, Array]:
        """The belief, and the places within the states, of a level known to within `sigma`."""
        spread = max(sigma, self._node_spacing / 2)
        log_mass = np.log(self._spans) - ((self._levels - level) / spread) ** 2 / 2
        return softmax(log_mass).sum(axis=1), softmax(log_mass, axis=1)

    def _places(self, age: float) -> Array:
        """[state, node]: where a unit of this age lies, given its state."""
        wear = self.model.wear
        shape = wear.shape * age
        if shape < 1e-100:
            return np.eye(1, len(self._spans)).repeat(self.model.states, axis=0)
        # In logarithms, since an old unit's chance of being in a low state underflows.
        log_mass = np.log(self._spans) + (shape - 1) * np.log(self._levels)
        log_mass -= wear.rate * self._levels
        # The density may have a pole at zero, so the first node takes its span's exact mass.
        log_mass[0, 0] = shape * math.log(self._spans[0]) - math.log(shape)
        return np.asarray(softmax(log_mass, axis=1))


def _nodes(panels: int) -> tuple[Array, Array]:
    """Gauss-Legendre on (0, 1), crowded at both ends, where the integrands are steep."""
    crowded = 0.25 ** np.arange(_EDGE_PANELS, 0, -1) / panels
    edges = np.concatenate([crowded, np.arange(1, panels) / panels, 1 - crowded[::-1], [1]])
    roots, weights = np.polynomial.legendre.leggauss(_PANEL_NODES)
    halves = np.diff(edges)[:, None] / 2
    nodes, spans = edges[:-1, None] + halves * (1 + roots), halves * weights
    return np.append(edges[0] / 2, nodes), np.append(edges[0], spans)
