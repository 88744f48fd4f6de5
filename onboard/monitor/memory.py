"""What the monitor must not lose in a restart, as plain values for the store."""

from onboard.documents import Document, RefusalError
from onboard.monitor.monitor import Monitor
from onboard.monitor.schedule.plan import MAX_LEVEL_MILLI
from onboard.monitor.symptoms import DISAGREES, DOUBTS, STILL
from onboard.monitor.tables import DEGRADED, FAILED, OK
from onboard.units import LARGEST_INT

# A snapshot is these lists, each after its length: the reference, the mission, its watch, its
# schedule, and one for each probe. A new value goes at the end of its list and of its names,
# and is optional when it is restored.
_REFERENCE = ("looks_used", "exposure_s", "siting_e4", "sited_cms", "siting_permille")
_MISSION = (
    "clock_ms",
    "before_jump_cms",
    "airspeed_cms",
    "attempts",
    "serving",
    "unsettled",
    "reference_fell_from_cms",
    "dispute_e4",
    "probes_lost",
    "iced_s",
    "weathered_s",
    "sudden",
    "wind_north_cms",
    "wind_east_cms",
    "scale_cms",
    "ice_kind",
    "ice_pace_permille",
    "heater_proofs",
)
_PROBE = ("grade", "level_milli", "error_e4", "doubt", "failures", "drift_pa")
# Stored as their places here, so these too only ever grow at the end.
_GRADES = (OK, DEGRADED, FAILED)
_DOUBTS = ("", STILL) + DOUBTS
MOST_VALUES = 140


def snapshot(monitor: Monitor, values: list[int], at: int = 0, doubt_all: bool = False) -> int:
    """Fills `values` from `at`, and returns where it stopped. It allocates nothing."""
    looks, timetable = monitor.looks, monitor.looks.timetable
    values[at] = len(_REFERENCE)
    values[at + 1] = looks.used
    values[at + 2] = monitor.reference.total_exposure_s()
    siting = monitor.siting
    values[at + 3] = siting.kept_e4
    values[at + 4] = siting.measured_cms
    values[at + 5] = siting.probes_permille
    at += 1 + len(_REFERENCE)
    if timetable is None:
        values[at] = values[at + 1] = values[at + 2] = 0
        at += 3
    else:
        _snapshot_mission(monitor, values, at)
        at += 1 + len(_MISSION)
        values[at] = 3
        values[at + 1] = timetable.start_ms
        values[at + 2] = timetable.looked_ms
        values[at + 3] = timetable.takeoff
        schedule = timetable.schedule.snapshot()
        values[at + 4] = len(schedule)
        at += 5
        for value in schedule:
            values[at] = value
            at += 1
    for probe in monitor.probes:
        doubt = DISAGREES if doubt_all and probe.symptom not in DOUBTS else probe.symptom
        values[at] = len(_PROBE)
        values[at + 1] = _GRADES.index(probe.grade)
        values[at + 2] = probe.level_milli
        values[at + 3] = probe.error_e4
        values[at + 4] = _DOUBTS.index(doubt) if doubt in _DOUBTS else 0
        values[at + 5] = probe.failures
        values[at + 6] = (monitor.zeros.zeros_cpa[probe.index] + 50) // 100
        at += 1 + len(_PROBE)
    return at


def _snapshot_mission(monitor: Monitor, values: list[int], at: int) -> None:
    arbiter, icing = monitor.arbiter, monitor.icing
    values[at] = len(_MISSION)
    values[at + 1] = monitor.mission_ms
    values[at + 2] = monitor.fixed.swing.from_cms
    values[at + 3] = min(monitor.airspeed.speed_cms, 20_000)
    values[at + 4] = monitor.looks.attempts
    values[at + 5] = int(monitor.looks.serving)
    values[at + 6] = int(arbiter.dispute_e4 != 0)
    values[at + 7] = monitor.retractable.fell_from_cms
    values[at + 8] = min(max(arbiter.dispute_e4, -10_000), 10_000)
    values[at + 9] = int(arbiter.probes_lost)
    values[at + 10] = min(icing.spent_ms // 1000, 8000) if icing.iced else -1
    values[at + 11] = min(icing.weathered_ms // 1000, 60)
    values[at + 12] = int(icing.growth.sudden)
    values[at + 13] = values[at + 14] = values[at + 15] = 0
    if monitor.ground is not None and monitor.ground.estimate.is_proven:
        estimate = monitor.ground.estimate
        values[at + 13] = estimate.proven.state_cms(0)
        values[at + 14] = estimate.proven.state_cms(1)
        values[at + 15] = monitor.ground.dips.loss.scale_cms()
    values[at + 16] = icing.growth.kind
    values[at + 17] = min(icing.growth.pace_permille, 4000)
    values[at + 18] = monitor.heater.proofs_owed


def as_fields(values: list[int]) -> dict[str, object]:
    """A snapshot by name, as the stored state has it."""
    lists, at = [], 0
    while at < len(values):
        lists.append(values[at + 1 : at + 1 + abs(values[at])])
        at += 1 + abs(values[at])
    try:
        fields, mission = _named(_REFERENCE, lists[0]), _named(_MISSION, lists[1])
        mission.update({"watch": lists[2], "schedule": lists[3]})
        probes = [_named(_PROBE, kept) for kept in lists[4:]]
        for probe, kept in zip(probes, lists[4:]):
            probe.update({"grade": _GRADES[kept[0]], "doubt": _DOUBTS[kept[3]]})
    except IndexError:
        raise RefusalError("the recorded state is damaged")
    fields.update({"mission": mission if lists[1] else None, "probes": probes})
    return fields


def _named(names: tuple[str, ...], values: list[int]) -> dict[str, object]:
    return dict(zip(names, values))


def restore_siting(monitor: Monitor, stored: Document) -> None:
    if stored.has("sited_cms"):
        monitor.siting.resume(
            stored.number("siting_e4", -5000, 5000),
            stored.number("sited_cms", 0, 20_000),
            stored.number("siting_permille", 0, 1000),
        )


def restore_probes(monitor: Monitor, stored: list[Document]) -> None:
    for probe, kept in zip(monitor.probes, stored):
        monitor.verdicts.set_probe(
            probe.index,
            kept.word("grade", (OK, DEGRADED, FAILED)),
            kept.number("level_milli", 0, MAX_LEVEL_MILLI),
            kept.number("error_e4", -10_000, 10_000),
            _optional(kept, "failures", 0, 100),
        )
        monitor.zeros.resume(probe.index, 100 * _optional(kept, "drift_pa", -2000, 2000))
        doubt = kept.word("doubt") if monitor.armed() else ""
        if doubt:
            monitor.verdicts.resume_suspicion(probe.index, doubt)
        if doubt == STILL:
            monitor.stillness.resume(probe.index)


def restore_mission(monitor: Monitor, stored: Document) -> None:
    """After `Monitor.begin_mission`."""
    timetable = monitor.looks.timetable
    schedule = stored.numbers("schedule", -1, LARGEST_INT)
    if timetable is None or not schedule:
        raise RefusalError("the stored mission has no schedule")
    timetable.schedule.restore(schedule)
    clock_ms = stored.number("clock_ms", 0, LARGEST_INT)
    monitor.set_clock(clock_ms)
    watch = stored.numbers("watch", -1, LARGEST_INT) if stored.has("watch") else [0, clock_ms, 0]
    if len(watch) != 3:
        raise RefusalError("the stored mission is damaged")
    timetable.resume(watch[0], max(watch[1], 0), watch[2], clock_ms)
    monitor.fixed.swing.resume(stored.number("before_jump_cms", 0, 20_000))
    speed_cms = _optional(stored, "airspeed_cms", 0, 20_000)
    monitor.airspeed.resume(speed_cms)
    monitor.phase.resume(speed_cms)
    serving = stored.number("serving", 0, 1) == 1
    if stored.has("scale_cms"):
        _restore_witnesses(monitor, stored)
    else:  # an earlier firmware kept no size of a dispute, so it is taken to be wide
        monitor.arbiter.resume(-5000 * _optional(stored, "unsettled", 0, 1), serving)
    monitor.retractable.resume(_optional(stored, "reference_fell_from_cms", 0, 20_000))
    monitor.looks.resume(_optional(stored, "attempts", 0, LARGEST_INT), serving)


def _restore_witnesses(monitor: Monitor, stored: Document) -> None:
    lost = stored.number("probes_lost", 0, 1) == 1
    monitor.arbiter.resume(stored.number("dispute_e4", -10_000, 10_000), lost)
    monitor.icing.resume(
        1000 * stored.number("iced_s", -1, 8000), 1000 * stored.number("weathered_s", 0, 60)
    )
    monitor.icing.growth.resume(
        _optional(stored, "ice_kind", 0, 2),
        stored.number("sudden", 0, 1) == 1,
        _optional(stored, "ice_pace_permille", 0, 4000),
    )
    monitor.heater.resume(_optional(stored, "heater_proofs", 0, 99))
    scale_cms = stored.number("scale_cms", 0, 8000)
    if monitor.ground is not None and scale_cms:
        north_cms = stored.number("wind_north_cms", -4000, 4000)
        monitor.ground.resume(north_cms, stored.number("wind_east_cms", -4000, 4000), scale_cms)


def _optional(stored: Document, key: str, lowest: int, highest: int) -> int:
    """0 for what an earlier firmware did not store."""
    return stored.number(key, lowest, highest) if stored.has(key) else 0
