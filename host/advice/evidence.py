"""Which law of wear to advise by: the one given, the readings' own, or none yet."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betainc, chdtrc

from host.advice.draws import COUNT, LAW_SCORES, Draws
from host.advice.histories import RigHistory, in_seconds
from host.arrays import Array
from host.errors import InputError
from host.wear import WearData, WearFit, fit_wear
from host.wear.estimate import Peak
from host.wear.likelihood import NOISE, SHAPE, Gauge, Likelihood, head_start, rate_law
from host.wear.newton import maximise
from host.wear.result import law_of
from host.wear.selection import MODELS
from host.wear.series import Series, increments, resolution, thinned

_LEAST_INCREMENTS = 10
_VAGUEST_MEAN = 6  # the ratio of its interval's ends
_LEAST_RISE = 0.1  # of the degraded level; a look can err by a good part of that
_LEVEL_STEP = 0.001  # in which the board reports
_CONTRADICTION = 1e-3
_SAMPLE = 300  # increments against which a fit is tested
_UNKNOWN_PACE = 0.5  # the spread and the mean's error, where a wrong fit has no successor


@dataclass(frozen=True)
class Evidence:
    fit: WearFit
    draws: Draws
    gauge: Gauge  # of these readings: the fit may come from a bench, with a gauge of its own
    warnings: tuple[str, ...]


def weigh_evidence(data: WearData, rigs: Sequence[RigHistory], given: WearFit | None) -> Evidence:
    series = [unit for unit in in_seconds(data) if len(unit.times) > 1]
    own = None
    if len(increments(series)[1]) >= _LEAST_INCREMENTS:
        with suppress(InputError):  # the levels do not rise
            own = fit_wear(data)
    gauge, lack = gauge_of(series, own), _lack(own, series, rigs[0].degraded_level)
    if given is None or (own and (given.increments, given.mean) == (own.increments, own.mean)):
        if lack or not own:
            raise InputError(_declined(data.source, lack, rigs))
        given = given or own
        return Evidence(given, Draws.of(given), gauge, given.warnings)
    if given.shape_per_min is None:
        raise InputError(
            f"--wear: this fit was timed in `{given.time_unit:.60}`, not in flying time; "
            "run `fit --save` again with --time-unit"
        )
    check_scale(given, rigs, data.source)
    if vague := _too_vague(given):
        raise InputError(_declined("--wear", vague, rigs))
    draws, sample = Draws.of(given), thinned(series, _SAMPLE)
    if not series:
        return Evidence(given, draws, gauge, given.warnings)
    p_value = _chance_of_rises(sample, draws, gauge, rigs[0].degraded_level)
    if own:
        p_value = min(p_value, _chance_of_readings(sample, given, own, gauge))
    if p_value > _CONTRADICTION:
        likelihoods = Likelihood(sample, gauge, draws.age)(draws.points())
        return Evidence(given, draws.weighed(likelihoods), gauge, given.warnings)
    ratio = _pace_ratio(series, draws)
    wrong = f"The fit is wrong for these probes: their readings disagree with it{_how(ratio)}. "
    if own and not lack:
        wrong += "The advice rests on a fit of the readings instead."
        return Evidence(own, Draws.of(own), gauge, (wrong, *own.warnings))
    wrong += "They are too few for a fit of their own, so the forecasts are rough; add readings."
    mean = draws.mean * max(ratio, 0.3) * np.exp(_UNKNOWN_PACE * LAW_SCORES[4])
    rough = replace(draws, mean=mean, spread=np.full(COUNT, _UNKNOWN_PACE))
    return Evidence(given, rough, gauge, (wrong,))


def gauge_of(series: Sequence[Series], own: WearFit | None) -> Gauge:
    """From the readings alone, so that a wrong fit cannot pass their wear off as noise."""
    if own is None:
        rises = increments(series)[1]
        falls = rises[rises <= 0]
        return Gauge(max(math.sqrt(np.mean(falls**2)), _LEVEL_STEP)) if len(falls) else Gauge()
    law = law_of(own)
    if law.readings == "rounded":
        return Gauge(step=resolution(series))
    return Gauge(law.noise or None)


def _lack(own: WearFit | None, series: Sequence[Series], degraded_level: float) -> str:
    """Why the readings cannot carry a forecast, if they cannot."""
    count = len(increments(series)[1])
    if count < _LEAST_INCREMENTS:
        return _too_few(count)
    rise = max(unit.levels[-1] - unit.levels[0] for unit in series)
    if own is None or rise < _LEAST_RISE * degraded_level:
        return f"no level has risen by more than {max(rise, 0):.3f}, which noise alone could do"
    return _too_vague(own)


def _too_few(count: int) -> str:
    return (
        f"too few readings: {count} increments of wear, where a forecast needs {_LEAST_INCREMENTS}"
    )


def _too_vague(fit: WearFit) -> str:
    if fit.increments < _LEAST_INCREMENTS:
        return _too_few(fit.increments)
    low, high = fit.mean_interval
    # With unlike units the interval is wide for want of units, yet each one's own pace is known.
    if (high is None or high > _VAGUEST_MEAN * low) and not law_of(fit).spread:
        return f"the pace of wear is not known within a factor of {_VAGUEST_MEAN}"
    return ""


def _declined(source: str, lack: str, rigs: Sequence[RigHistory]) -> str:
    """What needs no forecast is still said."""
    urgent = []
    for rig in rigs:
        for probe in rig.probes:
            level = probe.check[0] if probe.check else probe.series.levels[-1]
            if probe.fault:
                urgent.append(f"inspect {rig.name} probe {probe.name} ({probe.fault})")
            elif level >= rig.degraded_level or probe.condemned:
                verb = "replace" if level >= rig.failed_level or probe.condemned else "check"
                urgent.append(f"{verb} {rig.name} probe {probe.name} (level {level:.2f})")
    rise = 2 * _LEAST_RISE * rigs[0].degraded_level
    return (
        f"{source}: too little data to advise on; {lack}. Fly or measure on a bench until there "
        f"are {2 * _LEAST_INCREMENTS} readings in all and a level has risen by {rise:.2g}, or give "
        "--wear, a fit of other such probes"
        + (f". Meanwhile, {'; '.join(urgent[:20])}" if urgent else "")
    )


def check_scale(fit: WearFit, rigs: Sequence[RigHistory], source: str) -> None:
    for rig in rigs:
        life = rig.failed_level * fit.rate / ((fit.shape_per_min or 1) * rig.mission_s / 60)
        if not 1e-3 < life < 1e7:
            raise InputError(
                f"{source}: with this wear a probe lasts {life:.2g} missions; "
                "check that the fit's levels and time are in the right units"
            )


def _shapes(unit: Series, draws: Draws) -> Array:
    """From its first reading to its last."""
    level = unit.levels[0] * (not unit.age_known)
    added = head_start(unit.ages[0], level, draws.mean, draws.power, draws.age)
    return draws.shapes_by(unit.ages[-1] + added) - draws.shapes_by(unit.ages[0] + added)


def _pace_ratio(series: Sequence[Series], draws: Draws) -> float:
    expected = sum(np.median(_shapes(unit, draws) * draws.mean / draws.shape) for unit in series)
    return float(increments(series)[1].sum() / expected)


def _how(ratio: float) -> str:
    if 0.8 < ratio < 1.25:
        return ", though not on the average pace"
    return f", and show {max(ratio, 0):.2g} times its wear"


def _chance_of_rises(
    series: Sequence[Series], draws: Draws, gauge: Gauge, degraded_level: float
) -> float:
    """That any unit's whole rise lies so far out, even with noise against it."""
    shape, rate = rate_law(draws.shape / draws.mean, draws.spread)
    slack = max(3 * (gauge.least_noise or gauge.step), _LEAST_RISE * degraded_level / 2)
    tails = []
    for unit in series:
        rises = np.maximum(unit.levels[-1] - unit.levels[0] + np.array([[-slack], [slack]]), 0)
        low, high = betainc(_shapes(unit, draws), shape, rises / (rises + rate)).mean(axis=1)
        tails += [1 - low, high]
    return float(min(tails) * len(tails))


def _chance_of_readings(
    series: Sequence[Series], given: WearFit, own: WearFit, gauge: Gauge
) -> float:
    """A likelihood ratio: the readings' own law against the best that the fit's doubt allows."""
    if not gauge.step:
        floor = max(resolution(series) / math.sqrt(12), 1e-6 * own.mean * law_of(own).age)
        gauge = Gauge(floor, free_noise=True)
    age = float(np.mean([unit.ages[-1] for unit in series]))
    peak = Peak.find(Likelihood(series, gauge, age), MODELS[law_of(own).model])
    likelihood = Likelihood(series, gauge, Draws.of(given).age)

    def height(rows: Array) -> Array:
        """A row is the fit's five scores, the noise, and how much steadier the wear is.

        Wear that is steadier than the fit says only makes the advice careful, so that is free.
        """
        points = Draws.of(given, rows.T[:5]).points()
        points[:, NOISE] = rows[:, 5]
        points[:, SHAPE] += np.logaddexp(0, rows[:, 6])
        return np.asarray(likelihood(points) - np.sum(rows[:, :5] ** 2, axis=1) / 2)

    noise = max(peak.point[NOISE], math.log(likelihood.rises.std() + 1e-300) - 3)
    noise = noise if gauge.free_noise else peak.point[NOISE]
    starts = np.array([[*row, noise, more] for row in LAW_SCORES.T[:40] for more in (-2, 1)])
    best = maximise(height, starts[height(starts).argmax()], np.eye(7), 0.02)[1]
    freedom = len(peak.free) - gauge.free_noise
    return float(chdtrc(freedom, 2 * max(peak.height - best, 0)))
