"""What the monitor must not lose in a restart, as plain values for the store."""

from onboard.documents import Document, RefusalError
from onboard.monitor.channel import STILL
from onboard.monitor.monitor import Monitor
from onboard.monitor.probe import DEGRADED, FAILED, OK
from onboard.monitor.schedule.plan import MAX_LEVEL_MILLI
from onboard.units import LARGEST_INT


def snapshot_probes(monitor: Monitor) -> list[dict[str, object]]:
    return [
        {
            "grade": probe.grade,
            "level_milli": probe.level_milli,
            "error_e4": probe.error_e4,
            "doubt": probe.suspicion if probe.needs_witness() or probe.suspicion == STILL else "",
        }
        for probe in monitor.probes
    ]


def restore_probes(monitor: Monitor, stored: list[Document]) -> None:
    for probe, kept in zip(monitor.probes, stored):
        probe.grade = kept.word("grade", (OK, DEGRADED, FAILED))
        probe.level_milli = kept.number("level_milli", 0, MAX_LEVEL_MILLI)
        probe.error_e4 = kept.number("error_e4", -10_000, 10_000)
        probe.suspicion = kept.word("doubt") if monitor.armed() else ""
        if probe.suspicion == STILL:
            probe.channel.stillness.convince()


def snapshot_mission(monitor: Monitor) -> dict[str, object] | None:
    looks = monitor.looks
    if looks.schedule is None:
        return None
    return {
        "clock_ms": monitor.mission_ms,
        "schedule": looks.schedule.snapshot(),
        "before_jump_cms": monitor.vote.before_jump_cms,
        "airspeed_cms": monitor.airspeed_cms,
        "attempts": looks.attempts,
        "serving": int(looks.paid and monitor.reference.commanded_out),
    }


def restore_mission(monitor: Monitor, stored: Document) -> None:
    """After `Monitor.begin_mission`."""
    looks = monitor.looks
    schedule = stored.numbers("schedule", -1, LARGEST_INT)
    if looks.schedule is None or not schedule:
        raise RefusalError("the stored mission has no schedule")
    looks.schedule.restore(schedule)
    monitor.mission_ms = stored.number("clock_ms", 0, LARGEST_INT)
    monitor.vote.before_jump_cms = stored.number("before_jump_cms", 0, 20_000)
    monitor.vote.jump_age_ms = LARGEST_INT
    looks.restarted = True
    if stored.has("attempts"):
        looks.attempts = stored.number("attempts", 0, LARGEST_INT)
        monitor.airspeed_cms = stored.number("airspeed_cms", 0, 20_000)
        looks.doubts.expect(monitor.airspeed_cms)
    if stored.number("serving", 0, 1):
        looks.paid = looks.asked = True
        monitor.reference.resume_out()
