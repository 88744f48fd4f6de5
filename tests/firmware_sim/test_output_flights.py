"""The output of the whole emulated board."""

import numpy as np
import pytest
from pymavlink.dialects.v20 import common as mavlink

from firmware_sim import Scenario, fly
from firmware_sim.flight import powered_board
from hil.msp import decode
from host.errors import InputError
from host.link import Board, record
from host.rig import Rig, load_rig
from host.rig.rig import rig_from_board
from tests.firmware_sim.stories import ALL, MANOEUVRE, fault

OUTPUT = {"protocol": "msp"}


def test_it_sends_from_power_on_and_is_silent_exactly_while_the_airspeed_is_unknown(short_plan):
    ice = fault("gain", ALL, 15, ramp_s=0.5, value=0.05)
    scenario, stream = Scenario(seed=2, duration_s=20, air=MANOEUVRE, fault=[ice]), bytearray()
    log = fly(scenario, short_plan, Rig(output=OUTPUT), on_output=stream.extend)
    frames = decode(stream)
    sent_s = np.array([frame.time_ms / 1000 for frame in frames])
    assert len(stream) == 20 * len(frames) and sent_s[0] < 0.11
    assert np.median(np.diff(sent_s[sent_s < 3])) == pytest.approx(0.02)  # while it zeroes
    assert {sample.known for sample in log.samples} == {True, False}
    for sample in log.samples:
        decided_s = sample.time_s + 0.02  # a beat's verdict comes in the next turn
        nearest = int(np.argmin(abs(sent_s - decided_s)))
        assert (abs(sent_s[nearest] - decided_s) < 0.005) == sample.known
        if sample.valid and not 15 < sample.time_s < 15.5:
            assert frames[nearest].airspeed_mps == pytest.approx(sample.true_mps, abs=0.6)


def test_a_program_on_the_aiding_uart_takes_the_emulated_autopilots_place(short_plan, tmp_path):
    ours, heard, turns = mavlink.MAVLink(None, 1, 1), bytearray(), iter(range(10**6))

    def autopilot(sent):
        heard.extend(sent)
        time_ms = 20 * next(turns)
        messages = [
            ours.heartbeat_encode(1, 3, 0, 0, 3),
            ours.gps_raw_int_encode(1000 * time_ms, 3, 0, 0, 0, 80, 80, 500, time_ms // 9, 12),
            ours.global_position_int_encode(time_ms, 0, 0, 0, 0, 500, 0, 0, 0),
        ]
        return b"" if time_ms % 200 else b"".join(message.pack(ours) for message in messages)

    still = Scenario(duration_s=5, air={"points": [[0, 0]]})
    rig = Rig(aiding={"source": "mavlink", "arm_with_autopilot": False})
    with powered_board(still, rig, short_plan, taps={"aiding": autopilot}) as (port, _):
        *_, last = record(Board(port, port.now_s), tmp_path / "log", 4)
    assert last.ground_speed_mps == pytest.approx(5, abs=0.1)
    assert "COMMAND_LONG" in {message.get_type() for message in ours.parse_buffer(heard)}


def test_uart_needs_a_rig_with_an_output(cli, examples, tmp_path):
    result = cli("sim", examples / "bench.toml", "--uart", tmp_path / "out.bin")
    assert result.code == 2 and "[output]" in result.err


def test_a_rig_with_an_output_has_a_version_that_older_firmware_refuses():
    for rig in (Rig(output=OUTPUT), Rig(alarm_pin=16)):
        assert rig.for_board()["version"] >= 3
        assert rig_from_board(rig.for_board(), "").for_board() == rig.for_board()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("tx_pin = 4\nrx_pin = 5", "belongs to a bus"),
        ("tx_pin = 2", "one UART"),
        ('tx_pin = 20\nrx_pin = 21\n[aiding]\nsource = "ubx"', "the aiding and the output"),
    ],
)
def test_pins_that_cannot_serve_are_refused(tmp_path, text, words):
    (tmp_path / "rig.toml").write_text(f'[output]\nprotocol = "msp"\n{text}')
    with pytest.raises(InputError, match=words):
        load_rig(tmp_path / "rig.toml")
