"""How late and how smooth the MSP output is, through the whole emulated board, beside the
monitor's own airspeed held for a beat."""

import numpy as np

from firmware_sim import Scenario, fly
from hil.msp import decode
from host.arrays import Array
from host.examples import examples_folder
from host.rig import Rig
from host.schedule import load_mission, plan_inspections

WIRE_S = 20 * 10 / 115_200
START_S, END_S = 20, 60
TAKE_OFF = [(0, 0), (5, 0), (12, 25)]
FAULTS: dict[str, list[dict[str, object]]] = {
    "no fault": [],
    "one probe 4 % low drops out": [
        {"kind": "gain", "probes": [1], "value": 0.92},
        {"kind": "dropout", "probes": [1], "start_s": 30.03},
    ],
    "one probe loses its tube": [{"kind": "gain", "probes": [1], "start_s": 30.03, "value": 0}],
    "one probe ices in 1 s": [
        {"kind": "gain", "probes": [1], "start_s": 30, "ramp_s": 1, "value": 0.05}
    ],
    "one probe rails": [{"kind": "rail", "probes": [2], "start_s": 30.07}],
    "5 % of all frames corrupt": [{"kind": "corrupt", "probes": [1, 2, 3], "value": 0.05}],
}


def held(
    points: list[tuple[float, float]], faults: list[dict[str, object]], rig: Rig
) -> tuple[Array, dict[str, Array]]:
    """Each millisecond, the newest value that has arrived by each way; NaN while none is sent."""
    plan = plan_inspections(load_mission(examples_folder() / "short-mission.toml"))
    fields = {"seed": 1, "duration_s": END_S + 1, "air": {"points": points}, "fault": faults}
    stream = bytearray()
    log = fly(Scenario.model_validate(fields), plan, rig, on_output=stream.extend)
    ways = {
        "output": [(f.time_ms / 1000 + WIRE_S, f.airspeed_mps) for f in decode(bytes(stream))],
        "beats": [(s.time_s, s.airspeed_mps) for s in log.samples if s.known],
    }
    time_s, speeds_mps = np.arange(START_S, END_S, 0.001), {}
    for name, pairs in ways.items():
        arrived_s, values_mps = np.array(pairs).T
        rows = np.searchsorted(arrived_s, time_s) - 1
        speeds_mps[name] = np.where(time_s - arrived_s[rows] < 0.11, values_mps[rows], np.nan)
    return time_s, speeds_mps


def lateness(rig: Rig) -> None:
    """In a zigzag between 24 and 26 m/s: the delay that fits best, and that of the oldest value."""
    points = [*TAKE_OFF, *((13.0 + n, 24.0 + 2 * (n % 2)) for n in range(END_S))]
    time_s, ways = held(points, [], rig)
    delays_s = np.arange(0, 0.2, 0.001)
    for name, speeds_mps in ways.items():
        oldest = np.append(np.diff(speeds_mps) != 0, False) & np.isfinite(speeds_mps)
        errors = [(speeds_mps - np.interp(time_s - s, *np.array(points).T)) ** 2 for s in delays_s]
        mean_ms, most_ms = (
            1000 * delays_s[np.argmin([np.nanmean(error[rows]) for error in errors])]
            for rows in (slice(None), oldest)
        )
        print(f"{rig.sample_hz} Hz, {name}: {mean_ms:.0f} ms late; {most_ms:.0f} ms at most")


def main() -> None:
    for sample_hz in (50, 100):
        lateness(Rig.model_validate({"sample_hz": sample_hz, "output": {"protocol": "msp"}}))
    rig = Rig.model_validate({"output": {"protocol": "msp"}})
    for case, faults in FAULTS.items():
        for name, speeds_mps in held(list(TAKE_OFF), faults, rig)[1].items():
            print(
                f"{case}, {name}: largest error {np.nanmax(abs(speeds_mps - 25)):.2f} m/s, "
                f"largest step {np.nanmax(abs(np.diff(speeds_mps))):.2f} m/s, "
                f"silent for {np.isnan(speeds_mps).sum() / 1000:.1f} s"
            )


if __name__ == "__main__":
    main()
