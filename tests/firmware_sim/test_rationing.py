"""The reference's time in an icing cloud, and the estimate that bridges the gaps."""

from dataclasses import replace

import pytest

from firmware_sim import fly
from host.flightlog import score
from host.rig import Rig
from host.schedule import default_mission, plan_inspections
from tests.firmware_sim.stories import ALL, between, fault, times_s, values

HEATER = {"heater_pin": 14}


def cloud(shape="drained", start_s=70, value=40, **settings):
    return fault("ice", None, start_s, shape=shape, value=value, **settings)


def out_s(samples):
    return sum(sample.reference_out for sample in samples) / 10


@pytest.mark.parametrize("shape", ["drained", "sealed", "linear"])
def test_the_reference_dips_and_the_estimate_is_known_but_never_valid(circuits, shape):
    log = circuits(cloud(shape, value=60), duration_s=260)
    late = between(log, 160)
    estimates = [sample for sample in late if sample.source == "estimate"]
    assert values(log, "ice") == ["began"] and 0 < out_s(late) < 20 and len(estimates) > 900
    assert all(sample.known and not sample.valid for sample in estimates)
    held = [abs(s.airspeed_mps - s.true_mps) <= s.doubt_mps for s in estimates]
    assert sum(held) >= 0.9 * len(held)
    assert score(log).wrong_s <= 10 and score(log).fed >= 0.97


@pytest.mark.long
def test_the_pilot_is_told_sooner_in_quick_ice_that_the_reference_is_nearly_used_up(circuits):
    log = circuits(cloud("linear", value=30), duration_s=560)
    [exposure_s] = values(log, "reference_low")
    assert 10 <= exposure_s <= 20


def test_thawed_probes_come_back(circuits):
    log = circuits(cloud(end_s=140, thaw_s=20), duration_s=230)
    assert values(log, "ice") == ["began", "ended"]
    assert (log.samples[-1].states, log.samples[-1].source) == (["ok"] * 3, "probes")


def test_the_estimate_ends_with_the_fixes(circuits):
    log = circuits(cloud("linear"), fault("gnss_loss", start_s=200), duration_s=230)
    assert "estimate" in {sample.source for sample in between(log, 190, 200)}
    assert "estimate" not in {sample.source for sample in between(log, 203)}


def test_with_covers_left_on_the_reference_stands_in_for_good(circuits):
    log = circuits(fault("gain", ALL, 0, value=0.01))
    assert not values(log, "ice")
    assert all(sample.valid and sample.source == "reference" for sample in between(log, 20))


@pytest.mark.parametrize("shape", ["drained", "sealed", "linear"])
def test_unaided_the_airspeed_ends_unknown_and_not_false(circuits, shape):
    log = circuits(cloud(shape, 20), rig=Rig(), duration_s=330)
    assert not any(sample.known for sample in between(log, 320) if not sample.reference_out)
    found_s = times_s(log, "ice")[0]
    wrong = [s for s in between(log, found_s) if s.known and abs(s.airspeed_mps - s.true_mps) > 2.5]
    assert len(wrong) <= 200


@pytest.mark.parametrize("aiding", [None, {"source": "ubx"}], ids=["unaided", "aided"])
def test_a_heated_reference_stays_out(circuits, aiding):
    log = circuits(cloud(), rig=Rig(aiding=aiding, **HEATER), duration_s=200)
    assert all(s.valid and s.source == "reference" for s in between(log, 125))
    assert score(log).wrong_s <= 5


@pytest.mark.parametrize("aiding", [None, {"source": "ubx"}], ids=["unaided", "aided"])
def test_a_dead_heater_is_no_worse_than_none(circuits, aiding):
    faults = cloud("linear", 30), fault("heater_dead", start_s=0)
    dead = circuits(*faults, rig=Rig(aiding=aiding, **HEATER))
    none = circuits(*faults, rig=Rig(aiding=aiding))
    assert values(dead, "heater") == ["on", "dead"]
    assert score(dead).wrong_s <= score(none).wrong_s + 0.5
    assert out_s(dead.samples) <= out_s(none.samples) + 1


def test_a_heater_that_does_not_warm_the_reference_loses_its_credit(circuits):
    rig = Rig(aiding={"source": "ubx"}, **HEATER)
    log = circuits(cloud(), fault("heater_loose", start_s=0), rig=rig, duration_s=180)
    assert values(log, "heater") == ["on"]
    assert {sample.source for sample in between(log, 150)} == {"estimate"}
    assert score(log).wrong_s <= 10


@pytest.mark.long
@pytest.mark.parametrize(
    ("shape", "closing_s"), [("linear", 35), ("linear", 150), ("drained", 35), ("sealed", 35)]
)
def test_a_reference_that_wears_out_does_not_take_the_estimate_with_it(circuits, shape, closing_s):
    log = circuits(cloud(shape, value=closing_s), air={"turbulence_mps": 1.2}, duration_s=580)
    late = [sample for sample in between(log, 400) if sample.source == "estimate"]
    assert len(late) > 1700
    assert abs(sum(sample.airspeed_mps - sample.true_mps for sample in late)) < 1.5 * len(late)
    assert score(replace(log, samples=between(log, times_s(log, "ice")[0]))).wrong_s <= 5


@pytest.mark.long
@pytest.mark.parametrize(("left", "ramp_s"), [(0.2, 60), (0.48, 35), (0.45, 70)])
def test_a_reference_that_sinks_to_the_probes_shows_no_thaw(circuits, left, ramp_s):
    faults = [
        fault("gain", probes, start_s, value=left, ramp_s=ramp_s)
        for probes, start_s in ((ALL, 100), (["reference"], 122))
    ]
    log = circuits(*faults, air={"turbulence_mps": 0.9}, duration_s=330)
    assert values(log, "ice") == ["began"]
    assert score(log).wrong_s <= 15 and score(log).fed >= 0.95


@pytest.mark.long
@pytest.mark.parametrize("closing_s", [30, 190])
def test_unaided_a_share_that_hardly_moves_vouches_for_nothing(circuits, closing_s):
    plan = plan_inspections(default_mission(15)).model_copy(update={"longest_gap_min": 0.8})
    log = circuits(cloud("linear", 20, closing_s), rig=Rig(), plan=plan, duration_s=170)
    found_s = times_s(log, "ice")[0]
    assert values(log, "ice") == ["began"]
    assert not any(sample.known for sample in between(log, found_s + 17))


def test_the_last_probe_that_is_left_is_looked_at_again(circuits):
    faults = fault("blocked", [1, 2], 30), fault("gain", [3], 45, value=0.5, ramp_s=60)
    log = circuits(
        *faults, rig=Rig(), air={"points": [[0, 0], [5, 0], [12, 25], [32, 25], [36, 29]]}
    )
    assert "recheck" in values(log, "look_started")
    assert score(log).wrong_s <= 20


def test_a_low_reference_does_not_condemn_the_last_probe_beside_others_that_leak(circuits):
    faults = fault("gain", [1, 2], 30, value=0.3), fault("gain", ["reference"], 45, value=0.6)
    log = circuits(*faults, rig=Rig(), duration_s=80)
    assert "reads_low" in values(log, "conflict") and log.samples[-1].states[2] == "ok"
    assert not any(s.source == "reference" for s in between(log, 45))


def test_probes_that_seal_in_smooth_air_are_noticed(circuits):
    air = {"turbulence_mps": 0.2, "turbulence_time_s": 10}
    log = circuits(fault("blocked", ALL, 100), rig=Rig(), air=air, duration_s=145)
    assert 100 < times_s(log, "suspected")[0] < 140 and log.samples[-1].source != "probes"


@pytest.mark.long
def test_a_restart_in_the_cloud_keeps_the_wind_and_spares_the_reference(circuits):
    log = circuits(
        cloud("linear", value=60), fault("reset", start_s=130), duration_s=170, route=fly
    )
    late = between(log, 134)
    assert out_s(late) < 12
    assert all(s.known and abs(s.airspeed_mps - s.true_mps) < 4 for s in late)
