"""Flying a campaign, and summing it up by kind of fault."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from statistics import mean, median
from typing import Any

from firmware_sim.campaign.draw import AirKind, campaign_plan, draw_flight
from firmware_sim.campaign.faults import SLOW_COMMON_MODE, WINDY_KINDS
from firmware_sim.direct import fly_direct, needs_a_board
from firmware_sim.flight import fly
from host.errors import InputError
from host.flightlog import Score, score
from host.flightlog.baselines import median_voter, primary_with_failover
from host.parallel import in_parallel
from host.rig import Rig

MONITORS = ("pitotwatch", "median", "primary")
_ALARMS = ("suspected", "conflict", "look_impossible", "bus", "mux", "started")
_CONDEMNED = ("graded", "failed")
_RECEIVER_ALARMS = (("aiding", "lost"), ("aiding", "jumped"))


@dataclass(frozen=True)
class Outcome:
    number: int
    kind: str
    scores: dict[str, Score]
    detect_s: float | None
    looks_spent: int
    healthy_condemned: int
    not_restored: int  # probes that end the flight failed, though their fault has passed


def fly_flight(
    seed: int,
    number: int,
    as_released: bool = False,
    *,
    air: AirKind = "plain",
    rig: Rig | None = None,
    direct: bool = False,
) -> Outcome:
    """With `direct`, only a fault of the board's own is flown on the emulated board."""
    flight, plan = draw_flight(seed, number, as_released, air), campaign_plan(as_released)
    faults = flight.scenario.fault
    route = fly_direct if direct and not any(map(needs_a_board, faults)) else fly
    log = route(flight.scenario, plan, rig)
    last = log.samples[-1]
    # Beside a fault of the probes, noticing the receiver's counts for nothing.
    starts_s = [fault.start_s for fault in faults if not fault.kind.startswith("gnss_")]
    if starts_s:
        alarms = [e for e in log.events if e.name in _ALARMS or (e.name, e.value) == _CONDEMNED]
    else:
        alarms = [e for e in log.events if (e.name, e.value) in _RECEIVER_ALARMS]
    alarms_s = [alarm.time_s - min(starts_s, default=faults[0].start_s) for alarm in alarms]
    struck = {probe for fault in faults for probe in fault.probes or ()}
    lasting = {probe for fault in faults if not fault.end_s for probe in fault.probes or ()}
    logs = (log, median_voter(log), primary_with_failover(log))
    failed = {probe for probe, state in enumerate(last.states, 1) if state == "failed"}
    return Outcome(
        number,
        flight.kind,
        dict(zip(MONITORS, map(score, logs), strict=True)),
        next((after_s for after_s in alarms_s if after_s >= 0), None),
        plan.look_budget - last.looks_left,
        len(failed - struck),
        len(failed.intersection(struck - lasting)),
    )


def fly_campaign(
    flights: int,
    seed: int = 0,
    jobs: int = -1,
    scheduler: str | None = None,
    as_released: bool = False,
    *,
    air: AirKind = "plain",
    rig: Rig | None = None,
    direct: bool = False,
) -> Iterator[Outcome]:
    """In the flights' order, whether on local cores or on the Dask cluster at `scheduler`."""
    fly_one = partial(fly_flight, seed, as_released=as_released, air=air, rig=rig, direct=direct)
    with ExitStack() as stack:
        if scheduler is None:
            yield from in_parallel(fly_one, range(flights), jobs)
            return
        client = stack.enter_context(_dask_client(scheduler))
        for future in client.map(fly_one, range(flights)):
            yield future.result()


def summarise(outcomes: Iterable[Outcome]) -> dict[str, Any]:
    flown = list(outcomes)
    by_kind = {kind: [outcome for outcome in flown if outcome.kind == kind] for kind in WINDY_KINDS}
    return {
        "overall": _summary(flown),
        "kinds": {kind: _summary(group) for kind, group in by_kind.items() if group},
        "without_slow_common_mode": _summary([o for o in flown if o.kind != SLOW_COMMON_MODE]),
    }


def _summary(group: list[Outcome]) -> dict[str, Any]:
    detections_s = [outcome.detect_s for outcome in group if outcome.detect_s is not None]
    worst = max(group, key=lambda outcome: outcome.scores["pitotwatch"].misleading_s)
    return {
        "flights": len(group),
        "misleading_s": {m: mean(o.scores[m].misleading_s for o in group) for m in MONITORS},
        "availability": {m: mean(o.scores[m].availability or 0 for o in group) for m in MONITORS},
        "wrong_slow_s": mean(outcome.scores["pitotwatch"].wrong_slow_s for outcome in group),
        "worst_flight": worst.number,
        "worst_misleading_s": worst.scores["pitotwatch"].misleading_s,
        "detected": len(detections_s),
        "median_detect_s": median(detections_s) if detections_s else None,
        "looks_spent": mean(outcome.looks_spent for outcome in group),
        "healthy_condemned": sum(outcome.healthy_condemned for outcome in group),
        "not_restored": sum(outcome.not_restored for outcome in group),
    }


def _dask_client(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask; run `pip install ".[cluster]"`') from None
    try:
        return Client(scheduler, timeout=10)  # type: ignore[no-untyped-call]
    except (OSError, ValueError):
        raise InputError(f"no Dask scheduler answers at {scheduler}; check the address") from None
