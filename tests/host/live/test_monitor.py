import signal
import socket
import subprocess
import sys

import pytest
from pymavlink.dialects.v20 import common
from rich.console import Console

from firmware_sim.served import served
from host.flightlog import Event, Sample, read_log
from host.link import connect
from host.live.view import View
from host.schedule import save_plan


@pytest.fixture(scope="module")
def port(tmp_path_factory, short_plan):
    folder = tmp_path_factory.mktemp("wind")
    (folder / "wind.toml").write_text("duration_s = 60\n[air]\npoints = [[0, 25]]")
    save_plan(short_plan, folder / "plan.json")
    with served(folder / "wind.toml", "--plan", folder / "plan.json") as url:
        yield url


def test_a_killed_monitor_leaves_its_log_and_the_next_joins_the_flight(cli, port, tmp_path):
    command = [sys.executable, "-m", "host.cli", "monitor", "--port", port, "-o", tmp_path / "one"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as monitor:
        lines = (line for line in monitor.stdout if "m/s valid" in line)
        shown_s = [float(next(lines).split()[0]) for _ in range(2)]
        monitor.send_signal(getattr(signal, "SIGKILL", signal.SIGTERM))
    first = read_log(tmp_path / "one")
    assert first.samples[-1].time_s >= shown_s[-1] - 0.05
    assert cli("inspect", "--port", port).code == 0
    with connect(port) as board:
        while board.status()["looks_used"] == "0":
            board.wait(0.2)
    result = cli("monitor", "--port", port, "-o", tmp_path / "two", "--duration", 1.5)
    second = read_log(tmp_path / "two")
    armed_s = [log.samples[0].time_s - log.samples[0].mission_s for log in (first, second)]
    assert armed_s[0] == pytest.approx(armed_s[1], abs=0.01)
    assert "look_started requested" in result.out  # it happened while no one was recording
    assert "\x1b" not in result.out


def test_airspeeds_reach_a_ground_station(cli, port, tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as station:
        station.bind(("127.0.0.1", 0))
        station.settimeout(5)
        url = f"udpout:127.0.0.1:{station.getsockname()[1]}"
        cli("monitor", "--port", port, "-o", tmp_path / "log", "--duration", 1, "--mavlink", url)
        parser = common.MAVLink(None)
        beat, *speeds = (parser.parse_char(station.recv(300)) for _ in range(5))
    sample = read_log(tmp_path / "log").samples[0]
    assert beat.get_type() == "HEARTBEAT"
    assert [(m.get_msgId(), m.id, m.flags) for m in speeds] == [(295, n, 2) for n in range(4)]
    assert speeds[0].airspeed == pytest.approx(sample.airspeed_mps)
    assert speeds[1].raw_press == pytest.approx(sample.pressures_pa[0] / 100)


def test_a_mavlink_url_is_never_taken_for_a_file(cli, port, tmp_path):
    result = cli(
        "monitor", "--port", port, "-o", tmp_path / "log", "--mavlink", tmp_path / "x.tlog"
    )
    assert (result.code, list(tmp_path.iterdir())) == (2, [])


def test_the_served_emulator_hangs_up_on_a_browser(port):
    with socket.create_connection(("127.0.0.1", int(port.rpartition(":")[2])), 5) as browser:
        browser.sendall(b"POST / HTTP/1.1\r\n\r\n")
        assert any(not browser.recv(4096) for _ in range(20))


def test_the_view_shows_everything_and_no_stale_airspeed(mocker):
    session = mocker.Mock(now_s=lambda: 0, lines_heard=99, lines_lost=1, lines_damaged=1)
    view, console = View(session, 2, "[red]flight.jsonl"), Console(width=80)
    readings = [245.0, None, 0.0], [0.25, 0, 0], [0.41, 0]
    sample = Sample(70, 65, None, 20, True, False, 3, ["degraded", "suspect"], *readings, 155)
    view.show([Event(69, 64, "suspected", 2, "missing"), sample])

    def screen():
        with console.capture() as captured:
            console.print(view)
        return " ".join(captured.get().split())

    for text in (
        "[red]flight.jsonl Airspeed 20.0 m/s VALID",
        "1 245.0 20.0 0.41 0.25 degraded 2 - - 0.00 0.00 suspect",
        "Next inspection in 1:30 Looks left 3 Link 99.0 %",
        "suspected probe 2 missing",
    ):
        assert text in screen()
    session.now_s = lambda: 4
    assert "NO DATA for 4 s" in screen()
    assert "VALID" not in screen()
