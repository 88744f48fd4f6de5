"""Faults from the field, most of them beside a harmless twin."""

import pytest

from firmware_sim import Scenario, fly
from host.flightlog import score

MANOEUVRE = {"points": [[0, 0], [5, 0], [12, 25], [35, 25], [43, 33]], "turbulence_mps": 0.5}
LANDING = {"points": [[0, 0], [5, 0], [12, 25], [30, 25], [37, 0]], "turbulence_mps": 0.3}
ALL = [1, 2, 3]


def fault(kind, probes=None, start_s=25, **settings):
    return {"kind": kind, "probes": probes, "start_s": start_s, **settings}


@pytest.fixture
def flown(short_plan):
    plan = short_plan.model_copy(update={"duration_min": 1.5})  # the first look is at 44.5 s

    def run(*faults, air=MANOEUVRE, **settings):
        return fly(Scenario(seed=2, duration_s=50, air=air, fault=faults, **settings), plan)

    return run


def values(log, name):
    return [event.value for event in log.events if event.name == name]


@pytest.mark.parametrize(
    ("harmful", "symptom", "harmless"),
    [
        (fault("gain", [1], value=0.6), "jumped", fault("gain", [1], value=0.98)),
        (fault("gain", [1], 0, value=-1), "reversed", fault("offset", [1], value=-15, ramp_s=20)),
        (fault("dropout", [1]), "missing", fault("dropout", [1], end_s=25.1)),
        (fault("freeze", [1]), "frozen", fault("freeze", [1], 4, end_s=5.5)),
        (fault("corrupt", [1], value=1), "spikes", fault("corrupt", [1], value=0.05)),
        (fault("blocked", [1]), "still", fault("lag", [1], value=0.05)),
    ],
)
def test_a_fault_is_named_and_its_twin_raises_no_alarm(flown, harmful, symptom, harmless):
    log = flown(harmful)
    assert symptom in values(log, "suspected")
    assert log.samples[-1].weights[:3] == [0, 1, 1]
    assert score(log).misleading_s <= 0.5
    assert score(log).availability >= 0.99
    assert values(flown(harmless), "suspected") == []


def test_a_rail_is_told_from_a_true_over_range(flown):
    assert values(flown(fault("rail", [2])), "suspected") == ["railed"]
    too_fast = flown(air={"points": [[0, 0], [5, 0], [20, 90], [40, 125]]})
    assert "railed" not in values(too_fast, "suspected")
    assert "over_range" in values(too_fast, "suspected")
    assert not too_fast.samples[-1].valid


def test_a_quick_stop_with_unequal_lags_latches_nothing(flown):
    log = flown(fault("lag", [1], 0, value=0.4), fault("lag", [2], 0, value=0.1), air=LANDING)
    assert log.samples[-1].states == ["ok"] * 3


def test_a_quiet_sensor_at_rest_is_not_frozen(flown):
    log = flown(air={"points": [[0, 0]]}, sensors={"noise_pa": 0})
    assert values(log, "suspected") == values(log, "look_started") == []


def test_blocked_tubes_are_noticed_although_they_follow_height(flown):
    log = flown(fault("blocked", ALL), air=MANOEUVRE | {"height_points": [[20, 0], [50, -15]]})
    assert log.samples[-1].reference_out
    assert score(log).misleading_s <= 1.5


@pytest.mark.parametrize("kind", ["bus_stuck", "mux_stuck", "hang", "link_loss", "host_stall"])
def test_the_board_comes_back(flown, kind):
    log = flown(fault(kind, end_s=28))
    assert score(log).misleading_s == 0
    assert all(s.valid and s.states == ["ok"] * 3 for s in log.samples if s.time_s > 30.5)
    assert ("watchdog" in values(log, "started")) == (kind == "hang")
    assert bool([gap for gap in log.gaps if gap.end_s - gap.time_s > 2]) != kind.endswith("stuck")


def test_noise_on_the_link_loses_records_and_changes_none(flown):
    clean, noisy = flown(), flown(fault("link_noise", value=0.005))
    by_time = {sample.time_s: sample for sample in clean.samples}
    assert len(noisy.samples) < len(clean.samples)
    assert all(s == by_time[s.time_s] for s in noisy.samples if s.time_s < 44)


@pytest.mark.parametrize("reset_s", [25.75, 26.5, 28.4, 35])
def test_a_reset_during_or_after_a_look_loses_nothing(flown, reset_s):
    log = flown(fault("gain", ALL, value=0.1, ramp_s=1), fault("reset", start_s=reset_s))
    assert score(log).misleading_s <= 1.5
    assert (log.samples[-1].states, log.samples[-1].looks_left) == (["failed"] * 3, 10)


def test_after_a_reset_it_resumes_within_a_second_and_on_time(flown):
    log = flown(fault("reset"))
    assert next(s.time_s for s in log.samples if s.time_s > 25.1 and s.valid) < 26
    look = next(event for event in log.events if event.name == "look_started")
    assert look.time_s == pytest.approx(44.5, abs=0.5)


def test_a_jammed_reference_condemns_nothing(flown):
    log = flown(fault("actuator_jam"))
    assert (values(log, "conflict"), log.samples[-1].states) == (["reads_low"], ["ok"] * 3)
    iced = flown(fault("actuator_jam", start_s=20), fault("gain", ALL, value=0.3, ramp_s=1))
    assert not iced.samples[-1].valid
    assert values(iced, "graded") == []


def test_a_repeating_symptom_does_not_drain_the_budget(flown):
    dips = [fault("gain", ALL, start_s, value=0.1, end_s=start_s + 0.6) for start_s in (20, 26, 32)]
    assert values(flown(*dips), "look_started") == ["no_probe", "planned"]


def test_drifting_zeros_are_reported_and_condemn_nothing(flown):
    drifts = [fault("offset", [n], 10, value=pa, ramp_s=20) for n, pa in ((1, 30), (2, -30))]
    log = flown(*drifts, air=LANDING)
    assert values(log, "zero_drift")
    assert "failed" not in values(log, "graded")


def test_gusts_while_zeroing_keep_the_stored_zero(flown):
    log = flown(air={"points": [[0, 0], [0.4, 6], [0.8, 0], [5, 0], [12, 25]]})
    assert "refused" in log.header.notes[0]
    assert log.samples[-1].airspeed_mps == pytest.approx(25, abs=0.2)
    assert flown().header.notes == []


def test_a_sensor_that_is_late_at_boot_keeps_its_own_zero(flown):
    log = flown(fault("dropout", [1], 0, end_s=20))
    assert log.samples[50].pressures_pa[0] is None
    assert log.samples[-1].states == ["ok"] * 3
    assert log.samples[-1].levels[0] < 0.1


def test_a_power_cut_in_the_middle_of_a_save_loses_nothing(flown):
    judged_s = next(e.time_s for e in flown().events if e.name == "look_ended")
    # The save comes two samples after the verdict, and its two commits take a millisecond each.
    for after_ms in range(38, 46):
        log = flown(fault("reset", start_s=judged_s + after_ms / 1000))
        assert values(log, "store_unusable") == []
        assert (log.samples[-1].valid, log.samples[-1].looks_left) == (True, 11)


def test_a_bug_restarts_the_board_and_is_named(flown):
    log = flown(fault("gain", [1], 15, value=0.5), fault("crash"))
    assert values(log, "started") == ["crash"]
    assert next(s.time_s for s in log.samples if s.time_s > 25.1 and s.valid) < 26
    assert log.samples[-1].states == ["failed", "ok", "ok"]


@pytest.mark.parametrize(
    "trouble", [fault("link_loss", end_s=32), fault("link_noise", value=0.004)]
)
def test_events_that_the_link_lost_are_fetched_again(flown, trouble):
    ice = fault("gain", [1], 26, value=0.3)
    names = [[event.name for event in flown(ice, *more).events] for more in ([], [trouble])]
    assert [name for name in names[1] if name != "paused"] == names[0]


def test_all_tubes_blocked_in_light_air_and_smooth_air_as_their_twin(flown):
    light = {"points": [[0, 0], [5, 0], [12, 22], [42, 22], [48, 30]], "turbulence_mps": 0.27}
    assert score(flown(fault("blocked", ALL, 28), air=light)).misleading_s == 0
    zigzag = [[0, 0], [5, 0], [12, 25], *([12 + 2 * n, 25 + 2 * (n % 2)] for n in range(1, 9))]
    for air in (light, {"points": zigzag}):
        assert values(flown(air=air), "suspected") == []


def test_water_in_a_tube_clears_again(flown):
    water = fault("blocked", [1], 22, end_s=34)
    log = flown(water, air=MANOEUVRE | {"height_points": [[22, 0], [34, 2]]})
    assert "still" in values(log, "suspected")
    assert (log.samples[-1].states, score(log).misleading_s) == (["ok"] * 3, 0)


def test_one_probe_iced_with_the_reference_leaves_the_others_valid(flown):
    log = flown(fault("gain", [1, "reference"], value=0.4, ramp_s=1))
    assert (score(log).misleading_s, log.samples[-1].valid) == (0, True)
    assert "failed" not in log.samples[-1].states[1:]


def test_a_failed_read_has_no_value_and_no_weight(flown):
    log = flown(fault("dropout", ALL, 0, end_s=8), air={"points": [[0, 0]]})
    silent = [sample for sample in log.samples if sample.time_s < 8]
    assert {(*s.pressures_pa[:3], *s.weights[:3]) for s in silent} == {(None,) * 3 + (0,) * 3}
    assert not any(sample.valid or sample.airspeed_mps > 4 for sample in silent)
    assert log.samples[-1].states == ["ok"] * 3


def test_a_burst_of_flipped_bits_suspends_only_while_it_lasts(flown):
    log = flown(fault("corrupt", [2], value=1, end_s=28))
    assert (log.samples[-1].states, score(log).misleading_s) == (["ok"] * 3, 0)
    assert values(flown(fault("corrupt", [2], value=1, end_s=25.1)), "suspected") == []


def test_of_two_probes_that_disagree_neither_is_guessed_at(flown):
    trouble = fault("dropout", [3, "reference"], 0), fault("gain", [1], value=0.6, ramp_s=15)
    log = flown(*trouble)
    assert (score(log).misleading_s, log.samples[-1].valid) == (0, False)
    assert "disagreement" in values(log, "look_impossible")
    assert flown(trouble[0], fault("gain", [1], 0, value=0.96)).samples[-1].valid


@pytest.mark.parametrize("ramp_s", [2, 5, 30, 60, 120])
@pytest.mark.parametrize("probes", [[1], [1, 2], ALL])
def test_ice_at_any_pace_ends_condemned_and_is_never_learned(short_plan, probes, ramp_s):
    ice = fault("gain", probes, 15, value=0, ramp_s=ramp_s)
    air = {"points": [[0, 0], [5, 0], [12, 25]], "turbulence_mps": 0.5}
    plan = short_plan.model_copy(update={"duration_min": 60})  # no planned look comes to help
    log = fly(Scenario(seed=2, duration_s=22 + ramp_s, air=air, fault=[ice]), plan)
    last = log.samples[-1]
    assert [n for n in ALL if last.states[n - 1] == "failed"] == probes
    assert last.valid and last.airspeed_mps == pytest.approx(last.true_mps, abs=1)
    if probes != ALL or ramp_s <= 5:
        assert score(log).misleading_s <= (0.5 if probes == [1] else 1.5)
