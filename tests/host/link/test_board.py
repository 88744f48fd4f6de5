import json
import shutil
from contextlib import contextmanager

import pytest

from firmware_sim import Scenario
from firmware_sim.emulator import EmulatedPort
from firmware_sim.interpreter import has_micropython
from firmware_sim.tape import Tape
from host.errors import BoardError, InputError
from host.flightlog import read_log
from host.flightlog.storage import LogWriter
from host.link import Board, record
from host.rig import Rig, load_rig
from onboard.rig import default_rig


@pytest.fixture
def power_on(tmp_path):
    @contextmanager
    def board():
        tape = Tape(Scenario(duration_s=60, air={"points": [[0, 0]]}), Rig())
        with EmulatedPort(tape, Rig(), tmp_path, 1, has_micropython()) as port:
            yield Board(port, port.now_s)

    return board


def test_both_ends_have_the_same_default_rig():
    assert Rig().for_board() == default_rig()


def test_a_refused_or_interrupted_upload_leaves_the_old_plan(power_on, short_plan):
    with power_on() as board:
        board.upload(short_plan)
        stored = board.download("plan")
        with pytest.raises(BoardError, match="for 2 probes"):
            board.upload(short_plan.model_copy(update={"initial_levels": (0, 0)}))
        board._session.request("PUT plan 0 e30=")
        with pytest.raises(BoardError, match="did not arrive whole"):
            board._session.request("COMMIT plan 1234abcd")
    with power_on() as board:
        assert board.download("plan") == stored


def test_a_mission_needs_a_zero_and_outlives_a_power_cut(power_on, short_plan):
    with power_on() as board:
        board.upload(short_plan)
        with pytest.raises(BoardError, match="no zero"):
            board.arm()
        board.zero()
        board.arm()
        zeros = board.status()["zeros_cpa"]
    with power_on() as board:
        assert (board.status()["armed"], board.status()["zeros_cpa"]) == ("1", zeros)
        with pytest.raises(BoardError, match="is armed"):
            board.zero()


def test_version_1_of_the_flash_opens(power_on, samples, tmp_path):
    shutil.copytree(samples / "flash-v1", tmp_path, dirs_exist_ok=True)
    with power_on() as board:
        assert (board.status()["armed"], board.status()["looks_left"]) == ("1", "11")
        assert json.loads(board.download("rig")) == default_rig()
        board.disarm()
        board.renew_reference()
        assert board.status()["looks_left"] == "12"


def test_version_1_of_the_log_opens_even_when_cut(samples, tmp_path):
    whole = read_log(samples / "log-v1.jsonl")
    (tmp_path / "cut").write_bytes((samples / "log-v1.jsonl").read_bytes()[:-20])
    cut = read_log(tmp_path / "cut")
    assert (whole.refused_lines, cut.refused_lines) == (0, 1)
    assert cut.samples == whole.samples[:-1] != []
    with pytest.raises(InputError, match="never overwrites"), LogWriter(tmp_path / "cut"):
        pass


def test_a_missing_port(cli, samples, tmp_path):
    result = cli("upload", samples / "plan-v1.json", "--port", tmp_path / "ttyACM9")
    assert (result.code, result.err.count("\n")) == (2, 1)


def test_the_example_rig_is_the_default(examples):
    assert load_rig(examples / "rig.toml") == Rig()


def test_a_rig_with_two_sensors_in_one_place(tmp_path):
    (tmp_path / "rig.toml").write_text("[[probe]]\nchannel = 3\n")
    with pytest.raises(InputError, match="probe 1 and the reference share an address"):
        load_rig(tmp_path / "rig.toml")


def test_recording_goes_on_after_the_port_has_vanished(power_on, short_plan, tmp_path, mocker):
    with power_on() as board:
        board.upload(short_plan)
        board.zero()
        records = record(board, tmp_path / "log", 2)
        next(records)
        port = board._session._port
        reopened = mocker.patch.object(port, "open", create=True)
        unplugged = mocker.patch.object(port, "read", side_effect=OSError)
        closed = mocker.patch.object(port, "close")
        reopened.side_effect = lambda: (mocker.stop(unplugged), mocker.stop(closed))
        assert len(list(records)) > 15
        reopened.assert_called_once()


def test_version_2_of_the_log_opens(samples):
    log = read_log(samples / "log-v2.jsonl")
    assert (log.header.version, log.refused_lines) == (2, 0)
    assert (log.samples[-1].static_pa, log.samples[-1].next_look_s) == (101_325, 135)
