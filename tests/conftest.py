import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from host.cli import main
from host.schedule import load_mission, plan_inspections

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Runs a command in this process, as `pitotwatch` would."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Outcome(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parent.parent / "examples"


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("PITOTWATCH_REAL_DATA")
    if not folder:
        pytest.skip("set PITOTWATCH_REAL_DATA to the folder of public recordings")
    return Path(folder)


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).parent / "samples"


@pytest.fixture(scope="session")
def short_plan(examples):
    return plan_inspections(load_mission(examples / "short-mission.toml"))


@pytest.fixture(scope="session")
def watch_plan(examples):
    return plan_inspections(load_mission(examples / "watch-mission.toml"))


@pytest.fixture(scope="session")
def plan_with_a_rule(examples):
    return plan_inspections(load_mission(examples / "gamma-mission.toml"), "adaptive")
