"""Whose side the ground velocity takes when the reference and the fixed probes differ."""

from onboard.monitor.facts import GROUND_BACKS_PROBES, GROUND_BACKS_REFERENCE
from onboard.monitor.ground import tuning
from onboard.monitor.ground.estimate import Estimate


def side(estimate: Estimate, probes_cms: int, reference_cms: int, ground_cms: int) -> int:
    """One of the two facts, or 0 if it cannot tell."""
    if not estimate.proven:
        return _side_unproven(estimate, probes_cms, reference_cms, ground_cms)
    residual, gap_cms = estimate.residual, probes_cms - reference_cms
    quick_cms, now_cms = residual.smoothed_cms[0], residual.smoothed_cms[1]
    # How far along the gap the truth seems to lie: 0 at the probes, 100 at the reference.
    least = min(quick_cms * 100 // gap_cms, (now_cms + estimate.taught_cms) * 100 // gap_cms)
    most = max(quick_cms * 100 // gap_cms, (now_cms + estimate.taught_cms) * 100 // gap_cms)
    most = max(most, now_cms * 100 // gap_cms)
    noise_cms = max(residual.gusts_cms, 2 * estimate.doubt_cms)
    sigmas_x10 = 10 * abs(gap_cms) // noise_cms
    if gap_cms > 0 and least > 60 and sigmas_x10 >= tuning.SIDING_SIGMAS_X10:
        return GROUND_BACKS_REFERENCE
    # A reference hardly ever reads high, so it takes more to outvote one that does.
    needed_x10 = tuning.SIDING_SIGMAS_X10 if gap_cms > 0 else 2 * tuning.SIDING_SIGMAS_X10
    if most < 40 and sigmas_x10 >= needed_x10 and not estimate.objecting:
        return GROUND_BACKS_PROBES
    return 0


def _side_unproven(estimate: Estimate, probes_cms: int, reference_cms: int, ground_cms: int) -> int:
    """The estimate has been taught by the probes alone, so only what physics allows can decide."""
    gap_cms = probes_cms - reference_cms
    if estimate.wind.scale_is_known() and not estimate.objecting:
        lowest, highest = tuning.LIKELY_SCALES_PERMILLE
        probes_permille = estimate.wind.scale_permille()
        reference_permille = probes_permille * reference_cms // max(probes_cms, 1)
        probes_fit = lowest <= probes_permille <= highest
        if probes_fit != (lowest <= reference_permille <= highest):
            return GROUND_BACKS_PROBES if probes_fit else GROUND_BACKS_REFERENCE
    elif gap_cms > tuning.FIRST_WIND_CMS and 4 * abs(probes_cms - ground_cms) < gap_cms:
        return GROUND_BACKS_PROBES  # otherwise it took off in a strong tail wind
    return 0
