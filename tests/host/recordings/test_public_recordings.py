"""Each public recording gives the figures that its folder's README states."""

import itertools

import numpy as np
import pytest
from pytest import approx

from benchmarks.recordings import RECORDINGS
from host.airdata import calibrated_airspeed_mps
from host.errors import InputError
from host.recordings import RecordingSettings, load_recording


@pytest.fixture
def load(real_data):
    def read(name, **changes):
        settings = RECORDINGS[name] | changes
        return load_recording(real_data / settings.pop("trace"), RecordingSettings(**settings))

    return read


def rate_hz(recording):
    return 1 / np.median(np.diff(recording.time_s))


def test_px4_flight(load):
    flight = load("px4_flight")
    assert (flight.time_s[-1], rate_hz(flight)) == approx((530, 20), abs=0.5)
    assert flight.airspeed_mps.max() == approx(22, abs=0.5)
    assert flight.pressure_pa[flight.time_s < 12].mean() == approx(-2.6, abs=0.1)
    assert "differential_pressure_raw_pa in pa, timestamp in us" in flight.description
    assert "gaps to 0.8 s" in flight.description


def test_onspeed_as_two_probes(load):
    stall = load("onspeed_dual")
    assert (stall.time_s[-1], rate_hz(stall)) == approx((30, 50), abs=0.1)
    assert (stall.airspeed_mps.min(), stall.airspeed_mps.max()) == approx((24, 39), abs=0.5)
    forward, boom = stall.probes_pa
    assert np.mean((forward - boom)[stall.time_s < 16]) == approx(0, abs=2)
    apart = np.abs(boom / forward - 1)
    assert stall.time_s[apart.argmax()] == approx(19.4, abs=0.1)
    assert apart.max() == approx(0.3, abs=0.03)


def test_carbonix_two_sensors(load):
    parked = load("carbonix_dual")
    assert (parked.time_s[-1], rate_hz(parked)) == approx((218, 10), abs=0.1)
    assert np.abs(np.subtract(*parked.probes_pa)).max() == approx(16, abs=0.5)
    assert parked.pressure_pa.min() < 0
    assert load("carbonix_dual", column="Airspeed0").airspeed_mps.max() == approx(5.8, abs=0.05)
    with pytest.raises(InputError, match="one of: airspeed0, airspeed1; or give each"):
        load("carbonix_dual", probe=[])


def test_asgard_raw_counts(load):
    rest, moving = load("asgard_at_rest"), load("asgard_reversed")
    assert (rate_hz(rest), rate_hz(moving)) == approx((50, 50))
    assert np.mean(np.diff(rest.pressure_pa) == 0) == approx(0.54, abs=0.005)
    assert max(len(list(run)) for _, run in itertools.groupby(rest.pressure_pa)) == 16
    assert moving.airspeed_mps.max() == approx(26, abs=0.5)
    assert "reversed" not in moving.description
    as_piped = load("asgard_at_rest", trace=RECORDINGS["asgard_reversed"]["trace"])
    assert "if the tubes were reversed" in as_piped.description


def test_px4_ulog(load):
    rest = load("px4_ground_ulg")
    assert rest.time_s[-1] == approx(6.5, abs=0.05)
    assert rest.airspeed_mps.max() < 0
    assert "airspeed[0].indicated_airspeed_m_s in mps" in rest.description
    slow = load("px4_ground_ulg", column="differential_pressure[0].differential_pressure_raw_pa")
    assert calibrated_airspeed_mps(slow.pressure_pa.min()) == approx(-3.04, abs=0.01)


def test_arduplane_tlog(load):
    flight = load("arduplane_tlog")
    assert flight.time_s[-1] == approx(1077, abs=0.5)
    assert flight.time_s[-1] - flight.time_s[flight.airspeed_mps > 8][0] == approx(188, abs=0.5)
    assert "VFR_HUD.airspeed in mps" in flight.description
    assert "gaps to 4.3 s" in flight.description
    with pytest.raises(InputError, match=r"use VFR_HUD\.airspeed"):
        load("arduplane_tlog", column="SCALED_PRESSURE.press_diff")


def test_a_tlogs_ground_velocity_explains_its_airspeed(real_data):
    flight = load_recording(real_data / "arduplane_tlog/test.tlog")
    flying = (flight.time_s > flight.time_s[-1] - 170) & np.isfinite(flight.ground_mps[:, 0])
    through_air_mps = np.linalg.norm(flight.ground_mps[flying] - [-5.3, -4.6, 0], axis=1)
    assert flying.sum() > 1000
    assert np.std(flight.airspeed_mps[flying] - through_air_mps) < 2
