import os

import pytest

from host.errors import InputError
from host.maintenance import sweep_setting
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
