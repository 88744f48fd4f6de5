import pytest

from firmware_sim import Scenario, fly
from tests.firmware_sim.stories import MANOEUVRE


@pytest.fixture
def flown(short_plan):
    plan = short_plan.model_copy(update={"duration_min": 1.5})  # the first look is at 44.5 s

    def run(*faults, air=MANOEUVRE, **settings):
        return fly(Scenario(seed=2, duration_s=50, air=air, fault=faults, **settings), plan)

    return run
