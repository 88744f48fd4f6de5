"""The port under test: the one named with --port, or else a served emulator."""

import subprocess
import sys
from collections.abc import Iterator

import pytest


@pytest.fixture(scope="session")
def port(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory) -> Iterator[str]:
    if named := request.config.getoption("--port", None):
        yield named
        return
    scenario = tmp_path_factory.mktemp("rig") / "rest.toml"
    scenario.write_text("duration_s = 60\n[air]\npoints = [[0, 0]]\n")
    command = [sys.executable, "-c", "from host.cli import main; main()", "sim", "--serve"]
    with subprocess.Popen([*command, scenario], stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout is not None
        yield server.stdout.readline().strip()
        server.terminate()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--port", help="Serial port of a rig in still air. Its plan is replaced.")
