"""The firmware, compiled. A Pico has too little memory to compile it at each start."""

import subprocess
import tempfile
from pathlib import Path, PurePosixPath

import mpy_cross

import onboard

BYTECODE_VERSION = 6
_SOURCE = Path(onboard.__file__).parent


def main_program() -> bytes:
    return (_SOURCE / "main.py").read_bytes()


def compile_firmware() -> dict[PurePosixPath, bytes]:
    """By path within the package."""
    compiled = {}
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "module.mpy"
        for source in sorted(set(_SOURCE.rglob("*.py")) - {_SOURCE / "main.py"}):
            name = PurePosixPath(source.relative_to(_SOURCE).as_posix())
            arguments = ("-s", f"onboard/{name}", "-o", str(output), str(source))
            compiler = mpy_cross.run(*arguments, stderr=subprocess.PIPE)
            complaint = compiler.communicate()[1]
            if compiler.returncode:
                raise RuntimeError(f"mpy-cross refused {name}: {complaint.decode()}")
            compiled[name.with_suffix(".mpy")] = output.read_bytes()
    return compiled
