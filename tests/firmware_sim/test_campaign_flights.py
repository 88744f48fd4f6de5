"""What the campaign draws, and how it sums up."""

import pytest

from firmware_sim import load_scenario
from firmware_sim.campaign.draw import DURATION_S, campaign_plan, draw_flight
from firmware_sim.campaign.faults import KINDS, SLOW_COMMON_MODE
from firmware_sim.campaign.run import MONITORS, Outcome, summarise
from host.flightlog import FlightLog, Header, Sample, Score, score
from host.schedule import load_plan


def test_every_kind_is_flown_with_installed_probes_and_is_what_its_name_says():
    flights = [draw_flight(1, number) for number in range(3 * len(KINDS))]
    assert {flight.kind for flight in flights} == set(KINDS)
    for flight in flights:
        kind, faults = flight.kind, flight.scenario.fault
        first = faults[0]
        assert flight.scenario.installation.typical
        assert len(faults) == 1 + ("+" in kind)
        assert (first.start_s == 0) == ("take-off" in kind)
        assert (first.kind == "gain" and first.value > 1) == ("high" in kind)
        assert "passing" not in kind or first.end_s <= DURATION_S - 40
        assert "another" not in kind or first.probes != faults[1].probes
    assert campaign_plan().takeoff_look


def test_the_releases_flights_can_still_be_flown(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("campaign", "--as-released", "--seed", 3, "--export", 35)
    scenario, plan = load_scenario("flight-35.toml"), load_plan("flight-35.json")
    assert (scenario.seed, scenario.fault[0].ramp_s) == (1996623158, 3.7886802047728976)
    assert not scenario.installation.typical
    assert (plan.version, plan.look_budget, plan.step_s) == (1, 4, 76)


def test_the_overall_figure_sets_no_kind_aside():
    summary = summarise(
        Outcome(0, kind, dict.fromkeys(MONITORS, Score(seconds, 1)), None, 1, 0, 0)
        for kind, seconds in (("one: gain", 0), (SLOW_COMMON_MODE, 40))
    )
    assert summary["overall"]["misleading_s"]["pitotwatch"] == 20
    assert summary["without_slow_common_mode"]["misleading_s"]["pitotwatch"] == 0


def test_a_wrong_airspeed_in_slow_air_is_scored_beside_the_misleading_seconds():
    rows = [(0, 14, True), (7.9, 14, True), (7, 8, True), (0, 14, False), (8, 14, True)]
    samples = [Sample(0, 0, *row, False, 0, [], [], [], []) for row in rows]
    result = score(FlightLog(Header({}, {"telemetry_hz": 10}, {}, True, []), samples))
    assert (result.misleading_s, result.wrong_slow_s) == pytest.approx((0.1, 0.2))
