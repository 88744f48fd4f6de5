"""What the monitor must not lose in a restart, as plain values for the store."""

from onboard.documents import Document, RefusalError
from onboard.monitor.monitor import Monitor
from onboard.monitor.schedule.plan import MAX_LEVEL_MILLI
from onboard.monitor.symptoms import DOUBTS, STILL
from onboard.monitor.verdicts.tables import DEGRADED, FAILED, OK
from onboard.units import LARGEST_INT


def snapshot_probes(monitor: Monitor) -> list[dict[str, object]]:
    snapshots: list[dict[str, object]] = []
    for probe in monitor.probes:
        lasting = probe.symptom in DOUBTS or probe.symptom == STILL
        snapshots.append(
            {
                "grade": probe.grade,
                "level_milli": probe.level_milli,
                "error_e4": probe.error_e4,
                "doubt": probe.symptom if lasting else "",
            }
        )
        if probe.failures:
            snapshots[-1]["failures"] = probe.failures
    return snapshots


def restore_probes(monitor: Monitor, stored: list[Document]) -> None:
    for probe, kept in zip(monitor.probes, stored):
        monitor.verdicts.set_probe(
            probe.index,
            kept.word("grade", (OK, DEGRADED, FAILED)),
            kept.number("level_milli", 0, MAX_LEVEL_MILLI),
            kept.number("error_e4", -10_000, 10_000),
            _optional(kept, "failures", 0, 100),
        )
        doubt = kept.word("doubt") if monitor.armed() else ""
        if doubt:
            monitor.verdicts.resume_suspicion(probe.index, doubt)
        if doubt == STILL:
            monitor.evidence.stillness.resume(probe.index)


def snapshot_mission(monitor: Monitor) -> dict[str, object] | None:
    looks, timetable = monitor.looks, monitor.looks.timetable
    if timetable is None:
        return None
    return {
        "clock_ms": monitor.mission_ms,
        "schedule": timetable.schedule.snapshot(),
        "watch": [timetable.start_ms, timetable.looked_ms, timetable.takeoff],
        "before_jump_cms": monitor.evidence.swing.from_cms,
        "airspeed_cms": monitor.airspeed.speed_cms,
        "attempts": looks.attempts,
        "serving": int(looks.serving),
        "unsettled": int(monitor.verdicts.unsettled),
    }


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
    monitor.evidence.swing.resume(stored.number("before_jump_cms", 0, 20_000))
    speed_cms = _optional(stored, "airspeed_cms", 0, 20_000)
    monitor.airspeed.resume(speed_cms)
    monitor.evidence.phase.resume(speed_cms)
    monitor.verdicts.set_unsettled(_optional(stored, "unsettled", 0, 1) == 1)
    serving = stored.number("serving", 0, 1) == 1
    monitor.looks.resume(_optional(stored, "attempts", 0, LARGEST_INT), serving)


def _optional(stored: Document, key: str, lowest: int, highest: int) -> int:
    """0 for what an earlier firmware did not store."""
    return stored.number(key, lowest, highest) if stored.has(key) else 0
