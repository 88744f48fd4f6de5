import json

import pytest

from host.errors import InputError
from host.maintenance.quality import (
    decision_tree,
    evaluate_policy,
    load_policy,
    save_policy,
    simulate_policy,
)


def test_a_saved_policy_is_the_same_policy(best, tmp_path):
    for policy in best.values():
        save_policy(policy, tmp_path / "policy.json")
        loaded = load_policy(tmp_path / "policy.json")
        assert repr(loaded) == repr(policy)
        assert evaluate_policy(loaded) == pytest.approx(policy.cost, rel=1e-12)
        assert simulate_policy(loaded, runs=500) == simulate_policy(policy, runs=500)
        assert decision_tree(loaded, 4) == decision_tree(policy, 4)


def test_version_1_still_loads(samples):
    policy = load_policy(samples / "quality-policy-v1.json")
    assert evaluate_policy(policy) == pytest.approx(policy.cost, rel=1e-6)


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (["version"], 2, "newer pitotwatch"),
        (["format"], "pitotwatch-plan", "not a policy"),
        (["period"], 1.5, "multiple of `time_step`"),
        (["period"], 4, "`plans` needs 2 entries"),
        (["plans", 0], [], "damaged"),
        (["plans", 0, 1], [], "damaged"),
        (["plans", 0, 0, 0], [1, 1], "damaged"),
        (["plans", 0, 0, 0, 0], 7, "damaged"),
        (["plans", 0, 0, 0, 1], 99, "damaged"),
        (["plans", 0, 0, 0, 1], -1, "damaged"),
    ],
)
def test_a_damaged_file_is_refused(samples, tmp_path, place, value, message):
    part = data = json.loads((samples / "quality-policy-v1.json").read_text())
    for key in place[:-1]:
        part = part[key]
    part[place[-1]] = value
    (tmp_path / "bad.json").write_text(json.dumps(data))
    with pytest.raises(InputError, match=f"bad.json.*{message}"):
        load_policy(tmp_path / "bad.json")


def test_the_tree_merges_readings_that_act_alike(best):
    assert decision_tree(best["P1"], 1).splitlines() == [
        "New unit: at age 2, check with quality 6",
        "|- reads 1-3 (under 3): keep; at age 4, check with quality 6",
        "`- reads 4-6 (3 or more): replace",
    ]
