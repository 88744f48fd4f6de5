import json
import shutil

import pytest

MISSIONS = {"mission.toml": 1.05, "empirical-mission.toml": 1.44563}


@pytest.fixture
def plan(cli, examples, tmp_path):
    """Plans a mission of the examples, with each line of its table changed."""

    def run(mission, change, *options):
        lines = (examples / "increments.csv").read_text().splitlines()
        changed = [change(row, line.partition(",")[2]) for row, line in enumerate(lines)]
        (tmp_path / "increments.csv").write_text("\n".join(changed))
        return cli("plan", shutil.copy(examples / mission, tmp_path), *options)

    return run


@pytest.mark.parametrize("mission", MISSIONS)
@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("remarks", lambda row: {5: "rain", 9: "n/a"}.get(row, "")),
        ("steps", str),
        ("schritt", str),
        ("time (min)", lambda row: 5 * row),
    ],
)
def test_a_column_that_is_not_wear_is_passed_over_and_named(plan, mission, name, cell):
    outcome = plan(mission, lambda row, wear: f"{cell(row) if row else name},{wear}", "--json")
    result = json.loads(outcome.out)
    assert result["cost"] == pytest.approx(MISSIONS[mission], abs=1e-5)
    assert result["notes"][0].endswith(f"passed over {name}.")


@pytest.mark.parametrize("mission", MISSIONS)
def test_a_slip_in_a_column_of_wear_is_still_refused(plan, mission):
    outcome = plan(mission, lambda row, wear: "note," + ("0,O.1,0" if row == 12 else wear))
    assert "line 13, column sensor_2: 'O.1' must be a number" in outcome.err


def test_a_path_must_be_in_the_order_of_its_times(plan):
    outcome = plan("mission.toml", lambda row, wear: f"{100 - row if row else 'time'},{wear}")
    assert "line 3, column time: does not rise" in outcome.err


def test_a_column_of_times_never_stands_in_for_a_missing_probe(plan):
    outcome = plan("mission.toml", lambda row, wear: f"{row or 'time'},{wear.rpartition(',')[0]}")
    assert "has 2 probes" in outcome.err
