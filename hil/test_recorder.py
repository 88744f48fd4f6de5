"""The board's own recording of a short mission at rest, against what it sent at the time."""

from pathlib import Path

import pytest

from host.flightlog import Sample
from host.link import Board, download_flight, list_flights, record


@pytest.mark.usefixtures("plan", "zeroed")
def test_a_downloaded_flight_is_the_one_that_was_flown(board: Board, tmp_path: Path) -> None:
    live = [s for s in record(board, tmp_path / "live.jsonl", 3) if isinstance(s, Sample)]
    board.wait(0.3)  # the recorder takes a beat after the link has sent it
    board.disarm()
    log = download_flight(board, tmp_path / "recorded.jsonl")
    names = [event.name for event in log.events]
    assert "armed" in names and "disarmed" in names
    assert not {"paused", "store_failed"} & set(
        names[names.index("armed") : names.index("disarmed")]
    )
    assert not log.gaps
    recorded = {sample.mission_s: sample for sample in log.samples}
    assert live and {sample.mission_s for sample in live} <= recorded.keys()
    for sent in live:
        kept = recorded[sent.mission_s]
        assert (kept.states, kept.valid, kept.known) == (sent.states, sent.valid, sent.known)
        assert kept.pressures_pa == pytest.approx(sent.pressures_pa, abs=0.5)
    assert list_flights(board)[-1].downloaded
