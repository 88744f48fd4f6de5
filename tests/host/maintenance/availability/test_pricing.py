from dataclasses import fields
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats

from host.errors import InputError
from host.maintenance.availability import evaluate_calendar, simulate_calendar

FOR_A1 = (1135.9, 1272.7, 1410.2)
FOR_A2 = (1062.6, 1158.2, 1259.3)
SIX = (1017.0, 1171.3, 1259.7, 1356.3, 1412.7, 1706.3)
# Table: rows of (swept duration, dates, objective, excess share in per cent), as printed.
TABLES = {
    1: [(24, FOR_A1, 0.9844, 6.92), (48, SIX, 0.9803, 5.51), (72, SIX, 0.9767, 5.51)],
    2: [(24, FOR_A2, 0.9271, 5.57), (48, SIX, 0.9262, 5.52), (72, SIX, 0.9228, 5.52)],
    3: [
        (6, (1073.8, 1199.5, 1288.2, 1379.2, 1417.6, 1714.8), 0.9882, 5.66),
        (12, FOR_A1, 0.9844, 6.92),
        (18, (1270.3, 1443.4), 0.9815, 8.77),
    ],
    4: [
        (6, SIX, 0.9336, 5.52),
        (12, FOR_A2, 0.9271, 5.57),
        (18, FOR_A2, 0.9224, 5.57),
        (24, FOR_A2, 0.9179, 5.57),
    ],
    5: [
        (2, FOR_A1, 0.9844, 6.92),
        (4, (1169.3, 1286.9, 1550.9), 0.9822, 7.37),
        (6, (1339.5, 1449.6, 1837.2), 0.9815, 9.44),
        (12, (1328.7, 1348.4, 1661.9), 0.9781, 9.35),
    ],
    6: [
        (2, FOR_A2, 0.9271, 5.57),
        (4, FOR_A2, 0.9233, 5.57),
        (6, FOR_A2, 0.9196, 5.57),
        (12, FOR_A2, 0.9086, 5.57),
    ],
    7: [
        (0, FOR_A1, 0.9844, 6.92),
        (6, (1138.8, 1272.3, 1407.5), 0.9843, 7.21),
        (12, (1142.0, 1272.2, 1405.3), 0.9840, 7.49),
    ],
    8: [(0, FOR_A2, 0.9271, 5.57), (6, FOR_A2, 0.9231, 5.97), (12, FOR_A2, 0.9192, 6.35)],
}


def test_the_printed_tables_come_back_but_for_four_figures_cut_short(paper):
    differing = {}
    for table, rows in TABLES.items():
        for value, dates, *printed in rows:
            durations = [24, 12, 2, 0]
            durations[(table - 1) // 2] = value
            got = evaluate_calendar(paper(*durations), dates, as_published=True)
            figures = got.availability if table % 2 else got.clean_availability, got.excess_share
            for ours, theirs, digits in zip(
                np.multiply(figures, (1, 100)), printed, (4, 2), strict=True
            ):
                if round(float(ours), digits) != theirs:
                    assert 0 < ours - theirs < 10**-digits
                    differing[table, value] = round(float(ours), digits + 2)
    assert differing == {(1, 48): 5.5151, (1, 72): 5.5151, (2, 48): 0.926260, (4, 18): 0.922461}


@pytest.mark.parametrize(
    ("dates", "expected"), [(FOR_A1, (0.9846, 0.9164, 0.0693)), (FOR_A2, (0.9837, 0.9232, 0.0615))]
)
def test_the_printed_dates_under_the_default_conventions(paper, dates, expected):
    got = evaluate_calendar(paper(), dates)
    figures = got.availability, got.clean_availability, got.excess_share
    assert figures == pytest.approx(expected, abs=5e-5)
    assert_matches_simulation(paper(), got, 4_000_000)


def assert_matches_simulation(model, calendar, cycles):
    simulated = simulate_calendar(model, calendar.inspections, cycles)
    for field in fields(simulated):
        estimate = getattr(simulated, field.name)
        assert estimate.standard_error < 0.02 * estimate.value
        exact = getattr(calendar, field.name)
        assert estimate.value == pytest.approx(exact, abs=4 * estimate.standard_error)


def as_scipy(time):
    if time.distribution == "exponential":
        return stats.expon(scale=time.scale)
    family = {"weibull": stats.weibull_min, "gamma": stats.gamma, "lognormal": stats.lognorm}
    return family[time.distribution](time.shape, scale=time.scale)


def some_dates(model):
    return as_scipy(model.onset).ppf([0.05, 0.3, 0.35, 0.8, 0.97]).tolist()


def test_formulas_agree_with_the_simulator(awkward):
    model = awkward()
    assert_matches_simulation(model, evaluate_calendar(model, some_dates(model)), 300_000)


def test_quadrature_agrees_with_a_plain_sum_over_scipys_distributions(awkward):
    model = awkward()
    onset, delay, dates = as_scipy(model.onset), as_scipy(model.delay), some_dates(model)
    failures = onset.sf(dates[-1])
    for start, end in pairwise([0, *dates]):
        # Crowded towards both ends, where the integrand may have no slope.
        spacing = (1 - np.cos(np.linspace(0, np.pi, 4001))) / 2
        shares = onset.cdf(start) + (onset.cdf(end) - onset.cdf(start)) * spacing
        chances = delay.cdf(end + model.durations.wait - onset.ppf(shares))
        failures += integrate.simpson(chances, x=shares)
    assert evaluate_calendar(model, dates).failure_probability == pytest.approx(failures, abs=1e-7)


@pytest.mark.parametrize("as_published", [False, True])
@pytest.mark.parametrize("dates", [[], [1e9]])
def test_with_no_date_in_reach_the_unit_runs_to_failure(paper, dates, as_published):
    model = paper()
    life = as_scipy(model.onset).mean() + as_scipy(model.delay).mean()
    got = evaluate_calendar(model, dates, as_published=as_published)
    assert got.availability == pytest.approx(life / (life + 24), abs=1e-10)


@pytest.mark.parametrize(
    "spellings",
    [
        [{"distribution": "exponential", key: v} for key, v in (("scale", 50), ("rate", 0.02))]
        + [{"distribution": d, "mean": 50, "shape": 1} for d in ("gamma", "weibull")],
        [
            {"distribution": "lognormal", "mu": np.log(50), "sigma": 0.5},
            {"distribution": "lognormal", "scale": 50, "shape": 0.5},
            {"distribution": "lognormal", "mean": 50 * np.exp(0.125), "shape": 0.5},
        ],
    ],
)
def test_spellings_of_one_distribution_agree(paper, spellings):
    shares = [evaluate_calendar(paper(delay=delay), FOR_A1).excess_share for delay in spellings]
    assert shares == pytest.approx([shares[0]] * len(shares), rel=1e-9)


@pytest.mark.parametrize("dates", [[0], [-1], [5, 5], [5, 4], [np.nan], [5, np.inf]])
def test_dates_must_rise(paper, dates):
    with pytest.raises(InputError, match=f"check {len(dates)} is at"):
        evaluate_calendar(paper(), dates)
