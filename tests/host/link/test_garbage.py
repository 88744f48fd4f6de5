"""Lines whose checksum is right and whose words are not, at both ends of the link."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from firmware_sim import Scenario
from firmware_sim.flight import powered_board
from host.errors import BoardError
from host.flightlog.storage import LogWriter
from host.link import Board
from host.link.recorder import Recorder
from host.rig import Rig

WORD = st.one_of(
    st.text(st.characters(min_codepoint=33, max_codepoint=126), min_size=1, max_size=9),
    st.integers(-(2**70), 2**70).map(str),
    st.sampled_from(["plan", "rig", "0", "1", "e30=", "-", "1,2,3,4", "ooo"]),
)
COMMAND = st.sampled_from(["PUT", "COMMIT", "GET", "CLOCK", "EVENTS", "GAINS", "REPLACED", "X"])


@pytest.fixture(scope="module")
def board(short_plan):
    scenario = Scenario(duration_s=60, air={"points": [[0, 0]]})
    with powered_board(scenario, Rig(), short_plan) as (port, _):
        yield Board(port, port.now_s)


@settings(max_examples=200)
@given(command=COMMAND, words=st.lists(WORD, max_size=3))
def test_the_board_answers_anything_and_stays_up(board, command, words):
    before = board.status()
    try:
        board._session.request(" ".join([command, *words]))
    except BoardError as error:
        assert "refused" in str(error)
    after = board.status()
    assert (after["boot"], after["plan"]) == (before["boot"], before["plan"])


@pytest.fixture(scope="module")
def recording(short_plan):
    scenario = Scenario(duration_s=60, air={"points": [[0, 0]]})
    with powered_board(scenario, Rig(), short_plan) as (port, _):
        board = Board(port, port.now_s)
        recorder = Recorder(board, LogWriter(None))
        board.wait(0.3)
        yield recorder, board._session, [w for w in board._session.unprompted if w[0] == "T"][-1]


@given(cut=st.integers(1, 12), word=st.sampled_from(["x", "1.5", "1,,2", "--1", "ooq"]))
def test_the_host_counts_a_malformed_record_and_goes_on(recording, cut, word):
    recorder, session, telemetry = recording
    before = session.lines_damaged
    session.unprompted += [telemetry[:cut], [*telemetry[:cut], word, *telemetry[cut + 1 :]]]
    recorder.poll()
    assert session.lines_damaged == before + 2
