"""Progress while a command works, and Ctrl-C at any moment."""

import io
import os
import signal
import sys
import time

import pytest

from host.cli import progress_bar
from host.parallel import in_parallel
from host.progress import progress, under_way, with_progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def wait_for(condition):
    deadline_s = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.005)


def test_progress_goes_to_a_terminals_standard_error_and_makes_way(monkeypatch):
    out, err = io.StringIO(), Terminal()
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress_bar, "QUIET_S", 0)
    monkeypatch.setattr(progress_bar, "_FRAME_S", 0.01)
    monkeypatch.setattr(sys, "stdout", out)
    monkeypatch.setattr(sys, "stderr", err)
    with progress_bar.showing_progress():
        wait_for(lambda: "Working" in err.getvalue())
        with progress("Flying [bold]") as advance_to:
            advance_to(0.25)
            wait_for(lambda: "25 %" in err.getvalue())
        print("{}")
        assert err.getvalue().endswith("\x1b[2K")  # the line is erased
    assert "Flying [bold]" in err.getvalue()
    assert (out.getvalue(), sys.stdout) == ("{}\n", out)


def test_items_count_as_they_are_done():
    assert [under_way[-1].share for _ in with_progress("abcd", 4, "")] == [0, 0.25, 0.5, 0.75]
    assert not under_way


def plainly():
    signal.raise_signal(signal.SIGINT)


def as_numpy_does_in_an_import():
    try:
        plainly()
    except KeyboardInterrupt:
        raise ImportError("the C extensions failed") from None


def in_a_destructor():
    type("Doomed", (), {"__del__": lambda self: plainly()})()
    wait_for(lambda: False)


@pytest.fixture
def ctrl_c_is_heard():
    """A shell's background job starts with it ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("place", ["host.cli.app.build_app", "host.examples.write_examples"])
@pytest.mark.parametrize("press", [plainly, as_numpy_does_in_an_import, in_a_destructor])
def test_ctrl_c_is_clean(cli, mocker, ctrl_c_is_heard, place, press):
    mocker.patch(place, side_effect=lambda *arguments: press())
    outcome = cli("init")
    assert (outcome.code, outcome.out, outcome.err) == (130, "", "Interrupted.\n")


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_workers_leave_ctrl_c_to_the_command(ctrl_c_is_heard):
    def interrupted(case):
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(0.01)
        return case

    assert list(in_parallel(interrupted, range(3), 2)) == [0, 1, 2]
    assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, [])
