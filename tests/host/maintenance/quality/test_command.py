import json

import pytest


@pytest.fixture
def short(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (examples / "quality.toml").read_text("utf-8").replace("horizon = 30", "horizon = 12")
    (tmp_path / "short.toml").write_text(text, "utf-8")
    return tmp_path / "short.toml"


@pytest.fixture
def quality(cli, short):
    return lambda *options: cli("maintain", "quality", short, *options)


def test_json_has_the_fixed_keys(cli, examples):
    result = json.loads(cli("maintain", "quality", examples / "quality.toml", "--json").out)
    assert [result[name]["period"] for name in ("P", "P1", "P2", "P3")] == [1, 2, 2, 1]
    assert 0.997 * 456.11 < result["P"]["lower_bound"] < result["P"]["cost"] < 456.115


def test_the_table_the_tree_and_the_plot(quality, tmp_path):
    outcome = quality("--runs", 1000, "--plot", "plot.html")
    assert (outcome.code, outcome.err) == (0, "")
    assert all(part in outcome.out for part in ("Lower bound", "+/-", "New unit: at age"))
    assert "Cost at each period" in (tmp_path / "plot.html").read_text("utf-8")


def test_a_saved_policy_is_priced_again_and_swept(quality):
    solved = json.loads(quality("--policy", "p2", "-o", "p.json", "--json").out)["P2"]
    swept = quality("--evaluate", "p.json", "--sweep", "shape=1,2", "--jobs", 1, "--json")
    same, faster = (result["P2"] for result in json.loads(swept.out)["results"])
    assert same["cost"] == pytest.approx(solved["cost"])
    assert faster["cost"] > same["cost"]
    assert "lower_bound" not in faster
    assert (
        "`states` is 5 for the policy" in quality("--evaluate", "p.json", "--sweep", "states=4").err
    )


def test_adapting_the_quality_pays_most_where_middling_checks_are_cheap(quality, tmp_path):
    swept = quality("--sweep", "cost_shape=0.1,5", "--jobs", 1, "--json", "--plot", "s.html")
    cheap, dear = (r["P3"]["cost"] - r["P"]["cost"] for r in json.loads(swept.out)["results"])
    assert cheap > dear >= 0
    assert "Saving over P1" in (tmp_path / "s.html").read_text("utf-8")


def test_a_grid_gives_the_changes_of_cost_and_their_correlations(quality):
    grid = "--sweep", "cost_shape=0.1,5", "--sweep", "downtime=25", "--jobs", 1, "--period", 2
    swept = json.loads(quality(*grid, "--compare", "p2,p1", "--json").out)
    cheap = swept["results"][0]
    change = 100 * (cheap["P2"]["cost"] / cheap["P1"]["cost"] - 1)
    assert cheap["differences_percent"] == {"P1 to P2": pytest.approx(change)}
    assert change < 0
    correlations = {"cost_shape": pytest.approx(1), "downtime": None}
    assert swept["correlations"] == {"P1 to P2": correlations}
    assert f"{change:.2f}" in quality(*grid, "--compare", "P1,P2").out


def test_a_gap_that_is_not_met_is_reported(quality, mocker):
    mocker.patch("host.maintenance.quality.search._MAX_EFFORT", 0)
    outcome = quality("--policy", "P", "--period", 1, "--gap", 1e-4, "--json")
    assert json.loads(outcome.out)["P"]["gap"] > 1e-4
    assert "warning: P is only known to be within" in outcome.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--period", 1.5], "multiple of `time_step`"),
        (["--period", "nan"], "multiple of `time_step`"),
        (["--quality", 7], "short.toml: quality 7: give a whole number from 1 to 6"),
        (["--threshold", 0], "from 1 to 6"),
        (["--policy", "P4"], "choose among"),
        (["--gap", 3], "0.003 for 0.3 %"),
        (["--runs", 1], "give 2 to"),
        (["-o", "short.toml"], "overwrite"),
        (["--plot", "plot.png"], ".html"),
        (["--evaluate", "short.toml"], "not valid JSON"),
        (["--evaluate", "p.json", "--period", 1], "does not go with"),
        (["--sweep", "states=2,3", "-o", "p.json"], "does not go with"),
    ],
)
def test_bad_options(quality, options, message):
    outcome = quality(*options)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("states = 5", "states = 21", "states"),
        ("states = 5", "states = 1", "states"),
        ("horizon = 12", "horizon = 8000", "time_step = 160"),
        ("horizon = 12", "horizon = 12.5", "whole steps"),
        ("[0, 0.125", "[1, 0.125", "sort them"),
        ("rate = 1", "rate = 1e6", "check its units"),
    ],
)
def test_bad_files(quality, short, old, new, message):
    short.write_text(short.read_text("utf-8").replace(old, new), "utf-8")
    outcome = quality()
    assert outcome.code == 2
    assert "short.toml" in outcome.err
    assert message in outcome.err
