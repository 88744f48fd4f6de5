"""Impact pressure and calibrated airspeed: subsonic, ISA sea level, the sign kept."""

import numpy as np
from numpy.typing import NDArray

_SEA_LEVEL_PA = 101_325.0
_SOUND_MPS = 340.294


def impact_pressure_pa(cas_mps: NDArray[np.float64]) -> NDArray[np.float64]:
    ratio = (1 + 0.2 * (cas_mps / _SOUND_MPS) ** 2) ** 3.5 - 1
    return np.asarray(np.sign(cas_mps) * _SEA_LEVEL_PA * ratio)


def calibrated_airspeed_mps(pressure_pa: NDArray[np.float64]) -> NDArray[np.float64]:
    mach = np.sqrt(5 * ((np.abs(pressure_pa) / _SEA_LEVEL_PA + 1) ** (2 / 7) - 1))
    return np.asarray(np.sign(pressure_pa) * _SOUND_MPS * mach)


def true_airspeed_mps(
    cas_mps: NDArray[np.float64], altitude_m: NDArray[np.float64]
) -> NDArray[np.float64]:
    """In the standard atmosphere, below the tropopause."""
    warmth = 1 - np.clip(altitude_m, -1000, 11_000) / 44_330.8  # over the sea level's temperature
    at_same_mach_mps = calibrated_airspeed_mps(impact_pressure_pa(cas_mps) / warmth**5.25588)
    return np.asarray(at_same_mach_mps * np.sqrt(warmth))


def wind_in_words(north_mps: float, east_mps: float) -> str:
    """From the velocity of the air to a pilot's way of giving it."""
    from_deg = round(np.degrees(np.arctan2(-east_mps, -north_mps))) % 360 or 360
    return f"{np.hypot(north_mps, east_mps):.1f} m/s from {from_deg:03} deg"
