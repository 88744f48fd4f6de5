"""Work shared among processes that leave Ctrl-C to the one that started them."""

import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TypeVar

import joblib

Case = TypeVar("Case")
Result = TypeVar("Result")


def in_parallel(
    solve: Callable[[Case], Result], cases: Iterable[Case], jobs: int
) -> Iterator[Result]:
    """Yields in the cases' order. `jobs` of -1 is one for each core. Stopping ends the workers."""
    if joblib.effective_n_jobs(jobs) == 1:
        yield from map(solve, cases)
        return
    with ExitStack() as stack:
        with _starting_workers():
            tasks = map(joblib.delayed(solve), cases)
            results = joblib.Parallel(jobs, return_as="generator")(tasks)
            stack.callback(_abandon, results.close)
        for result in results:  # noqa: UP028 (`yield from` would close it, with the warning)
            yield result


def _abandon(close: Callable[[], None]) -> None:
    with warnings.catch_warnings(action="ignore"):  # joblib warns of the unfinished cases
        close()


@contextmanager
def _starting_workers() -> Iterator[None]:
    """A terminal sends Ctrl-C to every process, and each would print a traceback.

    Those started in this block never get it. This one gets it when the block ends, since a
    worker that is left half started complains too.
    """
    pressed: list[int] = []
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            before = signal.signal(signal.SIGINT, lambda number, frame: pressed.append(number))
            stack.callback(signal.signal, signal.SIGINT, before)
        if sys.platform == "win32":
            import ctypes

            ignore = ctypes.windll.kernel32.SetConsoleCtrlHandler  # new processes inherit it
            ignore(None, True)
            stack.callback(ignore, None, False)
        else:
            from multiprocessing import resource_tracker

            resource_tracker.ensure_running()  # first, because starting it clears the mask
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield
    if pressed:
        signal.raise_signal(signal.SIGINT)
