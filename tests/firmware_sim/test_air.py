"""The air on the tape, before any chip or monitor."""

import numpy as np
import pytest

from firmware_sim import Scenario
from firmware_sim.air.installed import mountings
from firmware_sim.scenario import Installation
from firmware_sim.tape import Tape
from host.airdata import calibrated_airspeed_mps
from host.errors import InputError
from host.rig import Rig

HZ = 50


def tape(speed_mps=26, air=(), faults=(), **settings):
    scenario = Scenario(
        duration_s=600,
        air={"points": [[0, speed_mps]], **dict(air)},
        sensors={"noise_pa": 0, "max_offset_pa": 0},
        fault=faults,
        **settings,
    )
    return Tape(scenario, Rig())


def pressures_pa(tape, seconds):
    frames = tape.next_frames(seconds * HZ).astype(float)
    return frames[:, 0:-1:2] + frames[:, 1:-1:2]


def speeds_mps(tape, seconds):
    return calibrated_airspeed_mps(pressures_pa(tape, seconds))


def test_a_scenario_of_release_0_2_keeps_its_air():
    air = {"points": [[0, 0], [2, 25]], "turbulence_mps": 0.5}
    faults = [
        {"kind": "gain", "probes": [1], "value": 0.5, "ramp_s": 9},
        {"kind": "offset", "probes": [2], "value": 40},
    ]
    frames = Tape(Scenario(seed=2, duration_s=9, air=air, fault=faults), Rig()).next_frames(200)
    released = [
        309.81595,
        100.83504,
        397.76654,
        -47.23433,
        397.76654,
        -17.749422,
        397.76654,
        24.121954,
        0.0,
    ]
    assert frames[-1].tolist() == pytest.approx(released, rel=1e-6)


def test_the_air_does_not_depend_on_the_size_of_the_blocks():
    kinds = {"plugs": 4, "rotor_wash": 25, "propeller_wash": 10, "blocked_static": None}
    settings = {
        "air": {"turbulence_mps": 1, "height_points": [[0, 0], [20, 30]]},
        "faults": [{"kind": kind, "value": value, "start_s": 2.5} for kind, value in kinds.items()],
        "installation": {"typical": True},
    }
    whole, pieces = tape(10, **settings), tape(10, **settings)
    assert whole.next_frames(20 * HZ).tobytes() == b"".join(pieces.next_block() for _ in range(20))


def test_turbulence_has_its_size_and_its_time():
    speed_mps = speeds_mps(tape(air={"turbulence_mps": 1.85, "turbulence_time_s": 8}), 1200)[:, 0]
    assert speed_mps.std() == pytest.approx(1.85, rel=0.15)
    assert np.diff(speed_mps[::5]).std() == pytest.approx(0.29, rel=0.05)


def test_typical_probes_each_feel_their_own_air_and_the_truth_is_untouched():
    installed = tape(installation={"typical": True})
    errors_mps = speeds_mps(installed, 1200) - 26
    assert errors_mps.std(axis=0) == pytest.approx([0.39, 0.39, 0.1, 0.1], rel=0.2)
    correlation = np.corrcoef(errors_mps.T)
    assert correlation[0, 1] < -0.85
    assert abs(correlation[2, 3]) < 0.05
    assert abs(errors_mps[:, 3].mean()) < 0.01
    assert installed.true_mps(100) == 26
    assert not pressures_pa(tape(0, installation={"typical": True}), 5).any()


@pytest.mark.parametrize(("speed_mps", "share"), [(10, 0.92), (15, 0.92), (30, 1.0184)])
def test_the_error_grows_towards_slow_flight(speed_mps, share):
    installation = {"slow_mps": 15, "probe": [{"error": 0.02, "slow_error": -0.1}]}
    felt_mps = speeds_mps(tape(speed_mps, installation=installation), 1)[-1]
    assert felt_mps[:3] / speed_mps == pytest.approx([share, 1, 1], abs=1e-4)


def test_a_lag_delays_the_probe():
    air = {"points": [[0, 0], [10, 20]]}
    felt_mps = speeds_mps(tape(air=air, installation={"probe": [{}, {"lag_s": 0.4}]}), 8)[-1]
    assert felt_mps[0] - felt_mps[1] == pytest.approx(0.8, abs=0.001)


def test_an_installation_with_its_own_seed_is_the_same_aircraft_on_every_flight():
    own, drawn = Installation(typical=True, seed=5), Installation(typical=True)
    assert mountings(own, 3, 1) == mountings(own, 3, 2) == mountings(drawn, 3, 5)
    assert mountings(drawn, 3, 1) != mountings(drawn, 3, 2)
    changed = mountings(Installation(typical=True, seed=5, probe=[{"lag_s": 0}]), 3, 1)
    assert changed[0] == mountings(own, 3, 1)[0].model_copy(update={"lag_s": 0})


def test_an_installation_must_fit_the_rig():
    with pytest.raises(InputError, match="the installation has 4 probes and the rig has 3"):
        tape(installation={"probe": [{}] * 4})


def test_plugs_come_and_go_on_each_probe_by_itself():
    felt_pa = pressures_pa(tape(faults=[{"kind": "plugs", "value": 10, "end_s": 900}]), 1000)
    gains = felt_pa[:, :3] / felt_pa[:, 3:]
    plugged = gains < 1
    assert (np.diff(plugged.astype(int), axis=0) == 1).sum(axis=0) == pytest.approx(90, abs=25)
    assert plugged.mean() == pytest.approx(0.9 * 1.75 / 10, rel=0.2)
    assert 0.3 <= gains[plugged].min() < gains[plugged].max() <= 0.7
    assert plugged.all(axis=1).mean() < 0.02
    assert not plugged[900 * HZ :].any()


def test_rotor_wash_is_felt_in_the_hover_and_not_on_the_wing():
    faults = [{"kind": "rotor_wash", "value": 25}]
    hover_pa = pressures_pa(tape(0, faults=faults), 200)
    assert hover_pa.mean(axis=0) == pytest.approx([-15, -15, -15, 0], abs=3)
    assert hover_pa.std(axis=0) == pytest.approx([25, 25, 25, 0], abs=2)
    assert np.ptp(pressures_pa(tape(20, faults=faults), 5)) == 0


@pytest.mark.parametrize("speed_mps", [0, 20])
def test_propeller_wash_adds_the_slipstreams_pressure(speed_mps):
    faults = [{"kind": "propeller_wash", "probes": [2], "value": 15}]
    felt_mps = speeds_mps(tape(speed_mps, faults=faults), 60).mean(axis=0)
    assert felt_mps[:2] == pytest.approx([speed_mps, np.hypot(speed_mps, 15)], abs=0.2)


@pytest.mark.parametrize(("probes", "reference_pa"), [(None, 0), ([1, "reference"], -120)])
def test_a_blocked_static_line_reads_low_in_a_climb_and_high_in_a_descent(probes, reference_pa):
    air = {"height_points": [[0, 0], [10, 50], [20, 60], [21, 60], [30, 30]]}
    faults = [{"kind": "blocked_static", "probes": probes, "start_s": 10, "end_s": 35}]
    felt_pa = pressures_pa(tape(air=air, faults=faults), 40)[::HZ]
    errors_pa = felt_pa - felt_pa[0]
    assert errors_pa[[9, 20, 30, 36], 0] == pytest.approx([0, -120, 240, 0], abs=0.01)
    assert errors_pa[20, 3] == pytest.approx(reference_pa, abs=0.01)
