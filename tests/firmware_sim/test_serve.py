import subprocess
import sys

from host.flightlog import read_log


def test_a_served_board_takes_the_same_commands(cli, samples, tmp_path):
    (tmp_path / "rest.toml").write_text("duration_s = 60\n[air]\npoints = [[0, 0]]\n")
    command = [sys.executable, "-c", "from host.cli import main; main()", "sim", "--serve"]
    with subprocess.Popen([*command, tmp_path / "rest.toml"], stdout=subprocess.PIPE) as server:
        try:
            port = ("--port", server.stdout.readline().decode().strip())
            assert "verified" in cli("upload", samples / "plan-v1.json", *port).out
            assert "Probe 3: zero" in cli("zero", *port).out
            assert cli("monitor", "--duration", 1, "-o", tmp_path / "log", *port).code == 0
            assert cli("disarm", *port).code == 0
        finally:
            server.terminate()
    assert read_log(tmp_path / "log").samples[-1].states == ["ok"] * 3
