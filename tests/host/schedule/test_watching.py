import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from host.errors import InputError
from host.schedule import (
    GeneticSettings,
    Mission,
    assess_plan,
    evaluate_inspections,
    load_mission,
    load_plan,
    plan_inspections,
)
from host.schedule.document import board_document
from onboard.documents import Document
from onboard.monitor.schedule.plan import Plan as BoardPlan

METHODS = ["exact", "periodic", "ga", "adaptive"]


@pytest.fixture
def paper(examples):
    return load_mission(examples / "mission.toml")


def gaps_min(plan):
    return np.diff((0, *plan.inspections)) * plan.step_s / 60


@pytest.mark.parametrize("method", METHODS)
def test_the_example_with_every_method(cli, examples, method):
    outcome = cli("plan", examples / "watch-mission.toml", "--method", method, "--json")
    result = json.loads(outcome.out)
    assert (result["inspections"], result["look_budget"], result["version"]) == ([10, 20], 16, 3)
    assert result["takeoff_look"]
    assert result["cost_by_looks"] == [None, None, pytest.approx(0.3)]
    assert result["cost"] == pytest.approx(0.3)
    assert "rule" not in result
    assert not (result["warnings"] or outcome.err)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("budget", "gap_min"), [(6, 20), (9, 17), (30, 5), (3, 1000)])
def test_gaps_and_budget_hold_together(paper, method, budget, gap_min):
    mission = replace(paper, look_budget=budget, takeoff_look=True, longest_gap_min=gap_min)
    plan = plan_inspections(mission, method, genetic=GeneticSettings(generations=5))
    assert gaps_min(plan).max() <= gap_min
    assert len(plan.inspections) < budget
    assert plan.cost_terms["wear"] == pytest.approx(0.2 * (1 + len(plan.inspections)))


@pytest.mark.parametrize("seed", range(5))
def test_exact_is_the_least_of_all_dates_that_are_allowed(seed):
    rng = np.random.default_rng(seed)
    mission = Mission(9, 0.3, 0.7, 0.3, 0.5, 0.2, 6, rng.exponential(0.08, (10, 2)).cumsum(axis=0))
    mission = replace(
        mission, takeoff_look=True, longest_gap_min=3.5, common_faults_per_hour=2 * seed
    )
    choices = ([*dates, 9] for count in range(5) for dates in combinations(range(1, 9), count))
    allowed = (dates for dates in choices if np.diff([0, *dates]).max() <= 3.5)
    least = min(evaluate_inspections(mission, dates).cost for dates in allowed)
    assert plan_inspections(mission).cost == pytest.approx(least)
    assert plan_inspections(mission, "ga").cost == pytest.approx(least)


@pytest.mark.parametrize("per_hour", [0.05, 1, 30])
def test_the_common_faults_cost_is_that_of_a_poisson_process(paper, per_hour):
    mission, flights = replace(paper, common_faults_per_hour=per_hour), 20_000
    plan = evaluate_inspections(mission, [2.5, 9, 17])
    rng = np.random.default_rng(0)
    flight = np.repeat(np.arange(flights), rng.poisson(per_hour * 100 / 60, flights))
    onsets, dates = rng.uniform(0, 20, len(flight)), np.array(plan.inspections)
    finding = np.searchsorted(dates, onsets)
    unseen_steps = np.zeros((flights, len(dates)))
    np.maximum.at(unseen_steps, (flight, finding), dates[finding] - onsets)
    costs = 3 * 0.1 * unseen_steps.sum(axis=1)
    error = costs.std() / flights**0.5
    assert plan.cost_terms["common_fault"] == pytest.approx(costs.mean(), abs=4 * error)
    assert assess_plan(mission, plan).cost_sd == pytest.approx(costs.std(), rel=0.1)


def test_a_common_fault_asks_for_more_looks(cli, examples, tmp_path):
    text = (examples / "watch-mission.toml").read_text() + "\n[common_fault]\nrate_per_hour = 2\n"
    (tmp_path / "icy.toml").write_text(text)
    assert "unseen common fault" in cli("plan", tmp_path / "icy.toml", "-o", tmp_path / "p").out
    # With n even gaps the fault costs about 1 / n and the looks 0.1 n, which is least at 3.
    assert sorted(gaps_min(load_plan(tmp_path / "p"))) == [3, 3.5, 3.5]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"longest_gap_min": 25, "takeoff_look": True}, "take 5 looks .* `wear_limit` to 1,"),
        ({"longest_gap_min": 25, "reserve_looks": 1}, "3 beside the 1 in reserve"),
        ({"longest_gap_min": 34, "look_budget": 3}, "on whole steps, take 4 looks"),
        ({"longest_gap_min": 4, "look_budget": 30}, "shorter than a step"),
        ({"longest_gap_min": 1e-300}, "looks that the board holds"),
    ],
)
def test_a_gap_that_cannot_be_kept(paper, changes, message):
    with pytest.raises(InputError, match=rf"mission\.toml: reference\.longest_gap_min.*{message}"):
        plan_inspections(replace(paper, **changes))


def test_periodic_dates_keep_a_gap_that_whole_steps_cannot(paper):
    mission = replace(paper, longest_gap_min=4, look_budget=30)
    plan = plan_inspections(mission, "periodic")
    assert gaps_min(plan) == pytest.approx([4] * 25)
    assert assess_plan(mission, plan).cost_by_looks == []


def test_given_dates_obey_the_keys(cli, examples):
    path = examples / "watch-mission.toml"
    priced = json.loads(cli("plan", path, "--evaluate", "5,12", "--json").out)
    assert priced["cost"] == pytest.approx(0.4)
    assert "from step 9 to 20 is 5.5 min" in cli("plan", path, "--evaluate", "9").err
    assert (
        "after the take-off look; drop 1" in cli("plan", path, "--evaluate", "1,2,3,4,5,6,10").err
    )


def test_long_gaps_draw_a_warning(cli, examples):
    result = json.loads(cli("plan", examples / "mission.toml", "--json").out)
    assert (result["cost"], result["version"]) == (1.05, 1)
    assert "45 min" in result["warnings"][0]
    assert "Warning: the longest gap" in cli("plan", examples / "mission.toml").out
    assert "Warning" not in cli("plan", examples / "short-mission.toml").out


@pytest.mark.parametrize(("minutes", "probes"), [(1, 1), (4, 2), (7.3, 3), (41, 5), (1440, 7)])
def test_a_plan_from_minutes_alone(cli, tmp_path, minutes, probes):
    out = cli("plan", "--minutes", minutes, "--probes", probes, "-o", tmp_path / "plan.json").out
    assert "Assumed" in out
    assert "Warning" not in out
    plan = load_plan(tmp_path / "plan.json")
    board = BoardPlan(Document(board_document(plan)), probes, 700)
    assert board.takeoff_look
    assert board.dates_ms[-1] == round(60_000 * minutes)
    assert np.diff([0, *board.dates_ms]).max() <= board.longest_gap_ms <= 300_000
    assert plan.look_budget - plan.looks >= 8 + 4 * minutes / 60


@pytest.mark.parametrize(("looks", "gap_min", "warnings"), [(12, 5, 0), (9, 5, 1), (4, 40 / 3, 2)])
def test_looks_is_the_whole_budget(cli, looks, gap_min, warnings):
    result = json.loads(cli("plan", "--minutes", 40, "--looks", looks, "--json").out)
    assert (result["look_budget"], result["longest_gap_min"]) == (looks, gap_min)
    assert len(result["warnings"]) == warnings


@pytest.mark.parametrize(
    "arguments",
    [
        "",
        "--looks 9",
        "mission.toml --minutes 5",
        "--minutes 0",
        "--minutes nan",
        "--minutes 1e9",
        "--minutes 5 --looks 1",
        "--minutes 5 --probes 8",
        "--minutes 5 --looks 4 --reserve 3",
        "--minutes 5 --reserve -1",
    ],
)
def test_bad_options(cli, arguments):
    outcome = cli("plan", *arguments.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert "; give" in outcome.err
