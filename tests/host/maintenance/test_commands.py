import json

import pytest


@pytest.fixture
def maintain(cli, examples, tmp_path):
    """Runs a model on its example, with some of the file's text replaced."""

    def run(model, *arguments, replacing=("", "")):
        file = tmp_path / "model.toml"
        file.write_text((examples / f"{model}.toml").read_text().replace(*replacing, 1))
        return cli("maintain", model, file, *arguments)

    return run


def test_availability_as_json(maintain):
    best = json.loads(maintain("availability", "--json", "--simulate").out)
    assert best["inspections"][0] == pytest.approx(1104.6, abs=0.1)
    assert best["simulated"]["availability"]["value"] == pytest.approx(0.984837, abs=2e-5)
    dates = "1135.9,1272.7,1410.2"
    given = json.loads(
        maintain("availability", "--evaluate", dates, "--as-published", "--json").out
    )
    figures = [given[key] for key in ("availability", "clean_availability", "excess_share")]
    assert figures == pytest.approx([0.9844, 0.9163, 0.0692], abs=5e-5)


def test_limits_as_json(maintain):
    printed = json.loads(maintain("limits", "--as-published", "--json").out)
    costs = [printed[policy]["cost"] for policy in ("corrective", "classical", "predictive")]
    assert costs == pytest.approx([34.58, 12.09, 10.46], abs=0.005)
    assert (printed["corrective"]["limits"], printed["cheapest"]) == ([5, 7], "predictive")


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        ("availability --cycles 1000", ["1104.6", "0.984837", "+/-", "0.980870"]),
        ("availability --evaluate never", ["Never check:", "0.980870"]),
        ("availability --sweep inspection=2,12 --cycles 1000", ["0.984837", "never", "+/-"]),
        ("availability --sweep objective=availability,clean_availability", ["0.958929"]),
        ("limits --evaluate 2.21,3.61 --cycles 1000", ["9.59", "+/-"]),
        ("limits --sweep repair=100,300", ["2.4971, 4.129", "9.44918"]),
    ],
)
def test_tables_and_plots(maintain, tmp_path, arguments, shown):
    outcome = maintain(*arguments.split(), "--jobs", 1, "--plot", tmp_path / "plot.html")
    assert [text for text in shown if text not in outcome.out] == []
    assert "Plotly.newPlot" in (tmp_path / "plot.html").read_text()


def test_a_sweep_as_json(maintain):
    swept = json.loads(maintain("availability", "--sweep", "wait=12,0", "--jobs", 1, "--json").out)
    found = [(case["value"], round(case["availability"], 6)) for case in swept["results"]]
    assert (swept["sweep"], found) == ("wait", [(12, 0.984555), (0, 0.984837)])


def test_a_units_name_stays_text(maintain, tmp_path):
    naming = "breakdown = 7", 'breakdown = 7\nname = "[red]<i>nose"'
    outcome = maintain("limits", "--plot", tmp_path / "plot.html", replacing=naming)
    assert "[red]<i>nose" in outcome.out
    assert "&lt;i&gt;nose" in (tmp_path / "plot.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "replacing", "message"),
    [
        ("availability", ("shape = 8.7", ""), "`shape` from 0.1 to 1000"),
        ("availability", ("shape = 8.7", "shape = 8.7\nmean = 9"), "exactly one of"),
        ("availability", ("shape = 8.7", "sigma = 1"), "for a lognormal time"),
        ("availability", ('"weibull"', '"exponential"'), "has no `shape`"),
        ("availability", ('"weibull"', '"normal"'), "onset.distribution"),
        ("availability", ("corrective = 24", "corrective = -1"), "durations.corrective"),
        ("availability", ("shape = 8.7", 'file = "times.csv"'), "`scale` is fitted"),
        ("availability", ('distribution = "weibull"', ""), "give a `distribution`"),
        ("availability --every 0", ("", ""), "checking every 0"),
        ("availability --evaluate 5;6", ("", ""), "times with commas"),
        ("availability --method best", ("", ""), "global or nelder-mead"),
        ("availability --sweep wait", ("", ""), "KEY=1,2,5"),
        ("availability --cycles 3", ("", ""), "give 1000 to"),
        ("availability --plot plot.png", ("", ""), "end the name with .html"),
        ("limits", ("repair = 100", ""), "unit[1].repair: missing"),
        ("limits", ("rate = 1", "rate = 0"), "unit[1].rate"),
        ("limits", ("rate = 1", "rate = 1e7"), "a life of over"),
        ("limits --evaluate 1,2,3", ("", ""), "each of the 2 units"),
        ("limits --method best", ("", ""), "multistart or gradient"),
        ("limits --sweep unit.3.rate=1", ("", ""), "no such row"),
    ],
)
def test_bad_input_gets_one_message(maintain, arguments, replacing, message):
    outcome = maintain(*arguments.split(), replacing=replacing)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err
