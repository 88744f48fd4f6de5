"""The one line of progress that every slow command shows, on standard error."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO, cast

from host.progress import Task, under_way

QUIET_S = 1.0  # a command that prints as often as this needs no bar
_FRAME_S = 0.2


@contextmanager
def showing_progress() -> Iterator[None]:
    """A command that names no task still shows that it is alive, until it first prints."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    bar = _Bar(sys.stderr)
    threading.Thread(target=bar.run, daemon=True).start()
    out, err = (cast(TextIO, _Sharing(stream, bar)) for stream in (sys.stdout, sys.stderr))
    try:
        with redirect_stdout(out), redirect_stderr(err):
            yield
    finally:
        bar.close()


class _Bar:
    def __init__(self, terminal: TextIO) -> None:
        self._terminal = terminal
        self._lock = threading.RLock()
        self._closed = threading.Event()
        self._start_s = self._printed_s = time.monotonic()
        self._unnamed = [Task("Working")]
        self._mid_line = False
        self._display: Any = None

    def run(self) -> None:
        while not self._closed.wait(_FRAME_S):
            with self._lock:
                tasks = under_way[:] or self._unnamed
                is_quiet = time.monotonic() - self._printed_s >= QUIET_S and not self._mid_line
                if tasks and is_quiet and not self._closed.is_set():
                    self._draw(next((task for task in tasks if task.share is not None), tasks[-1]))
                else:
                    self._erase()

    def make_way(self, text: str) -> None:
        with self._lock:
            self._printed_s, self._unnamed = time.monotonic(), []
            self._mid_line = not text.endswith("\n")
            self._erase()

    def close(self) -> None:
        self._closed.set()
        self.make_way("")

    def _draw(self, task: Task) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        if self._display is None:
            console = Console(file=self._terminal)
            if not console.is_interactive:
                return
            self._display = Live(
                console=console,
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._display.start()
            console.show_cursor()  # or a killed command would leave it hidden
        share = task.share
        line = Table.grid(padding=(0, 1))
        line.add_row(
            Text(task.label),
            ProgressBar(None if share is None else 1, share or 0, width=30),
            "" if share is None else f"{100 * min(share, 1):.0f} %,",
            f"{time.monotonic() - self._start_s:.0f} s",
        )
        self._display.update(line, refresh=True)

    def _erase(self) -> None:
        display, self._display = self._display, None
        if display:
            display.stop()


class _Sharing:
    """A stream that has the bar erased before anything is written."""

    def __init__(self, stream: TextIO, bar: _Bar) -> None:
        self._stream, self._bar = stream, bar

    def write(self, text: str) -> int:
        if text:
            self._bar.make_way(text)
        return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
