"""Which Python runs the firmware: MicroPython where it is installed and fit, or else CPython."""

import importlib.util
import os
import subprocess
import sys
import threading
from functools import cache
from pathlib import Path

from host.errors import InputError
from host.flashing.linker import machine_code_twins

_SOURCE_ROOT = Path(__file__).resolve().parent.parent
_HEAP_SIZE = "4M"
_PARSING = threading.Lock()  # a cluster flies in threads, and Python 3.11's `ast` fails in two
CHOICE_VARIABLE = "PITOTWATCH_INTERPRETER"

# What the emulator needs and some builds lack: `vfs`, and pipes that carry every byte unchanged.
_TRIAL = "import vfs\nsys.stdout.buffer.write(sys.stdin.buffer.read(256))"
_TRIAL_S = 60
_PROGRAM_FROM_PIPE = "exec(eval(sys.stdin.buffer.readline()))"


def has_micropython() -> bool:
    """False also if the environment asks for CPython."""
    choice = os.environ.get(CHOICE_VARIABLE, "")
    if choice.lower() not in ("", "cpython"):
        raise InputError(f"{CHOICE_VARIABLE} is {choice!r}; set it to cpython, or unset it")
    return not choice and _micropython_is_fit()


@cache
def _micropython_is_fit() -> bool:
    if importlib.util.find_spec("micropython_module") is None:
        return False
    every_byte = bytes(range(256))
    try:
        trial = subprocess.run(
            command(_TRIAL, True), input=every_byte, capture_output=True, timeout=_TRIAL_S
        )
    except (OSError, subprocess.TimeoutExpired):
        return False
    return (trial.returncode, trial.stdout) == (0, every_byte)


@cache
def machine_code_program() -> str:
    """After it, MicroPython compiles the firmware's marked functions as `flash` does."""
    with _PARSING:
        twins = machine_code_twins(_SOURCE_ROOT / "onboard")
    return f"from firmware_sim.board.machine_code import use_twins\nuse_twins({twins!r})"


def command(program: str, micropython: bool) -> list[str]:
    """Runs `program` with this project's packages on the path."""
    program = f"import sys; sys.path.insert(0, {str(_SOURCE_ROOT)!r})\n{program}"
    if not micropython:
        return [sys.executable, "-c", program]
    launcher = "import sys, micropython; sys.exit(micropython.main())"
    return [sys.executable, "-c", launcher, "-X", f"heapsize={_HEAP_SIZE}", "-c", program]


def start(program: str, micropython: bool, folder: Path) -> "subprocess.Popen[bytes]":
    """Starts `program` with pipes to it. It may be longer than a command line can be."""
    process = subprocess.Popen(
        command(_PROGRAM_FROM_PIPE, micropython),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=folder,
        # Ctrl-C in the terminal is for the host alone. POSIX takes the first, Windows the second.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    assert process.stdin is not None
    process.stdin.write(f"{program!a}\n".encode())
    process.stdin.flush()
    return process
