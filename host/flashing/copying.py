"""Copying the firmware through mpremote. The old firmware stays until the new one is verified,
and the stored plan, rig and state are never touched."""

import hashlib
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import PurePosixPath

from mpremote.transport import Transport, TransportError

from host.flashing.bytecode import main_program

_STAGED = PurePosixPath("onboard.new")
_CHUNK_BYTES = 768

# A running watchdog cannot be stopped, but it can be given longer. If the copy is cut off, it
# also brings the old firmware back.
_PREPARE = """
import hashlib, machine, os
feed = machine.WDT(timeout=8000).feed if hasattr(machine, "WDT") else lambda: None
def digest(path):
    feed()
    with open(path, "rb") as file:
        return hashlib.sha256(file.read()).digest()
def remove(path):
    feed()
    try:
        is_folder = os.stat(path)[0] & 0x4000
    except OSError:
        return
    for name in os.listdir(path) if is_folder else ():
        remove(path + "/" + name)
    (os.rmdir if is_folder else os.remove)(path)
"""
_SWAP = f"""
remove("onboard.old")
if "onboard" in os.listdir():
    os.rename("onboard", "onboard.old")
os.rename("{_STAGED}", "onboard")
os.rename("main.new", "main.py")
open("flashed.txt", "w").close()
remove("onboard.old")
"""


def calm_watchdog(transport: Transport) -> None:
    """An armed board allows a second for this, from the moment that its program stops."""
    transport.exec(_PREPARE)


def copy_firmware(
    transport: Transport, modules: dict[PurePosixPath, bytes], progress: Callable[[float], None]
) -> list[str]:
    """After `calm_watchdog`. Returns what the user should know."""
    files = {_STAGED / name: content for name, content in modules.items()}
    transport.exec(f"remove('{_STAGED}')")
    for folder in sorted({path.parent for path in files}):
        transport.fs_mkdir(str(folder))
    files[PurePosixPath("main.new")] = main_program()
    for done, (path, content) in enumerate(files.items(), 1):
        transport.fs_writefile(str(path), content, _CHUNK_BYTES)
        if transport.eval(f"digest('{path}')") != hashlib.sha256(content).digest():
            raise TransportError(f"{path} arrived damaged")
        progress(done / len(files))
    notes = list(_spare_other_programs(transport))
    transport.exec(_SWAP)
    return notes


def _spare_other_programs(transport: Transport) -> Iterator[str]:
    sizes = {entry.name: entry.st_size for entry in transport.fs_listdir()}
    if "main.py" in sizes and b"from onboard.loop" not in transport.fs_readfile("main.py", 2048):
        name = next(name for n in count(1) if (name := f"main-{n}.py") not in sizes)
        transport.exec(f"os.rename('main.py', '{name}')")
        yield f"The program that was on the board is kept there as {name}."
    if sizes.get("boot.py"):
        yield "The board has a boot.py, which runs first and delays a restart in flight."
