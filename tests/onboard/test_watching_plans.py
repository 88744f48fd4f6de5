from itertools import pairwise

import pytest

from host.schedule import Plan as HostPlan
from host.schedule import default_mission, load_plan, plan_inspections
from host.schedule.document import board_document
from onboard import store
from onboard.documents import Document, RefusalError
from onboard.events import EventLog
from onboard.monitor.schedule.dates import NEVER
from onboard.monitor.schedule.plan import Plan
from onboard.monitor.verdicts.probe import Probe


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


def test_a_stored_version_3_plan_opens(samples, monkeypatch):
    monkeypatch.chdir(samples / "flash-v3")
    stored = store.parse(store.load("plan"))
    assert stored.fields == board_document(load_plan(samples / "plan-v3.json"))
    assert Plan(stored, 3, 700).longest_gap_ms == 300_000


def looks_flown_s(plan, unplanned_s=(), restarts=False):
    """The take-off look ends at 2 s. The probes are always found as new."""
    board, events = uploaded(plan), EventLog()
    probes = [Probe(number + 1, events) for number in range(plan.probes)]
    schedule, looks_ms = board.schedule(events), []
    schedule.looked(0, probes, plan.look_budget)
    waiting_ms = [2000, *(1000 * time_s for time_s in unplanned_s)]
    while schedule.next_ms() != NEVER:
        looks_ms.append(min([schedule.next_ms(), *waiting_ms]))
        waiting_ms = [time_ms for time_ms in waiting_ms if time_ms > looks_ms[-1]]
        for probe in probes:
            probe.level_is_new = True
        schedule.looked(looks_ms[-1], probes, plan.look_budget - len(looks_ms))
        if restarts:
            snapshot, schedule = schedule.snapshot(), board.schedule(events)
            schedule.restore(snapshot)
    return [time_ms / 1000 for time_ms in looks_ms]


@pytest.mark.parametrize("restarts", [False, True])
def test_dates_hold_while_the_reserve_lasts_and_then_spread_evenly(restarts):
    plan = plan_inspections(default_mission(20, looks=6))
    assert looks_flown_s(plan, [100], restarts) == [2, 100, 300, 600, 900, 1200]
    assert looks_flown_s(plan, [100, 120], restarts) == [2, 100, 120, 480, 840, 1200]
    assert looks_flown_s(plan, [10, 20, 30, 40, 50], restarts) == [2, 10, 20, 30, 40, 50]


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize("unplanned_s", [[], [7], [7, 8, 9], [5, 6, 7, 8, 9], [50, 51, 140, 141]])
def test_a_rule_keeps_to_the_gap_whatever_unplanned_looks_take(samples, unplanned_s, restarts):
    """Eleven looks, of which the gaps need five and two are in reserve."""
    looks_s = looks_flown_s(load_plan(samples / "plan-v3-rule.json"), unplanned_s, restarts)
    assert max(after - before for before, after in pairwise(looks_s)) <= 60
    assert looks_s[-1] == 300
    assert len(looks_s) <= min(9 + len(unplanned_s), 11)
