"""From readings to a fit."""

import math

from host.errors import InputError
from host.wear.checks import warnings_for
from host.wear.data import WearData
from host.wear.estimate import estimate
from host.wear.likelihood import last_level
from host.wear.result import Interval, WearFit
from host.wear.series import increments

_LEAST_INCREMENTS = 2


def fit_wear(data: WearData, noise: float | None = None) -> WearFit:
    """One gamma process for all units, by maximum likelihood.

    `noise` is the standard deviation of a reading, if it is known. Otherwise it is estimated
    wherever the readings show any.
    """
    _check(data, noise)
    series = [unit for unit in data.series if len(unit.times) > 1 or unit.off_scale]
    peak, limits = estimate(series, noise)
    values = peak.values()
    if data.fleet:
        lives = list(data.fleet.fitted.values())[-1]
        latest = [(life.series(), life.age_s - life.last[0]) for life in lives]
    else:
        latest = [(unit, 0) for unit in data.series]
    last_levels = []
    for unit, unseen in latest:
        level, _ = last_level(unit, values["shape"], values["rate"], values["noise"])
        level = unit.off_scale[1] if unit.off_scale else level + values["mean"] * unseen
        last_levels.append(max(level, 0))
    return WearFit.model_validate(
        {
            "time_unit": data.time_name,
            **values,
            **{f"{name}_interval": _interval(*ends) for name, ends in limits.items()},
            "units": len(series),
            "increments": len(peak.likelihood.rises),
            "last_levels": last_levels,
            "warnings": warnings_for(series, peak, limits),
            "notes": data.notes,
        }
    )


def _check(data: WearData, noise: float | None) -> None:
    rises = increments(data.series)[1]
    if noise is not None and not 0 <= noise < 1e30:
        raise InputError(f"--noise {noise:g}: give a standard deviation, 0 or more")
    if len(rises) < _LEAST_INCREMENTS:
        mend = (
            "add logs with more looks"
            if data.fleet
            else "give each unit several rows, its level at time 0 among them"
        )
        raise InputError(
            f"{data.source}: too few readings of wear: a fit needs {_LEAST_INCREMENTS} increments, "
            f"not {len(rises)}; {mend}" + "".join(f". {note[:-1]}" for note in data.notes[:1])
        )
    if rises.sum() <= 1e-9 * abs(rises).sum():
        mend = "add later flights" if data.fleet else "give the wear as a level that grows"
        raise InputError(f"{data.source}: the levels do not rise, so no wear shows; {mend}")
    if noise == 0 and rises.min() <= 0:
        raise InputError(
            f"{data.source}: some readings stay or go down, so they are not exact; remove --noise 0"
        )


def _interval(low: float, high: float) -> Interval:
    return low, high if math.isfinite(high) else None
