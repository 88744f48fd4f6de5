import numpy as np
import pytest

from host.errors import InputError
from host.schedule import load_mission, plan_inspections
from host.schedule.flights import simulated_terms

LAW = "shape_per_min = [0.5, 1, 6]\nrate = [40, 25, 30]\npower = [2, 1.5, 0.6]\nage_min = [4, 0, 1]"


@pytest.fixture
def write(tmp_path):
    def write(law=LAW):
        (tmp_path / "mission.toml").write_text(
            "[mission]\nduration_min = 6\nsteps = 12\n[thresholds]\ndegraded = 0.3\nfailed = 0.7\n"
            "[costs]\ndegraded = 0.05\nfailed = 0.1\n"
            "[reference]\nwear_per_inspection = 0.001\nwear_limit = 0.004\n"
            f'[degradation]\nmodel = "gamma"\ninitial = [0.1, 0, 0.2]\n{law}'
        )
        return tmp_path / "mission.toml"

    return write


def test_each_probe_wears_by_its_own_law_from_its_own_age(write):
    mission, minutes = load_mission(write()), np.arange(13)[:, None] / 2
    power, age = np.array([2, 1.5, 0.6]), np.array([4, 0, 1])
    wanted = [0.1, 0, 0.2] + ((age + minutes) ** power - age**power) * [0.5 / 40, 1 / 25, 6 / 30]
    assert mission.levels == pytest.approx(wanted)
    drawn = mission.draw_levels(np.random.default_rng(0), 4000).mean(axis=1).T
    assert drawn == pytest.approx(wanted, abs=0.01)


@pytest.mark.parametrize("method", ["periodic", "ga", "exact", "adaptive"])
def test_every_method_prices_ageing_wear_as_it_is_flown(write, method, mocker):
    mocker.patch("host.schedule.planner._MOST_PRICING_FLIGHTS", 20_000)
    mission = load_mission(write())
    plan = plan_inspections(mission, method)
    policy = plan.rule or plan.inspections
    flown = simulated_terms(mission, policy, 10_000, np.random.default_rng(1)).mean(axis=1)
    assert list(plan.cost_terms.values()) == pytest.approx(flown, rel=0.03)


def test_a_power_near_one_plans_as_steady_wear_does(write):
    laws = ("shape = 1\nrate = 20" + more for more in ("", "\npower = 1.000001\nage_steps = 3"))
    steady, ageing = (plan_inspections(load_mission(write(law))) for law in laws)
    assert ageing.inspections == steady.inspections
    assert ageing.cost == pytest.approx(steady.cost, rel=1e-4)


@pytest.mark.parametrize(
    ("law", "words"),
    [
        ("shape_per_min = 1\npower = 2", "`power` needs `age_min`"),
        ("shape = 1\npower = 2\nage_min = 3", "give `age_steps`"),
        ("shape = 1\npower = [2, 2]\nage_steps = 3", "one for each probe"),
        ("shape = 1\npower = 9\nage_steps = 1e8", "check their units"),
    ],
)
def test_an_age_that_cannot_be_used_is_refused(write, law, words):
    with pytest.raises(InputError, match=words):
        load_mission(write("rate = 20\n" + law))
