"""Copying the firmware through mpremote. The old firmware stays until the new one is verified,
and the stored plan, rig, state and recordings are never touched."""

import hashlib
from collections.abc import Callable, Iterator
from itertools import count

from mpremote.transport import Transport, TransportError

_CHUNK_BYTES = 1024

# A running watchdog cannot be stopped, but it can be given longer. If the copy is cut off, it
# also brings the old firmware back.
_CALM_WATCHDOG = """
import machine, os
feed = machine.WDT(timeout=8000).feed if hasattr(machine, "WDT") else lambda: None
"""
_REMOVE_LOOSE_FIRMWARE = """
def remove(path):
    feed()
    is_folder = os.stat(path)[0] & 0x4000
    for name in os.listdir(path) if is_folder else ():
        remove(path + "/" + name)
    (os.rmdir if is_folder else os.remove)(path)
if "onboard" in os.listdir():
    remove("onboard")
"""


def calm_watchdog(transport: Transport) -> None:
    """An armed board allows a second for this, from the moment that its program stops."""
    transport.exec(_CALM_WATCHDOG)


def copy_firmware(
    transport: Transport, files: dict[str, bytes], progress: Callable[[float], None]
) -> list[str]:
    """After `calm_watchdog`. Returns what the user should know."""
    total_bytes, done_bytes = sum(map(len, files.values())), 0

    def after_chunk(written_bytes: int, size_bytes: int) -> None:
        transport.exec("feed()")
        progress((done_bytes + written_bytes) / total_bytes)

    for name, content in files.items():
        draft = f"{name}.new"
        transport.fs_writefile(draft, content, _CHUNK_BYTES, after_chunk)
        if transport.fs_hashfile(draft, "sha256", _CHUNK_BYTES) != hashlib.sha256(content).digest():
            raise TransportError(f"{name} arrived damaged")
        done_bytes += len(content)
    notes = list(_spare_other_programs(transport))
    transport.exec("".join(f"feed(); os.rename('{name}.new', '{name}')\n" for name in files))
    transport.exec(_REMOVE_LOOSE_FIRMWARE + "open('flashed.txt', 'w').close()")
    return notes


def _spare_other_programs(transport: Transport) -> Iterator[str]:
    sizes = {entry.name: entry.st_size for entry in transport.fs_listdir()}
    if "main.py" in sizes and b"from onboard.loop" not in transport.fs_readfile("main.py", 2048):
        name = next(name for n in count(1) if (name := f"main-{n}.py") not in sizes)
        transport.exec(f"os.rename('main.py', '{name}')")
        yield f"The program that was on the board is kept there as {name}."
    if sizes.get("boot.py"):
        yield "The board has a boot.py, which runs first and delays a restart in flight."
