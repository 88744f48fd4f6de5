"""How Ctrl-C brings a command to its end."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

_RETRY_S = 0.01


@contextmanager
def interruptible(ends_process: bool) -> Iterator[None]:
    """Ctrl-C leaves the block as KeyboardInterrupt, whatever a library has made of it."""
    is_ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_ours or threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed = False
    report_unraisable = sys.unraisablehook

    def interrupt(number: int, frame: object) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    def press_again(lost: "sys.UnraisableHookArgs") -> None:
        """Python drops what is raised in a destructor, and every import runs some."""
        if lost.exc_type is KeyboardInterrupt:
            threading.Timer(_RETRY_S, _thread.interrupt_main).start()
        elif not pressed:
            report_unraisable(lost)

    signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = press_again
    try:
        yield
    except BaseException as error:
        # NumPy turns it into ImportError and Typer into an exit. `until_stopped` ends well.
        if pressed and not (isinstance(error, SystemExit) and not error.code):
            raise KeyboardInterrupt from None
        raise
    finally:
        if ends_process:  # a second Ctrl-C must not break into the tidying up
            signal.signal(signal.SIGINT, signal.SIG_IGN)
        else:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            sys.unraisablehook = report_unraisable


@contextmanager
def until_stopped() -> Iterator[None]:
    """Ctrl-C and a plain `kill` both end the block in good order."""
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        if threading.current_thread() is threading.main_thread():
            before = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, before)
        yield
