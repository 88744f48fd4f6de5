"""What one flight log says about wear."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import BaseModel, Field

from host.errors import InputError
from host.files.settings import validate
from host.flightlog import read_log
from host.flightlog.looks import DOUBTS, UNRECORDED, last_suspicions, looks_in
from host.flightlog.passing import passing_faults

_UNNAMED_BOARD = "rig"


class _BoardPlan(BaseModel):
    initial_milli: tuple[int, ...] = Field(min_length=1)
    degraded_milli: int
    failed_milli: int
    step_ms: int = Field(gt=0)
    dates_ms: tuple[int, ...] = ()
    takeoff_look: int = 0


@dataclass(frozen=True)
class Reading:
    mission_s: float
    probe: int
    level: float
    suspicion: str  # under which the probe stood
    planned: bool  # the look was
    passed: bool  # the level went away again in this flight


@dataclass(frozen=True)
class Flight:
    path: str
    board: str
    emulated: bool
    initial_levels: tuple[float, ...]
    degraded_level: float
    failed_level: float
    planned_s: float
    takeoff_s: float  # when the plan's clock started, on the mission's
    first_s: float  # what the log covers, on the mission's clock
    last_s: float
    readings: tuple[Reading, ...]
    replaced: frozenset[int]  # before this flight
    condemned: frozenset[int]
    broken: dict[int, str]  # the symptoms that lasted to the end
    suspect: frozenset[int]  # at the end
    name: str  # of the rig, if its file gives one

    @property
    def flown_s(self) -> float:
        """A wait for take-off adds no wear, nor does a log that runs on after the mission."""
        ends_s = [min(self.last_s, self.takeoff_s + self.planned_s)]
        return max(ends_s + [reading.mission_s for reading in self.readings]) - self.takeoff_s


def read_flights(paths: Sequence[str | Path]) -> list[Flight]:
    """Logs that take up a mission where the board's last log left it are joined to that one."""
    flights: list[Flight] = []
    latest: dict[str, int] = {}
    for flight in map(_read_flight, paths):
        index = latest.get(flight.board)
        if index is not None and _continues(flights[index], flight):
            before = flights[index]
            known_s = max((reading.mission_s for reading in before.readings), default=0)
            later = tuple(r for r in flight.readings if r.mission_s > known_s + 1)
            flights[index] = replace(
                flight,
                readings=before.readings + later,
                takeoff_s=before.takeoff_s or flight.takeoff_s,
                replaced=before.replaced | flight.replaced,
            )
        else:
            latest[flight.board] = len(flights)
            flights.append(flight)
    return flights


def _continues(before: Flight, after: Flight) -> bool:
    return after.first_s >= before.last_s and after.initial_levels == before.initial_levels


def _read_flight(path: str | Path) -> Flight:
    log = read_log(path)
    plan = validate(log.header.plan, _BoardPlan, f"{path}: line 1, plan")
    if not log.samples:
        raise InputError(f"{path}: the log ends before the mission begins; leave it out")
    first, last = log.samples[0], log.samples[-1]
    # A restart sets the mission's clock back, but not the log's.
    armed_s = first.time_s - first.mission_s
    # On connecting, a board also tells what it remembers of earlier missions.
    began_s = max((e.time_s for e in log.events if e.name == "armed"), default=armed_s)
    events = [event for event in log.events if event.time_s >= began_s]
    takeoffs_s = (event.time_s - armed_s for event in events if event.name == "takeoff")
    takeoff_s = next(takeoffs_s, 0.0) if plan.takeoff_look else 0.0
    probes = range(1, len(plan.initial_milli) + 1)
    looks = looks_in(events)
    degraded, failed = plan.degraded_milli / 1000, plan.failed_milli / 1000
    # A smaller fall may be noise, which `Fleet` judges from all the flights together.
    faults = passing_faults(events, looks, (degraded, failed), least_fall=degraded)
    passed = {(fault.probe, time_s) for fault in faults for time_s in fault.levels}
    readings = tuple(
        Reading(
            look.time_s - armed_s,
            probe,
            level,
            look.suspicions[probe],
            look.planned or look.reason == UNRECORDED,
            (probe, look.time_s) in passed,
        )
        for look in looks
        for probe, level in look.levels.items()
        if probe in probes
    )
    return Flight(
        path=str(path),
        board=str(log.header.board.get("id", _UNNAMED_BOARD)),
        emulated=log.header.emulated,
        initial_levels=tuple(milli / 1000 for milli in plan.initial_milli),
        degraded_level=degraded,
        failed_level=failed,
        planned_s=max(plan.dates_ms, default=0) / 1000 or last.mission_s - takeoff_s,
        takeoff_s=takeoff_s,
        first_s=first.mission_s,
        last_s=last.time_s - armed_s,
        readings=readings,
        replaced=frozenset(event.probe for event in events if event.name == "replaced"),
        condemned=frozenset(n for n, state in enumerate(last.states, 1) if state == "failed"),
        suspect=frozenset(n for n, state in enumerate(last.states, 1) if state == "suspect"),
        name=str(log.header.rig.get("name", "")),
        broken={probe: why for probe, why in last_suspicions(events).items() if why not in DOUBTS},
    )
