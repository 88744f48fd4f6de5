"""The board's own stored state: zeros, wear, verdicts, and the mission under way."""

import json

from onboard import store
from onboard.documents import Document
from onboard.monitor import memory
from onboard.monitor.monitor import Monitor
from onboard.monitor.plan import Plan
from onboard.units import LARGEST_INT

STATE_VERSION = 1


def encode(monitor: Monitor, zeros_cpa: dict[str, int]) -> bytes:
    fields = {
        "version": STATE_VERSION,
        "zeros_cpa": zeros_cpa,
        "looks_used": monitor.looks.used,
        "probes": memory.snapshot_probes(monitor),
        "mission": memory.snapshot_mission(monitor),
    }
    return json.dumps(fields, separators=(",", ":")).encode()


def restore(content: bytes, monitor: Monitor, plan: Plan | None) -> dict[str, int]:
    """Puts the monitor back as it was, and returns the zeros by their sensor's place."""
    stored = store.parse(content)
    stored.number("version", 1, STATE_VERSION)
    zeros: Document = stored.table("zeros_cpa")
    zeros_cpa = {place: zeros.number(place, -5_000_000, 5_000_000) for place in zeros.fields}
    monitor.looks.used = stored.number("looks_used", 0, LARGEST_INT)
    if stored.has("mission") and plan is not None:
        monitor.begin_mission(plan)
        memory.restore_mission(monitor, stored.table("mission"))
    memory.restore_probes(monitor, stored.tables("probes"))
    return zeros_cpa
