import math

import pytest

from host.errors import InputError
from host.maintenance.quality import next_action, optimise_policies, update_belief

NEW = [1, 0, 0, 0, 0]


def test_a_new_unit_gets_the_policys_first_check(best):
    for policy in best.values():
        action = next_action(policy, belief=NEW, age=0)
        assert (action.replace, action.next_check_in) == (False, policy.period)
        assert action.keep_cost == pytest.approx(policy.cost, abs=0.02)
        assert action.replace_cost == pytest.approx(policy.cost + 50)
    assert (action.quality, action.sigma, action.check_cost) == (6, 0.67, 1)


def test_the_belief_update_leads_to_the_trees_decisions(paper, best):
    beliefs = [
        update_belief(paper, NEW, age=0, period=1, quality=6, reading=r) for r in range(1, 7)
    ]
    actions = [next_action(best["P"], belief=belief, age=1, time=1) for belief in beliefs]
    assert round(beliefs[0][0], 1) == 0.9  # as printed
    assert [action.replace for action in actions] == [False] * 4 + [True] * 2
    assert [action.replace_from_level for action in actions[:4]] == [4, 4, 4, 3]


def test_a_level_is_taken_where_it_lies_within_its_state(best):
    actions = {level: next_action(best["P"], level=level) for level in (1.5, 3.1, 3.9)}
    assert [action.replace for action in actions.values()] == [False, False, True]
    for level, action in actions.items():
        assert action.failure_chance == pytest.approx(math.exp(level - 5), rel=0.02)
    assert next_action(best["P"], level=3.1, sigma=1).failure_chance > actions[3.1].failure_chance


def test_a_worn_unit_gets_a_more_careful_check(changed):
    policy = optimise_policies(changed(cost_shape=0.3), periods=[1], names=["P"])["P"]
    assert next_action(policy, level=0).quality > next_action(policy, level=2.7).quality


def test_a_threshold_policy_keeps_to_its_threshold(best):
    assert [next_action(best["P1"], level=level).replace for level in (2.99, 3)] == [False, True]


def test_no_check_follows_the_last_date(best):
    action = next_action(best["P"], level=4.9, time=29)
    assert (action.replace, action.next_check_in, action.quality) == (False, None, None)
    assert action.keep_cost == pytest.approx(25 * action.failure_chance)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "`level` or a `belief`"),
        ({"level": 1, "belief": NEW}, "not both"),
        ({"level": 5}, "has failed"),
        ({"level": math.nan}, "finite"),
        ({"level": 1, "age": -1}, "age -1"),
        ({"level": 1, "time": 3}, "multiple of 2"),
        ({"belief": [0.5, 0.5]}, "give 5 chances"),
        ({"belief": [0, 0, 0, 0, 0, 1]}, "give 5 chances"),
    ],
)
def test_bad_questions_are_refused(best, given, message):
    with pytest.raises(InputError, match=message):
        next_action(best["P1"], **given)


def test_an_impossible_reading_is_refused(paper):
    with pytest.raises(InputError, match="cannot follow"):
        update_belief(paper, [0, 0, 1, 0, 0], age=2, period=1, quality=1, reading=1)
