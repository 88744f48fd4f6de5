from collections import Counter

import numpy as np
import pytest
from scipy import special, stats

from benchmarks.fit import Case, covered
from host.wear.convolution import noisy_rise
from host.wear.estimate import estimate
from host.wear.likelihood import Likelihood, last_level
from host.wear.series import Series, increments, resolution


@pytest.mark.parametrize("shape", [0.002, 0.2, 0.99, 1.01, 3, 20])
def test_a_noisy_rise_agrees_with_the_parabolic_cylinder_function(shape):
    z = np.array([-20, -2, 0, 1, 5, 7, 8, 25.0])

    def moment(order):
        return special.pbdv(-shape - order, -z)[0] * special.poch(shape, order)

    density, mean, variance = noisy_rise(z + 1, np.full(8, shape), np.ones(8), np.ones(8))
    wanted = np.log(moment(0)) + z * z / 4 - (z + 1) ** 2 / 2 - np.log(2 * np.pi) / 2
    assert density == pytest.approx(wanted, abs=2e-4)
    assert mean == pytest.approx(moment(1) / moment(0), rel=1e-3)
    assert variance == pytest.approx(moment(2) / moment(0) - mean**2, rel=0.03)


@pytest.mark.parametrize("magnitudes", [False, True])
def test_the_filter_agrees_with_weighting_a_million_paths(magnitudes):
    times, levels, noise = np.array([0, 1, 1.5, 3, 4]), np.array([0, 0.03, 0.01, 0.2, 0.17]), 0.05
    unit = Series("", times, levels, exact_start=True, magnitudes=magnitudes)
    paths = np.random.default_rng(0).gamma(1.2 * np.diff(times), 1 / 20, (1_000_000, 4)).cumsum(1)
    mirrored = magnitudes * np.exp(-(((levels[1:] + paths) / noise) ** 2) / 2)
    direct = np.exp(-(((levels[1:] - paths) / noise) ** 2) / 2)
    weights = ((direct + mirrored) / (noise * np.sqrt(2 * np.pi))).prod(axis=1)
    point = np.log([[1.2 / 20, 1.2, noise, 1]])
    assert Likelihood([unit], 0)(point)[0] == pytest.approx(np.log(weights.mean()), abs=0.06)
    mean = np.average(paths[:, -1], weights=weights)
    sd = np.sqrt(np.average((paths[:, -1] - mean) ** 2, weights=weights))
    assert last_level(unit, 1.2, 20, noise) == pytest.approx((mean, sd), abs=0.002)


def test_exact_readings_give_scipys_estimate():
    rises = np.random.default_rng(1).gamma(0.7, 1 / 3, (5, 12))
    series = [Series("", 2.0 * np.arange(13), np.cumsum([4, *row])) for row in rises]
    shape, _, scale = stats.gamma.fit(rises.ravel(), floc=0)
    values = estimate(series)[0].values()
    assert (values["shape"], values["rate"]) == pytest.approx((shape / 2, 1 / scale), rel=1e-5)
    assert values["noise"] == 0


def test_noise_is_found_in_readings_that_all_rise():
    case = Case(20, 15, 100, 0.8)
    series = case.draw(np.random.default_rng(3))
    assert increments(series)[1].min() > 0
    peak, limits = estimate(series)
    assert peak.values()["noise"] == pytest.approx(case.truth["noise"], rel=0.25)
    assert "shape" in covered(case, limits)


def test_a_known_noise_is_kept():
    case = Case(10, 10, 2, 1)
    peak, limits = estimate(case.draw(np.random.default_rng(0)), case.truth["noise"])
    assert peak.values()["noise"] == case.truth["noise"]
    assert sorted(covered(case, limits)) == ["mean", "noise", "rate", "shape"]


def test_the_intervals_hold_the_truth_and_are_no_wider_than_they_must_be():
    case, sets = Case(12, 5, 1.5, 0.6), 40
    hits, errors, reaches = Counter(), [], []
    for seed in range(sets):
        peak, limits = estimate(case.draw(np.random.default_rng(seed)))
        hits.update(covered(case, limits))
        errors.append(np.log(peak.values()["shape"] / case.shape))
        reaches.append(np.log(limits["shape"][1] / limits["shape"][0]) / 2)
    assert min(hits[name] for name in case.truth) >= stats.binom.ppf(0.01, sets, 0.95)
    assert np.median(reaches) == pytest.approx(1.96 * np.std(errors), rel=0.25)


def test_the_resolution_is_the_grid_of_the_readings():
    levels = np.array([0.1, 0.175, 0.175, 0.3])
    assert resolution([Series("", np.arange(4.0), levels)]) == pytest.approx(0.025)
