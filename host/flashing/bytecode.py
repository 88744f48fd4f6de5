"""The firmware, compiled and packed as `onboard/pack.py` reads it."""

import json
import subprocess
import tempfile
from pathlib import Path, PurePosixPath

import onboard
from host.errors import InputError

BYTECODE_VERSION = 6
_PROCESSOR = "-march=armv6m"  # it binds only a module with viper code, which has a fallback
_SOURCE = Path(onboard.__file__).parent
_MAIN, _LOADER = _SOURCE / "main.py", _SOURCE / "pack.py"


def build_firmware() -> dict[str, bytes]:
    """The files for the top of the flash. Each needs only those before it."""
    places: dict[str, list[int]] = {}
    modules = b""
    for source in sorted(set(_SOURCE.rglob("*.py")) - {_MAIN, _LOADER}):
        path, bytecode = "/" / _name(source).with_suffix(".mpy"), _compile(source)
        places |= {str(path.parent): [], str(path): [len(modules), len(bytecode)]}
        modules += bytecode
    return {
        "onboard.pack": json.dumps(places, separators=(",", ":")).encode() + b"\n" + modules,
        "pack.mpy": _compile(_LOADER),
        "main.py": b"import pack\n" + _MAIN.read_bytes(),
    }


def _name(source: Path) -> PurePosixPath:
    return PurePosixPath(source.relative_to(_SOURCE.parent).as_posix())


def _compile(source: Path) -> bytes:
    try:
        import mpy_cross
    except ImportError:
        raise InputError(
            "flashing needs the compiler mpy-cross, which has no build for this system; flash the "
            "board once from another computer, and every other command will work from this one"
        ) from None
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "module.mpy"
        arguments = (_PROCESSOR, "-s", str(_name(source)), "-o", str(output), str(source))
        compiler = mpy_cross.run(*arguments, stderr=subprocess.PIPE)
        complaint = compiler.communicate()[1]
        if compiler.returncode:
            raise RuntimeError(f"mpy-cross refused {_name(source)}: {complaint.decode()}")
        return output.read_bytes()
