import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from host.airdata import calibrated_airspeed_mps, impact_pressure_pa
from onboard.monitor.readings.screen import Screen
from onboard.true_airspeed import true_airspeed_cms
from onboard.units import MAX_PRESSURE_CPA, NO_READING, airspeed_cms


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


@given(st.integers(0, 9000), st.integers(50_000, 108_000), st.integers(-4000, 5000))
def test_true_airspeed_follows_the_mach_number(calibrated_cms, static_pa, temperature_cc):
    ratio = impact_pressure_pa(np.array(calibrated_cms / 100)) / static_pa
    mach = np.sqrt(5 * ((ratio + 1) ** (2 / 7) - 1))
    exact_cms = 100 * mach * np.sqrt(1.4 * 287.053 * (temperature_cc / 100 + 273.15))
    allowed_cms = 7 if calibrated_cms > 100 else 20  # a centipascal is 13 cm/s at rest
    assert (
        abs(true_airspeed_cms(calibrated_cms, static_pa, temperature_cc) - exact_cms) < allowed_cms
    )
