"""Choosing the simplest model that the readings support, and saying why."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from host.wear.estimate import Peak
from host.wear.likelihood import POWER, SPREAD, Gauge, Likelihood
from host.wear.series import Series, increments, resolution

MODELS = {"steady": (), "unlike": (SPREAD,), "ageing": (POWER,), "unlike-ageing": (SPREAD, POWER)}
ENOUGH_TO_DOUBT = 30  # with fewer increments, hidden noise is the smaller worry
_EVIDENT_NOISE = 10.8  # chi-squared at 0.001
_POWER_SIGNIFICANT = 0.01
_SPREAD_SIGNIFICANT = 0.02
_LEAST_BEND = 0.05  # of the power's logarithm; much data would make any bend significant
_LEAST_SPREAD = 0.02
_COARSE = 0.05  # the share of the rises' variance from which rounding counts


@dataclass(frozen=True)
class Choice:
    steady: Peak
    chosen: Peak
    cautious: Peak  # also allows a spread that did not show, unless the user ruled it out
    reasons: tuple[str, ...]
    alike_power: float | None = None  # that alike units would need, where they were tried
    noisy: Peak | None = None  # the chosen model with noise, where the readings showed none


def model_name(peak: Peak) -> str:
    extra = {*peak.free} & {SPREAD, POWER}
    return next(name for name, axes in MODELS.items() if {*axes} == extra)


def plain_gauge(series: Sequence[Series], noise: float | None, step: float | None) -> Gauge:
    """The simplest that can give these readings. The user may know `noise` or `step`."""
    durations, rises = increments(series)
    found = resolution(series) if step is None else step
    if noise:
        return Gauge(noise)
    if rises.min() >= 0 and noise is None and found and not any(u.magnitudes for u in series):
        scatter = np.var(rises - durations * rises.sum() / durations.sum())
        on_steps = np.allclose(rises / found, np.rint(rises / found), rtol=0, atol=0.01)
        coarse = rises.min() == 0 or found**2 / 6 > _COARSE * scatter
        if step or (on_steps and coarse and np.ptp(rises) > found / 2):
            return Gauge(step=found)
    # Without a floor, readings that stay would make vanishing noise infinitely likely.
    floor = max(found / math.sqrt(12), 1e-6 * np.abs(rises).mean())
    return Gauge(floor, free_noise=True) if rises.min() <= 0 else Gauge()


def choose(likelihood: Likelihood, model: str | None, may_be_noisy: bool) -> Choice:
    choice = _choose_law(likelihood, model)
    gauge, rises = likelihood.gauge, likelihood.rises
    if gauge.name == "noisy" or not may_be_noisy:
        return choice
    # Readings can all rise and still be noisy, which would pass for scatter in the wear.
    floor = resolution(likelihood.series) / math.sqrt(12)
    floor = max(floor if gauge.step else min(floor, rises.min() / 10), 1e-9 * rises.mean())
    with_noise = Likelihood(likelihood.series, Gauge(floor, free_noise=True), likelihood.age)
    noisy = Peak.find(with_noise, MODELS[model_name(choice.chosen)])
    if len(rises) >= ENOUGH_TO_DOUBT and 2 * (noisy.height - choice.chosen.height) > _EVIDENT_NOISE:
        return _choose_law(with_noise, model)
    return replace(choice, noisy=noisy)


def _choose_law(likelihood: Likelihood, model: str | None) -> Choice:
    """The power is tested with the spread allowed for, lest unlike units pass for ageing ones."""
    steady = cautious = Peak.find(likelihood)
    if model:
        for axis in MODELS[model]:
            cautious = cautious.freed(axis)
        return Choice(steady, cautious, cautious, (f"The {model} model was asked for.",))
    count, alike = len(likelihood.rises), steady
    if count < len(steady.free) + 4:
        return Choice(steady, steady, steady, ("There are too few readings to test any other.",))
    if len(likelihood.series) > 1:
        cautious = steady.freed(SPREAD)
    ageing = cautious.freed(POWER)
    power, p_value = ageing.values()["power"], _p_value(ageing, cautious)
    # The likelihood ratio is too eager where there are few increments.
    if (
        p_value < _POWER_SIGNIFICANT * min(count / 30, 1) ** 2
        and abs(math.log(power)) > _LEAST_BEND
    ):
        reasons = [f"The pace changes with age ({_said(p_value)})."]
        cautious, alike = ageing, ageing.without_spread()
    else:
        reasons = [f"No change of pace with age shows (power {power:.2f}, {_said(p_value)})."]
    if len(likelihood.series) == 1:
        return Choice(steady, alike, alike, (*reasons, "One unit cannot show how units differ."))
    spread, p_value = cautious.values()["spread"], _p_value(cautious, alike) / 2  # one-sided
    if p_value < _SPREAD_SIGNIFICANT and spread > _LEAST_SPREAD:
        reasons.append(f"The units differ in pace ({_said(p_value)}).")
        return Choice(steady, cautious, cautious, tuple(reasons), alike.values()["power"])
    reasons.append(
        f"No difference between the units shows (spread {spread:.2f}, {_said(p_value)})."
    )
    return Choice(steady, alike, cautious, tuple(reasons))


def _p_value(richer: Peak, simpler: Peak) -> float:
    return float(chdtrc(1, 2 * max(richer.height - simpler.height, 0)))


def _said(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"
