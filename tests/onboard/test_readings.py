import importlib
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from host.airdata import calibrated_airspeed_mps
from onboard.monitor.screen import Screen
from onboard.units import MAX_PRESSURE_CPA, NO_READING, RAILED, airspeed_cms


@pytest.fixture
def drivers(mocker):
    mocker.patch.dict(sys.modules, machine=mocker.Mock())
    return lambda name: getattr(importlib.import_module(f"onboard.drivers.{name.lower()}"), name)


def bus_answering(mocker, answer):
    def read(address, buffer):
        buffer[:] = bytes.fromhex(answer)

    return mocker.Mock(readfrom_into=read)


@pytest.mark.parametrize(
    ("frame", "pressure_cpa"),
    [
        ("20005FE0", 52.6),
        ("399A3FE0", 689612.5),
        ("0666ACA0", -689507.3),
        ("20E94CC0", 24567.0),
        ("A0005FE0", NO_READING),
        ("E0005FE0", NO_READING),
        ("00000000", NO_READING),
        ("FFFFFFFF", NO_READING),
        ("3FFFFFE0", RAILED),
        ("00005FE0", RAILED),
    ],
)
def test_ms4525do_frames(drivers, mocker, frame, pressure_cpa):
    sensor = drivers("MS4525DO")(0x28, 689_476, "A")
    # Half a count is 0.53 Pa; the integer scale is good to 0.2 Pa at full range.
    allowed_cpa = 0 if pressure_cpa <= RAILED else 1 + abs(pressure_cpa) * 3.1e-5
    assert abs(sensor.read_cpa(bus_answering(mocker, frame)) - pressure_cpa) <= allowed_cpa


def test_a_mux_that_does_not_switch_is_noticed(drivers, mocker):
    mux = drivers("TCA9548A")(0x70)
    assert mux.select(bus_answering(mocker, "20"), 5)
    assert not mux.select(bus_answering(mocker, "20"), 0)


@given(st.integers(-MAX_PRESSURE_CPA, MAX_PRESSURE_CPA))
def test_integer_airspeed_follows_the_compressible_formula(pressure_cpa):
    exact_cms = 100 * calibrated_airspeed_mps(np.array(pressure_cpa / 100))
    assert abs(airspeed_cms(pressure_cpa) - exact_cms) < 3


def test_a_spike_is_left_out_of_the_mean():
    screen = Screen(300)
    for sample_cpa in (1000, 1200, 90_000, NO_READING, 1100):
        screen.add(sample_cpa)
    screen.close_beat()
    assert (screen.pressure_cpa, screen.spikes) == (1100, 1)
