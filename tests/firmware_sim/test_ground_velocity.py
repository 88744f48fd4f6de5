"""Scripted air's way over the ground, and what a receiver reports of it."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from firmware_sim import Scenario, load_scenario
from firmware_sim.campaign.draw import draw_flight
from firmware_sim.campaign.faults import WINDY_KINDS
from firmware_sim.direct import fly_direct
from firmware_sim.tape import Tape
from host.errors import InputError
from host.rig import Rig
from onboard.monitor.monitor import Monitor

AIDED = Rig(aiding={"source": "ubx"})
EXACT = {"noise_mps": 0, "delay_s": 0}
TURNING = {"points": [[0, 30]], "heading_points": [[0, 0], [60, 360]]}


def fixes(air, gnss=EXACT, fault=(), blocks=1):
    """A minute of them, at 50 Hz."""
    tape, parts = Tape(Scenario(duration_s=60, air=air, gnss=gnss, fault=fault), Rig()), []
    for _ in range(blocks):
        tape.next_frames(3000 // blocks)
        parts.append(tape.fixes_mps)
    return np.concatenate(parts), tape


def test_heading_wind_and_climb_add_up():
    air = {
        "points": [[0, 0], [2, 0], [10, 25]],
        "heading_points": [[0, 90]],
        "wind_points": [[0, 5, 0]],
        "height_points": [[30, 0], [40, 70]],
    }
    ground, _ = fixes(air)
    assert ground[50] == approx([0, 0, 0])
    assert ground[1000] == approx([-5, 25, 0], abs=0.01)
    assert ground[1550] == approx([-5, 24, -7], abs=0.02)


def test_thin_air_is_flown_faster():
    ground, _ = fixes({"points": [[0, 30]], "elevation_m": 3000})
    assert ground[-1, 0] == approx(30 * (1.225 / 0.9091) ** 0.5, rel=1e-3)


@pytest.mark.parametrize(
    "shear",
    [
        {"wind_points": [[20, 0, 0], [20, 5, 0]]},
        {"wind_shear": [[20, 0, 0], [20, 5, 0]], "height_points": [[0, 0], [60, 60]]},
    ],
)
def test_a_shear_changes_the_airspeed_first_and_the_ground_speed_later(shear):
    ground, tape = fixes({"points": [[0, 25]], **shear})
    assert (tape.true_mps(20.1), ground[1005, 0]) == approx((30, 25), abs=0.2)
    assert (tape.true_mps(59), ground[-1, 0]) == approx((25, 20), abs=0.2)


def test_gusts_reach_the_ground_velocity_only_slowly():
    ground, tape = fixes({"points": [[0, 25]], "turbulence_mps": 2, "turbulence_time_s": 8})
    air_mps = [tape.true_mps(tenth / 10) for tenth in range(600)]
    assert 0 < np.diff(ground[::5, 0]).std() < 0.1 * np.diff(air_mps).std()


def test_a_receiver_is_late_and_noisy():
    exact, _ = fixes(TURNING)
    reported, _ = fixes(TURNING, {"delay_s": 0.2})
    assert np.isnan(reported[:10]).all()
    assert (reported[10:] - exact[:-10]).std(axis=0) == approx(0.1, rel=0.1)


def test_the_receivers_faults_hold_however_the_tape_is_cut():
    faults = [
        {"kind": "gnss_loss", "start_s": 5, "end_s": 10},
        {"kind": "gnss_jump", "start_s": 15, "end_s": 20, "value": -8},
        {"kind": "gnss_freeze", "start_s": 25, "end_s": 30},
        {"kind": "gnss_lag", "start_s": 35, "value": 1},
    ]
    exact, _ = fixes(TURNING)
    faulty, tape = fixes(TURNING, fault=faults, blocks=60)
    assert np.flatnonzero(np.isnan(faulty[:, 0])).tolist() == list(range(250, 500))
    assert faulty[800] - exact[800] == approx([-8, 0, 0])
    assert faulty[1499] == approx(exact[1250])
    assert faulty[1500] == approx(exact[1500])
    assert faulty[2900] == approx(exact[2850], abs=0.2)
    assert tape.device_faults() == []


def test_a_trace_gives_its_own_ground_velocity_or_says_that_it_has_none():
    trace = Path(__file__).parent.parent / "cases/cub-light.csv"
    ground, _ = fixes({"trace": str(trace), "column": "true_mps"})
    assert ground[2500] == approx(np.loadtxt(trace, delimiter=",", skiprows=1)[500, 5:])
    tape = Tape(load_scenario(trace.with_name("rain.toml")), AIDED)
    tape.next_frames(50)
    assert np.isnan(tape.fixes_mps).all()
    assert "the receiver has no fix" in tape.description


def test_the_direct_route_feeds_only_an_aided_monitor(short_plan, mocker):
    fed = mocker.spy(Monitor, "add_ground_velocity")
    fault = [{"kind": "gnss_loss", "start_s": 6}]
    scenario = Scenario(duration_s=8, air={"points": [[0, 20]]}, fault=fault)
    fly_direct(scenario, short_plan)
    assert not fed.called
    log = fly_direct(scenario, short_plan, AIDED)
    assert fed.call_count == 29
    assert fed.call_args.args[1:] == approx((2000, 0, 0), abs=40)
    assert log.samples[0].aiding is not None


@pytest.mark.parametrize(
    ("air", "message"),
    [
        ('trace = "a.csv"\nwind_points = [[0, 5, 0]]', "wind_points.*not with a `trace`"),
        (
            "points = [[0, 9]]\nwind_shear = [[9, 1, 0], [3, 2, 0]]",
            "heights of `wind_shear` must rise",
        ),
        ('points = [[0, 9]]\nautopilot = "median"', "autopilot.*needs an aircraft"),
        ('points = [[0, 9]]\naircraft = "Spitfire"', "aircraft.*J3Cub"),
    ],
)
def test_keys_that_do_not_fit_are_refused(tmp_path, air, message):
    (tmp_path / "s.toml").write_text(f"duration_s = 9\n[air]\n{air}")
    with pytest.raises(InputError, match=message):
        load_scenario(tmp_path / "s.toml")


def test_a_windy_campaign_has_every_kind_in_turns_winds_and_thin_air(cli, tmp_path, monkeypatch):
    flights = [draw_flight(1, number, air_kind="windy") for number in range(len(WINDY_KINDS))]
    assert [flight.kind for flight in flights] == list(WINDY_KINDS)
    airs = [flight.scenario.air for flight in flights]
    assert all(len(air.heading_points) > 1 and air.wind_shear for air in airs)
    assert any(len(air.wind_points) > 1 for air in airs)
    assert 2500 < max(air.elevation_m for air in airs) < 3000
    monkeypatch.chdir(tmp_path)
    assert "--rig flight-47-rig.toml" in cli("campaign", "--aided", "--seed", 1, "--export", 47).out
    assert load_scenario("flight-47.toml").model_dump() == flights[47].scenario.model_dump()
    flown = cli("campaign", "--rig", "flight-47-rig.toml", "--direct", "--flights", 1, "--jobs", 1)
    assert "aided, in windy air" in flown.out
