"""Boards to flash."""

import os
import select
import subprocess
import sys
import threading

import pytest

from firmware_sim import interpreter


@pytest.fixture
def bare_interpreter(tmp_path):
    """The port of MicroPython's own REPL, with `tmp_path` as its flash."""
    if not interpreter.has_micropython():
        pytest.skip("no MicroPython for this platform")
    pty, tty = pytest.importorskip("pty"), pytest.importorskip("tty")
    (inner, console), (outer, port) = pty.openpty(), pty.openpty()
    for end in (console, port):
        tty.setraw(end)
    launcher = [sys.executable, "-c", "import micropython; micropython.main()"]
    process = subprocess.Popen(launcher, stdin=console, stdout=console, cwd=tmp_path)
    prompt = b""
    while not prompt.endswith(b">>> "):
        prompt += os.read(inner, 1000)

    def relay():
        while process.poll() is None:
            for end in select.select([inner, outer], [], [], 0.1)[0]:
                os.write(outer if end == inner else inner, os.read(end, 4096))

    thread = threading.Thread(target=relay)
    thread.start()
    yield os.ttyname(port)
    process.kill()
    thread.join()
    for end in (inner, console, outer, port):
        os.close(end)
