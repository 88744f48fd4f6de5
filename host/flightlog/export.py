"""A log as a table."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import fields
from pathlib import Path

from host.files.spreadsheet import write_csv
from host.flightlog.records import FlightLog, Sample

_FIRST = ("time_s", "true_mps", "airspeed_mps", "valid", "reference_out")
_LISTS = ("states", "pressures_pa", "weights", "levels")
_OTHERS = [field.name for field in fields(Sample) if field.name not in _FIRST + _LISTS]


def export_csv(log: FlightLog, path: str | Path, *, everything: bool = False) -> None:
    """A row for each telemetry record. `everything` adds its other fields, the events and gaps."""
    samples = fitting_samples(log)
    probes = len(log.header.rig["probes"])
    numbers = range(1, probes + 1)
    header = [*_FIRST, *(f"{name}_{n}" for name in ("state", "weight", "level") for n in numbers)]
    if not everything:
        write_csv(path, header, map(_row, samples))
        return
    header += [*(f"pressure_{n}_pa" for n in numbers), "reference_pa", "reference_weight"]
    happened = _happenings(log, [sample.time_s for sample in samples])
    rows = (
        [
            *_row(sample),
            *sample.pressures_pa,
            sample.weights[-1],
            *[getattr(sample, name) for name in _OTHERS],
            happened.get(index),
        ]
        for index, sample in enumerate(samples)
    )
    events_alone = [[None] * len(header + _OTHERS) + [text] for text in happened.values()]
    write_csv(path, [*header, *_OTHERS, "events"], rows if samples else events_alone)


def fitting_samples(log: FlightLog) -> list[Sample]:
    """Those with a value for each of the rig's sensors."""
    probes = len(log.header.rig["probes"])
    return [
        sample
        for sample in log.samples
        if len(sample.states) == len(sample.levels) == probes
        and len(sample.weights) == len(sample.pressures_pa) == probes + 1
    ]


def _row(sample: Sample) -> list[object]:
    return [
        *(sample.time_s, sample.true_mps, sample.airspeed_mps),
        *(int(sample.valid), int(sample.reference_out)),
        *sample.states,
        *sample.weights[:-1],
        *sample.levels,
    ]


def _happenings(log: FlightLog, times_s: list[float]) -> dict[int, str]:
    """By row: the events and gaps since the row before."""
    timed = [(e.time_s, f"{e.name} probe={e.probe} value={e.value}") for e in log.events]
    timed += [(gap.end_s, f"gap from={gap.time_s}") for gap in log.gaps]
    by_row = defaultdict(list)
    for time_s, text in sorted(timed, key=lambda entry: entry[0]):
        row = min(bisect_left(times_s, time_s), len(times_s) - 1)
        by_row[row].append(f"{text} at={time_s}")
    return {row: " | ".join(texts) for row, texts in by_row.items()}
