"""A rig in still air takes a plan and a zero, arms, and reports every sensor near zero."""

from pathlib import Path

import numpy as np
import pytest

from host.cli import main
from host.flightlog import read_log
from host.link import connect
from host.schedule import Mission, plan_inspections, save_plan


def test_from_upload_to_log(port: str, tmp_path: Path) -> None:
    with connect(port) as board:
        probes = int(board.identity["probes"])
    mission = Mission(10, 0.3, 0.7, 0.05, 0.1, 0.2, 4, np.zeros((11, probes)))
    plan, log = str(tmp_path / "plan.json"), str(tmp_path / "log.jsonl")
    save_plan(plan_inspections(mission), plan)
    monitor = ["monitor", "--duration", "2", "-o", log]
    for command in (["disarm"], ["upload", plan], ["zero"], monitor, ["disarm"]):
        with pytest.raises(SystemExit) as stopped:
            main([*command, "--port", port])
        assert not stopped.value.code, command
    last = read_log(log).samples[-1]
    assert last.states == ["ok"] * probes
    assert all(pressure is not None and abs(pressure) < 10 for pressure in last.pressures_pa)
