"""An hour in the board's recorder, beside the same hour as telemetry."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

from firmware_sim import Scenario
from firmware_sim.flight import powered_board
from host.flightlog import Sample
from host.link import Board, download_flight, list_flights, record
from host.rig import Rig
from host.schedule import default_mission, plan_inspections

HOUR_S = 3600


def main(folder: Path) -> None:
    air = {"points": [[0, 0], [5, 0], [12, 25]], "turbulence_mps": 1.0}
    scenario = Scenario.model_validate({"duration_s": 2 * HOUR_S, "air": air})
    with powered_board(scenario, Rig(), plan_inspections(default_mission(60))) as (port, _):
        board = Board(port, port.now_s)
        began_s = time.perf_counter()
        live = [r for r in record(board, folder / "live", HOUR_S) if isinstance(r, Sample)]
        print(f"Flown at {HOUR_S / (time.perf_counter() - began_s):.0f} times real time.")
        board.disarm()
        (flight,) = list_flights(board)
        print(
            f"Recorded: {4096 * flight.blocks:,} bytes in {flight.blocks} blocks; "
            f"as a log, {(folder / 'live').stat().st_size:,}."
        )
        began_s = port.now_s()
        recorded = {s.time_s: s for s in download_flight(board, folder / "downloaded").samples}
        same = sum(replace(s, true_mps=None) == recorded.get(s.time_s) for s in live)
        print(f"Downloaded in {port.now_s() - began_s:.1f} emulated s.")
        print(f"Equal to telemetry: {same:,} of {len(live):,} samples.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
