"""What happened in a flight, for the terminal."""

from host.cli.output import print_table
from host.flightlog import FlightLog, score
from host.flightlog.looks import Look, looks_in
from host.report import findings, proof
from host.report.flight import Flight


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
    if result.wrong_slow_s:
        print(f"Below 8 m/s it was wrong and flagged valid for {result.wrong_slow_s:.1f} s.")
    print_proof(log)
    if log.samples:
        last = log.samples[-1]
        print(f"At the end: {', '.join(last.states)}; looks left: {last.looks_left}.")


def print_proof(log: FlightLog) -> None:
    flight = Flight(log, "the log")
    if sentences := findings.proof(flight, proof.unproved_stretches(flight)):
        print(" ".join(sentences))


def _look_rows(log: FlightLog, probes: int) -> list[list[str]]:
    rows = []
    gradings = [event for event in log.events if event.name == "graded"]
    grades = dict(enumerate(log.samples[0].states, 1)) if log.samples else {}
    for look in looks_in(log.events):
        grades |= {e.probe: str(e.value) for e in gradings if e.time_s <= look.end_s}
        step = 1000 * _on_the_plans_clock_s(log, look) / log.header.plan["step_ms"]
        words = [word.replace("_", " ") for word in (look.reason, look.outcome or "unfinished")]
        levels = [
            f"{grades.get(n, 'ok')} {look.levels[n]:.2f}" if n in look.levels else "-"
            for n in range(1, probes + 1)
        ]
        rows.append([f"{look.time_s:.1f} s", f"{step:.1f}", *words, *levels])
    return rows


def _on_the_plans_clock_s(log: FlightLog, look: Look) -> float:
    if not log.header.plan.get("takeoff_look"):
        return look.mission_s
    takeoff_s = next((e.mission_s for e in log.events if e.name == "takeoff"), look.mission_s)
    return max(look.mission_s - takeoff_s, 0)
