"""Why the board started, and how it starts again after a bug."""

import os
import sys

import machine

_CRASH_FILE = "crash.txt"
_SEEN_CRASH_FILE = "last-crash.txt"


def cause() -> str:
    try:
        os.rename(_CRASH_FILE, _SEEN_CRASH_FILE)
    except OSError:
        return "watchdog" if machine.reset_cause() == machine.WDT_RESET else "power_on"
    return "crash"


def after_crash(error: BaseException) -> None:
    """Leaves the traceback on the flash: `machine.reset` alone would look like the watchdog."""
    try:
        with open(_CRASH_FILE, "w") as file:
            sys.print_exception(error, file)
    finally:
        machine.reset()
