"""The `report` command on long logs, beside the time that Python's JSON parser alone takes."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from host.airdata import impact_pressure_pa
from host.flightlog import Event, Gap, Header, Sample
from host.flightlog.records import Record
from host.flightlog.storage import LogWriter
from host.rig import Rig

_COMMAND = "from host.cli import main; main()"


def made_flight(hours: float, probes: int = 3, restless: bool = False) -> Iterator[Record]:
    """Gusty air at 10 Hz. A restless flight, where all keeps changing, is the worst case."""
    random = np.random.default_rng(0)
    rig = Rig().for_board() | {"probes": [{}] * probes}
    plan = {"degraded_milli": 300, "failed_milli": 700, "look_budget": 12, "dates_ms": []}
    yield Header({"runtime": "none"}, rig, plan, True, [])
    count = round(36_000 * hours)
    true_mps = (40 + 10 * np.sin(np.arange(count) / 900) + random.normal(0, 0.5, count)).round(3)
    pressures_pa = impact_pressure_pa(true_mps)[:, None] + random.normal(0, 3, (count, probes + 1))
    states, shares = ["ok"] * probes, [1.0] * probes
    for row, (mps, pa) in enumerate(zip(true_mps.tolist(), pressures_pa.round(2), strict=True)):
        time_s, readings, valid = row / 10, pa.tolist(), True
        if restless:
            shares = random.random(probes).round(3).tolist()
            states = [("ok", "degraded", "suspect", "failed")[int(3.99 * s)] for s in shares]
            readings[row % probes], valid = None, shares[0] < 0.7
            if row % 100 < 4:
                yield from [Gap(time_s - 0.1, time_s + 0.4)] * (row % 100 == 0)
                continue
        if row % (20 if restless else 6000) == 10:
            yield Event(time_s, time_s, "look_started", 0, "disagreement")
            yield Event(time_s, time_s, "look_ended", 0, "judged")
        yield Sample(
            *(time_s, time_s, mps, round(mps, 2), valid, restless, 9),
            *(states, readings, [*shares, 0], shares if restless else [0.1] * probes),
        )


def measure(folder: Path, hours: float, probes: int = 3, restless: bool = False) -> None:
    log = folder / f"{hours}-{probes}.jsonl"
    with LogWriter(log) as writer:
        for record in made_flight(hours, probes, restless):
            writer.append(record)
    began_s = time.process_time()
    with open(log, "rb") as file:
        lines = sum(bool(json.loads(line)) for line in file)
    print(f"{hours} h, {probes} probes{', restless' * restless}: {lines:,} lines; ", end="")
    print(f"json.loads alone {time.process_time() - began_s:.2f} s")
    for options in ([], ["--csv", str(folder / "all.csv")]):
        command = [sys.executable, "-c", _COMMAND, "report", str(log), *options]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        print(
            f"  {' '.join(['report', *options[:1]])}: {usage.ru_utime + usage.ru_stime:.2f} s of "
            f"CPU, peak {usage.ru_maxrss / 1000:.0f} MB, "
            f"page {log.with_suffix('.html').stat().st_size / 1e6:.1f} MB"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch), 0.3)
        measure(Path(scratch), 3)
        measure(Path(scratch), 3, 7, restless=True)
