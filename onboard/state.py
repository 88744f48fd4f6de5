"""The board's own stored state: calibration, wear, verdicts, and the mission under way."""

import json

from onboard import store
from onboard.calibration import Calibration
from onboard.monitor import memory
from onboard.monitor.monitor import Monitor
from onboard.monitor.schedule.plan import Plan
from onboard.units import LARGEST_INT

STATE_VERSION = 1


def encode(monitor: Monitor, calibration: Calibration, armed_by_switch: bool) -> bytes:
    fields = {
        "version": STATE_VERSION,
        "zeros_cpa": calibration.zeros_cpa,
        "looks_used": monitor.looks.used,
        "probes": memory.snapshot_probes(monitor),
        "mission": memory.snapshot_mission(monitor),
    }
    # LittleFS keeps a file of up to 512 bytes without erasing a block, so leave out what is empty.
    for key, value in (
        ("gains_milli", calibration.gains_milli),
        ("replaced", calibration.replaced),
        ("exposure_s", monitor.reference.total_exposure_s()),
        ("armed_by_switch", int(armed_by_switch)),
    ):
        if value:
            fields[key] = value
    return json.dumps(fields, separators=(",", ":")).encode()


def restore(content: bytes, monitor: Monitor, calibration: Calibration, plan: Plan | None) -> bool:
    """Puts both back as they were. Returns whether the switch armed the mission."""
    stored = store.parse(content)
    stored.number("version", 1, STATE_VERSION)
    calibration.restore(stored)
    monitor.looks.set_used(stored.number("looks_used", 0, LARGEST_INT))
    if stored.has("exposure_s"):
        monitor.reference.set_exposure(stored.number("exposure_s", 0, LARGEST_INT))
    if stored.has("mission") and plan is not None:
        monitor.begin_mission(plan)
        memory.restore_mission(monitor, stored.table("mission"))
    memory.restore_probes(monitor, stored.tables("probes"))
    return stored.fields.get("armed_by_switch") == 1
