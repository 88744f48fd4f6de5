from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import gammainc, gammaincinv, ndtr

from host.maintenance.quality import update_belief
from host.maintenance.quality.chain import Discretisation


def test_the_first_belief_is_the_printed_one(paper):
    belief = update_belief(paper, [1, 0, 0, 0, 0], age=0, period=1)
    assert belief == pytest.approx([0.632, 0.233, 0.086, 0.031, 0.012, 0.007], abs=5e-4)


def test_state_5_at_age_4_fails_as_printed(paper):
    belief = update_belief(paper, [0, 0, 0, 0, 1], age=4, period=1)
    assert belief == pytest.approx([0, 0, 0, 0, 0.385, 0.615], abs=5e-4)


def test_the_sigmas_give_hit_rates_from_100_down_to_50_percent(paper):
    hits = Discretisation(paper).chain(1).readings[3, :, 2, 2]
    assert hits == pytest.approx([1, 0.9, 0.8, 0.7, 0.6, 0.5], abs=0.01)


@pytest.mark.parametrize(
    ("shape", "costs"), [(0, [1, 1, 1]), (0.5, [3, 2, 1]), (1, [3, 2.5, 1]), (2, [3, 2.875, 1])]
)
def test_the_cost_curve(changed, shape, costs):
    assert changed(cost_shape=shape, sigmas=[0, 1, 4]).inspection.costs == pytest.approx(costs)


def test_a_variation_changes_the_spread_and_keeps_the_mean(changed):
    models = changed(shape=3, rate=6, variation=0.5), changed(shape=4, rate=8)
    varied, plain = (Discretisation(model).chain(1) for model in models)
    assert varied.moves == pytest.approx(plain.moves)


@pytest.mark.parametrize(("shape", "rate"), [(1, 1), (0.03, 0.1), (7, 5), (400, 300)])
@pytest.mark.parametrize("states", [2, 7, 20])
def test_unchecked_beliefs_follow_the_gamma_law(changed, shape, rate, states):
    chain = Discretisation(changed(shape=shape, rate=rate, states=states)).chain(1, checks=6)
    belief, edges = np.eye(states)[0], np.linspace(0, 5, states + 1)
    for age, moves in enumerate(chain.moves, 1):
        belief = belief @ moves
        assert belief == pytest.approx(np.diff(gammainc(shape * age, rate * edges)), abs=1e-6)


@pytest.mark.parametrize(("shape", "rate"), [(0.15, 0.4), (3, 4)])
def test_the_tables_agree_with_adaptive_quadrature(changed, shape, rate):
    model = changed(shape=shape, rate=rate, states=3, failure=6, sigmas=[0.02, 0.9])
    chain = Discretisation(model).chain(2)

    def mean(function, age, state):
        low, high = gammainc(shape * age, rate * 2 * np.array([state, state + 1]))
        level = lambda u: gammaincinv(shape * age, low + u * (high - low)) / rate  # noqa: E731
        return quad(lambda u: function(level(u)), 0, 1, points=[1e-3, 0.1, 0.9, 1 - 1e-3])[0]

    def under(time, top):
        return lambda x: gammainc(shape * time, rate * max(top - x, 0))

    for state in range(3):
        reached = [0] + [mean(under(2, top), 2, state) for top in (2, 4, 6)]
        assert chain.moves[1, state] == pytest.approx(np.diff(reached), abs=1e-6)
        down = sum(1 - mean(under(time, 6), 2, state) for time in (1, 2))
        assert chain.downtime[1, state] == pytest.approx(25 * down, abs=1e-4)
        for quality, sigma in enumerate(model.inspection.sigmas):
            read = [
                mean(lambda x, a=a, b=b, s=sigma: ndtr((b - x) / s) - ndtr((a - x) / s), 4, state)
                for a, b in pairwise([-np.inf, 2, 4, 6, np.inf])
            ]
            assert chain.readings[1, quality, :, state] == pytest.approx(read, abs=1e-5)
