"""Why the board started, and how it starts again after a bug."""

import os
import sys

import machine

_CRASH_FILE = "crash.txt"
_SEEN_CRASH_FILE = "last-crash.txt"
_FLASHED_FILE = "flashed.txt"  # `pitotwatch flash` leaves it


def cause() -> str:
    try:
        os.remove(_FLASHED_FILE)
        return "flashed"
    except OSError:
        pass
    try:
        os.rename(_CRASH_FILE, _SEEN_CRASH_FILE)
        return "crash"
    except OSError:
        return "watchdog" if machine.reset_cause() == machine.WDT_RESET else "power_on"


def after_crash(error: BaseException) -> None:
    """Leaves the traceback on the flash: `machine.reset` alone would look like the watchdog."""
    try:
        with open(_CRASH_FILE, "w") as file:
            sys.print_exception(error, file)
    finally:
        machine.reset()
