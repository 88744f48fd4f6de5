"""Free heap through a three-hour flight in 256 kB, beside what was free at its start."""

import tempfile
from pathlib import Path

from firmware_sim import Scenario, interpreter
from firmware_sim.emulator import EmulatedPort
from firmware_sim.tape import Tape
from host.examples import examples_folder
from host.flashing.bytecode import build_firmware
from host.link import Board
from host.rig import Rig
from host.schedule import load_mission, plan_inspections


def fly(flash: Path) -> None:
    air = {"points": [[0, 0], [15, 0], [22, 25]], "turbulence_mps": 0.5}
    tape = Tape(Scenario.model_validate({"duration_s": 10_800, "air": air}), Rig())
    with EmulatedPort(tape, Rig(), flash, seed=0, micropython=True) as port:
        board = Board(port, port.now_s)
        board.upload(plan_inspections(load_mission(examples_folder() / "mission.toml")))
        board.zero()
        board.arm()
        for minutes in (1, 29, 30, 30, 30, 30, 30):
            board.wait(60 * minutes)
            status = board.status()
            print(f"up {int(status['uptime_ms']) // 60_000} min: {status['free_bytes']} bytes free")


if __name__ == "__main__":
    interpreter.HEAP_SIZE = "256k"  # the emulated devices live in it too
    with tempfile.TemporaryDirectory() as folder:
        for name, content in build_firmware().items():  # bytecode, as on a board
            (Path(folder) / name).write_bytes(content)
        fly(Path(folder))
