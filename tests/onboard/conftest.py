import importlib
import sys

import pytest

from firmware_sim.board.clock import Clock


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def driver(mocker, clock):
    """Imports a module of `onboard.drivers`, with the emulator's clock as its `time`."""
    mocker.patch.dict(sys.modules, machine=mocker.Mock())

    def load(name):
        module = importlib.import_module(f"onboard.drivers.{name}")
        mocker.patch.object(module, "time", clock, create=True)
        return module

    return load
