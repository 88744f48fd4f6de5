"""True airspeed from calibrated airspeed, static pressure and temperature, in integers."""

from onboard.units import MAX_PRESSURE_CPA, NO_READING, airspeed_cms, square_root


def true_airspeed_cms(calibrated_cms: int, static_pa: int, temperature_cc: int) -> int:
    """NO_READING without a static pressure, or beyond Mach 0.4."""
    if static_pa < 10_000:
        return NO_READING
    squared = calibrated_cms * calibrated_cms
    impact_cpa = squared // 163 - squared // 100_300
    # Compressibility: a factor 1 + M**2 / 4 + M**4 / 40.
    mach_squared_e4 = squared // 115_800
    factor_e4 = (mach_squared_e4 >> 2) + mach_squared_e4 * mach_squared_e4 // 400_000
    impact_cpa += impact_cpa // 10 * factor_e4 // 1000
    # The Mach number depends on the ratio of the two pressures alone, so find the impact
    # pressure that gives it at sea level.
    ratio_x4096 = (101_325 << 12) // static_pa
    sea_level_cpa = (impact_cpa >> 12) * ratio_x4096 + ((impact_cpa & 4095) * ratio_x4096 >> 12)
    if sea_level_cpa > MAX_PRESSURE_CPA:
        return NO_READING
    sound_x8192 = square_root((temperature_cc + 27_315 << 14) // 28_815 << 12)
    return airspeed_cms(sea_level_cpa) * sound_x8192 >> 13
