"""Whether one steady gamma process describes the data, and whether they suffice."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc, gammainc, ndtri

from host.wear.estimate import AXES, Limits, Peak
from host.wear.likelihood import EXPONENT
from host.wear.newton import maximise
from host.wear.series import Series

_SIGNIFICANT = 0.002
_FEW_INCREMENTS = 20
_LEAST_BEND = 0.05  # of the exponent's logarithm; much data would make any bend significant
_VAGUE = 4  # the ratio of an interval's ends


def time_exponent(peak: Peak) -> tuple[float, float]:
    """The best `c` for wear that grows as `age ** c`, and the p-value of `c = 1`."""
    point, height = maximise(peak.likelihood, peak.point, AXES[[*peak.free, EXPONENT]], 1e-5)
    return math.exp(point[EXPONENT]), float(chdtrc(1, 2 * max(height - peak.height, 0)))


def warnings_for(series: Sequence[Series], peak: Peak, limits: Limits) -> list[str]:
    count, warnings = len(peak.likelihood.rises), []
    exponent, p_value = time_exponent(peak)
    # The likelihood ratio is too eager where there are few increments.
    significant = _SIGNIFICANT * min(count / 30, 1) ** 2 * (count > len(peak.free) + 2)
    if p_value < significant and abs(math.log(exponent)) > _LEAST_BEND:
        trend, error = ("accelerates", "long") if exponent > 1 else ("slows down", "short")
        warnings.append(
            f"The wear {trend}: it grows as time to the power {exponent:.2f}. A steady gamma "
            f"process makes the life of old units too {error}; fit only the ages that you plan for."
        )
    if count < _FEW_INCREMENTS:
        warnings.append(
            f"Too few data: {count} increments, where {_FEW_INCREMENTS} are the least to plan by. "
            "Add flights or readings."
        )
    elif any(high > _VAGUE * low for low, high in (limits["mean"], limits["shape"])):
        warnings.append(
            f"Too few data for their noise and scatter: an interval spans more than a factor of "
            f"{_VAGUE}. Add flights, or readings that lie further apart."
        )
    if _chance_of_one_pace(series, peak) < _SIGNIFICANT:
        warnings.append(
            "The units differ in pace more than one gamma process allows, so the intervals are "
            "too narrow and the fastest units will fail earlier than it predicts."
        )
    return warnings


def _chance_of_one_pace(series: Sequence[Series], peak: Peak) -> float:
    """Compares each unit's whole rise with a gamma law of the fitted mean and variance."""
    values = peak.values()
    spans, rises = np.array([(np.ptp(u.times), u.levels[-1] - u.levels[0]) for u in series]).T
    means = values["mean"] * spans
    variances = means / values["rate"] + 2 * values["noise"] ** 2
    telling = means**2 > 2 * variances  # elsewhere the law's lower tail is mostly noise
    if telling.sum() < 2:
        return 1.0
    means, variances, rises = means[telling], variances[telling], rises[telling]
    shares = gammainc(means**2 / variances, np.maximum(rises, 0) * means / variances)
    scores = ndtri(shares).clip(-3.5, 3.5)
    return float(chdtrc(len(scores) - 1, np.sum((scores - scores.mean()) ** 2)))
