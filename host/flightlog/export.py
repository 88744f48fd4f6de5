"""A log's telemetry as a table."""

from pathlib import Path

from host.files.spreadsheet import write_csv
from host.flightlog.records import FlightLog


def export_csv(log: FlightLog, path: str | Path) -> None:
    probes = len(log.header.rig["probes"])
    header = ["time_s", "true_mps", "airspeed_mps", "valid", "reference_out"]
    for name in ("state", "weight", "level"):
        header += [f"{name}_{number}" for number in range(1, probes + 1)]
    rows = (
        [
            *(s.time_s, s.true_mps, s.airspeed_mps, int(s.valid), int(s.reference_out)),
            *s.states,
            *s.weights[:probes],
            *s.levels,
        ]
        for s in log.samples
    )
    write_csv(path, header, rows)
