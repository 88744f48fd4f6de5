"""The ground data of a sample, in one line."""

from host.airdata import wind_in_words
from host.flightlog import Sample
from host.report.wording import AIDING, in_words


def ground_in_words(sample: Sample) -> str:
    """Empty without aiding."""
    if sample.aiding is None:
        return ""
    if sample.aiding == "no_fix":
        return "Aiding lost (no fix): only a look can show slow ice"
    parts = [f"Aiding: {in_words(sample.aiding, AIDING)}"]
    if sample.ground_speed_mps is not None:
        parts.append(f"ground {sample.ground_speed_mps:.1f} m/s")
    if sample.implied_mps is not None:
        parts.append(f"implied {sample.implied_mps:.1f} m/s")
    if sample.wind_north_mps is not None and sample.wind_east_mps is not None:
        parts.append(f"wind {wind_in_words(sample.wind_north_mps, sample.wind_east_mps)}")
    return ", ".join(parts)
