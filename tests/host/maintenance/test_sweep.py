import json
import os

import pytest

from host.errors import InputError
from host.maintenance import sweep_grid, sweep_setting
from host.maintenance.availability import load_availability
from host.maintenance.limits import load_limits


def cases(model, key, *values):
    return list(sweep_setting(model, key, values, lambda case: case, jobs=1))


@pytest.mark.parametrize("key", ["wait", "durations.wait"])
def test_a_key_may_be_bare_and_changes_nothing_else(examples, key):
    model = load_availability(examples / "availability.toml")
    changed, same = cases(model, key, 6, 0)
    assert (changed.durations.wait, same) == (6, model)


@pytest.mark.parametrize(
    ("key", "rates"),
    [("rate", [3, 3]), ("unit.rate", [3, 3]), ("unit.2.rate", [1, 3]), ("unit[1].rate", [3, 1])],
)
def test_one_row_or_all(examples, key, rates):
    [case] = cases(load_limits(examples / "limits.toml"), key, 3)
    assert [unit.rate for unit in case.unit] == rates


def test_a_bare_key_means_the_setting_that_has_a_value(examples):
    [case] = cases(load_limits(examples / "limits.toml"), "repair", 300)
    assert (case.costs.repair, case.unit[0].repair) == (300, None)


@pytest.mark.parametrize(
    ("key", "values", "message"),
    [
        ("scale", [1], "use onset.scale or delay.scale"),
        ("wiat", [1], "did you mean `wait`"),
        ("durations", [1], "no such setting"),
        (".", [1], "no such setting"),
        ("wait", [1, -1], "sweep of wait at -1: .*durations.wait"),
        ("wait", [], "1 to 1000 values"),
    ],
)
def test_mistakes_are_found_before_anything_is_solved(examples, key, values, message):
    with pytest.raises(InputError, match=message):
        sweep_setting(load_availability(examples / "availability.toml"), key, values, pytest.fail)


def test_cases_run_in_other_processes_and_come_back_in_order(examples, mocker):
    mocker.patch("host.maintenance.sweep.cpu_count", return_value=2)
    model = load_limits(examples / "limits.toml")
    results = sweep_setting(model, "repair", [5, 3, 4], lambda m: (m.costs.repair, os.getpid()))
    repairs, processes = zip(*results, strict=True)
    assert repairs == (5, 3, 4)
    assert os.getpid() not in processes


def test_a_grid_has_every_combination_and_checks_each_as_a_whole(examples):
    model = load_availability(examples / "availability.toml")
    # A lognormal time cannot have the file's shape, so the two changes are valid only together.
    axes = {"onset.distribution": ["lognormal", "gamma"], "onset.shape": [0.5, 2]}
    found = sweep_grid(model, axes, lambda m: (m.onset.distribution, m.onset.shape), jobs=1)
    assert list(found) == [("lognormal", 0.5), ("lognormal", 2), ("gamma", 0.5), ("gamma", 2)]


def test_plan_sweeps_a_grid(cli, examples, tmp_path):
    grid = "--sweep", "costs.degraded=0.01,0.05", "--sweep", "costs.failed=0.05,0.1", "--jobs", 1
    swept = json.loads(cli("plan", examples / "mission.toml", *grid, "--json").out)
    first, *_, last = swept["results"]
    assert (swept["sweep"], len(swept["results"])) == (["costs.degraded", "costs.failed"], 4)
    assert (first["inspections"], first["cost"]) == ([14, 20], pytest.approx(0.7))
    assert last.pop("values") == {"costs.degraded": 0.05, "costs.failed": 0.1}
    assert last == json.loads(cli("plan", examples / "mission.toml", "--json").out)
    shown = cli("plan", examples / "mission.toml", *grid, "--plot", tmp_path / "grid.html")
    assert "9, 14, 17, 20" in shown.out
    assert '"z":[[0.7,' in (tmp_path / "grid.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--sweep steps=20 --sweep steps=10", "given twice"),
        ("--sweep steps=20 --sweep mission.steps=10", "the same setting"),
        ("--sweep steps=20,500 --jobs 1", "sweep of steps at 500: "),
        ("--sweep steps=20 -o plan.json", "does not go with"),
    ],
)
def test_a_sweep_of_plans_that_cannot_be(cli, examples, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    outcome = cli("plan", examples / "mission.toml", *options.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
