"""The ground velocity of a rig at rest, from a receiver or an autopilot that has a fix."""

from pathlib import Path

import pytest

from hil.bench import rig_with
from host.flightlog import Sample
from host.link import Board, record

_LONGEST_WAIT_S = 60  # a receiver that starts cold needs about half of it
_STEADY_S = 2


@pytest.mark.usefixtures("plan", "zeroed")
def test_a_steady_fix_says_that_the_rig_is_at_rest(board: Board, tmp_path: Path) -> None:
    rig_with(board, "aiding")
    fixed: list[Sample] = []
    for sample in record(board, tmp_path / "log.jsonl", _LONGEST_WAIT_S):
        if isinstance(sample, Sample) and (fixed or sample.aiding != "no_fix"):
            fixed.append(sample)
            if sample.time_s - fixed[0].time_s > _STEADY_S:
                break
    assert fixed, "no fix; check the wires, and give the antenna a view of the sky"
    assert all(sample.aiding in ("learning", "agrees") for sample in fixed)
    assert all(s.ground_speed_mps is not None and s.ground_speed_mps < 1.5 for s in fixed)
