"""What happened in a flight, for the terminal."""

from host.cli.output import print_table
from host.flightlog import FlightLog, score
from host.flightlog.looks import looks_in


def print_summary(log: FlightLog) -> None:
    print(f"Emulated flight, firmware on {log.header.board['runtime']}.")
    for note in log.header.notes:
        print(note)
    probes = len(log.header.rig["probes"])
    rows = _look_rows(log, probes)
    if rows:
        headings = ["Time", "Step", "Reason", "Outcome"]
        print_table(headings + [f"Probe {n}" for n in range(1, probes + 1)], rows)
    else:
        print("No inspection took place.")
    result = score(log)
    if result.availability is not None:
        print(
            f"Airspeed valid for {100 * result.availability:.1f} % of the flight, "
            f"misleading for {result.misleading_s:.1f} s."
        )
    if log.samples:
        last = log.samples[-1]
        print(f"At the end: {', '.join(last.states)}; looks left: {last.looks_left}.")


def _look_rows(log: FlightLog, probes: int) -> list[list[str]]:
    rows = []
    grades = list(log.samples[0].states) if log.samples else []
    for look in looks_in(log.events):
        grades = [look.new_grades.get(n, grade) for n, grade in enumerate(grades, 1)]
        step = 1000 * look.mission_s / log.header.plan["step_ms"]
        words = [word.replace("_", " ") for word in (look.reason, look.outcome or "unfinished")]
        findings = [
            f"{grades[n - 1]} {look.levels[n]:.2f}" if n in look.levels else "-"
            for n in range(1, probes + 1)
        ]
        rows.append([f"{look.time_s:.1f} s", f"{step:.1f}", *words, *findings])
    return rows
