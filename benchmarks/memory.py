"""Free heap through a three-hour flight in 256 kB, beside what was free at its start."""

from firmware_sim import Scenario, interpreter
from firmware_sim.flight import powered_board
from host.examples import examples_folder
from host.link import Board
from host.rig import Rig
from host.schedule import load_mission, plan_inspections

if __name__ == "__main__":
    interpreter.HEAP_SIZE = "256k"  # the emulated devices live in it too
    air = {"points": [[0, 0], [5, 0], [12, 25]], "turbulence_mps": 0.5}
    scenario = Scenario.model_validate({"duration_s": 10_800, "air": air})
    plan = plan_inspections(load_mission(examples_folder() / "mission.toml"))
    with powered_board(scenario, Rig(), plan) as (port, _):
        board = Board(port, port.now_s)
        board.arm()
        for minutes in (1, 29, 30, 30, 30, 30, 30):
            board.wait(60 * minutes)
            status = board.status()
            print(f"up {int(status['uptime_ms']) // 60_000} min: {status['free_bytes']} bytes free")
