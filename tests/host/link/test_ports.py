import errno
import os
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
import serial

from firmware_sim import Scenario
from firmware_sim.flight import powered_board
from host.errors import BoardError
from host.flashing.procedure import _find_port
from host.flightlog import Gap, read_log
from host.link import Board, record
from host.link.ports import open_port
from host.rig import Rig
from onboard.link.framing import LineReader, frame

EMULATED_ID = "0" * 16


class Stranger:
    """Another Pico with this firmware, which must not get into the log."""

    def __init__(self):
        self.asked, self._reader, self._to_say = 0, LineReader(), b""

    def write(self, data):
        for sequence, _ in self._reader.feed(data):
            self.asked += 1
            self._to_say += frame(0, "E 7 0 10 0 armed 0 0") + frame(1, f"OK {sequence} id=beef")

    def read(self, size):
        said, self._to_say = self._to_say[:size], self._to_say[size:]
        return said

    in_waiting = property(lambda self: len(self._to_say))


class Usb:
    """A pyserial port, and the devices that can be behind its names."""

    def __init__(self, **devices):
        self.devices, self.port = devices, next(iter(devices))
        self.open()

    def open(self):
        if self.port not in self.devices:
            raise serial.SerialException("no such port")
        self._opened = self.devices[self.port]

    def close(self):
        self._opened = None

    def __getattr__(self, name):
        if self._opened is None:
            raise serial.PortNotOpenError
        return getattr(self._opened, name)


def attach(mocker, **ids):
    ports = [SimpleNamespace(device=n, vid=0x2E8A, pid=5, serial_number=i) for n, i in ids.items()]
    mocker.patch("serial.tools.list_ports.comports", return_value=ports)


@pytest.mark.parametrize("usb_tells_ids", [True, False])
def test_a_board_is_found_under_its_new_name(usb_tells_ids, short_plan, tmp_path, mocker):
    at_rest = Scenario(duration_s=60, air={"points": [[0, 0]]})
    with powered_board(at_rest, Rig(), short_plan) as (pico, _):
        usb, stranger = Usb(COM3=pico), Stranger()
        records = record(Board(usb, pico.now_s), tmp_path / "log", 3)
        next(records)
        usb.close()
        usb.devices = {"COM3": stranger, "COM4": pico}
        attach(mocker, COM3="BEEF" * usb_tells_ids, COM4=EMULATED_ID * usb_tells_ids)
        rest = list(records)
    assert (usb.port, stranger.asked) == ("COM4", 0 if usb_tells_ids else 1)
    assert len(rest) > 25
    assert not [each for each in rest if isinstance(each, Gap)]
    assert [event.name for event in read_log(tmp_path / "log").events].count("armed") == 1


def test_flashing_follows_its_own_board_and_takes_no_other(mocker):
    attach(mocker, COM3="BEEF", COM4="CAFE")
    assert _find_port("cafe", "COM3") == "COM4"
    with pytest.raises(OSError, match="no longer attached"):
        _find_port("f00d", "COM3")


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_port_that_another_program_holds_is_called_busy(cli):
    with ExitStack() as stack:
        ends = os.openpty()
        for end in ends:
            stack.callback(os.close, end)
        name = stack.enter_context(open_port(os.ttyname(ends[1]))).port
        result = cli("disarm", "--port", name)
    assert (result.code, f"port {name} is busy" in result.err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ((errno.EBUSY, "Device or resource busy"), "is busy"),
        (
            ("could not open port 'COM3': PermissionError(13, 'Access is denied.', None, 5)",),
            "busy",
        ),
        (("could not open port 'COM3': FileNotFoundError(2, 'Not found.', None, 2)",), "cable"),
        ((errno.EACCES, "Permission denied"), "dialout"),
    ],
    ids=["macOS", "Windows", "absent on Windows", "not in the group"],
)
def test_each_systems_refusal_gets_its_own_mend(arguments, said, mocker):
    mocker.patch("serial.serial_for_url", side_effect=serial.SerialException(*arguments))
    with pytest.raises(BoardError, match=said):
        open_port("COM3")
