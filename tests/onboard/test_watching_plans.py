import pytest

from host.schedule import Plan as HostPlan
from host.schedule import load_plan
from host.schedule.document import board_document
from onboard.documents import Document, RefusalError
from onboard.monitor.schedule.plan import Plan


def changed(path, **changes):
    return HostPlan.model_validate(load_plan(path).model_dump() | changes)


def uploaded(plan):
    return Plan(Document(board_document(plan)), plan.probes, 700)


@pytest.mark.parametrize("name", ["plan-v1.json", "plan-v2.json"])
def test_an_older_plan_has_the_gap_of_its_dates(samples, name):
    plan = load_plan(samples / name)
    board = uploaded(plan)
    assert (board.takeoff_look, board.limits_gaps) == (False, False)
    assert board.longest_gap_ms == 1000 * plan.longest_gap_s >= board.dates_ms[0]


@pytest.mark.parametrize("name", ["plan-v1.json", "plan-v2.json"])
def test_version_3_holds_dates_or_a_rule(samples, name):
    plan = changed(samples / name, version=3, takeoff_look=True, longest_gap_min=50, look_budget=20)
    board = uploaded(plan)
    assert (board.takeoff_look, board.limits_gaps, board.longest_gap_ms) == (True, True, 3_000_000)
    assert (board.rule is None) == (plan.rule is None)


def test_the_cut_in_a_rules_expected_dates_is_no_gap(samples):
    dates = [step / 10 for step in range(1, 201)]
    board = uploaded(changed(samples / "plan-v2.json", inspections=dates, look_budget=200))
    assert (len(board.dates_ms), board.longest_gap_ms) == (41, 1500)


def test_a_gap_must_be_longer_than_a_look(samples):
    with pytest.raises(RefusalError, match="shorter than the"):
        uploaded(changed(samples / "plan-v1.json", version=3, longest_gap_min=0.01))
