"""A rig in still air. These tests take a new zero and move the reference; they spend no looks."""

import time
from itertools import pairwise
from pathlib import Path
from statistics import median

import pytest

from host.errors import BoardError
from host.flightlog import read_log
from host.link import Board, record
from host.preflight import check
from host.schedule import Plan
from onboard import VERSION


def test_the_firmware_is_this_version(board: Board) -> None:
    assert board.identity["firmware"] == VERSION


def test_zeroed_and_with_a_plan_it_is_go(board: Board, plan: Plan) -> None:
    assert None not in board.zero()
    assert [f for f in check(board, plan).findings if f.verdict == "no-go"] == []


def test_a_refused_plan_leaves_the_old_one(board: Board, plan: Plan) -> None:
    stored = board.download("plan")
    with pytest.raises(BoardError, match="probes"):
        board.upload(plan.model_copy(update={"initial_levels": (0,) * (plan.probes % 7 + 1)}))
    assert board.download("plan") == stored


def test_noise_on_the_link_is_counted_and_harmless(board: Board) -> None:
    before = board.status()
    board._session._send(bytes(range(32, 256)) * 4 + b"\n1 ARM*00000000\n")
    after = board.status()
    assert (after["boot"], after["armed"]) == (before["boot"], "0")
    assert int(after["refused_lines"]) >= int(before["refused_lines"]) + 2


@pytest.mark.usefixtures("plan")
def test_a_mission_at_rest(board: Board, tmp_path: Path) -> None:
    board.zero()
    used = board.status()["looks_used"]
    board.arm()
    board.inspect()  # it must wait for faster air
    assert list(record(board, tmp_path / "log.jsonl", 4))
    with pytest.raises(BoardError, match="is armed"):
        board.zero()
    log = read_log(tmp_path / "log.jsonl")
    periods_s = [later.time_s - sample.time_s for sample, later in pairwise(log.samples)]
    assert median(periods_s) == pytest.approx(1 / log.header.rig["telemetry_hz"], rel=0.05)
    assert not any(sample.valid or sample.reference_out for sample in log.samples)
    assert set(log.samples[-1].states) == {"ok"}
    assert all(pa is not None and abs(pa) < 10 for pa in log.samples[-1].pressures_pa)
    assert board.status()["looks_used"] == used


@pytest.mark.usefixtures("plan")
def test_a_host_that_stops_reading_does_not_stop_the_mission(board: Board) -> None:
    board.arm()
    before = board.status()
    time.sleep(3)  # three times the watchdog's patience
    after = board.status()
    assert (after["boot"], after["armed"]) == (before["boot"], "1")
    assert int(after["mission_ms"]) > int(before["mission_ms"]) + 1000
