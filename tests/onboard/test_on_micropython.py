import inspect
import json
import re
import subprocess

import pytest

from firmware_sim import interpreter
from host.rig import Rig
from onboard.documents import Document
from onboard.events import EventLog
from onboard.monitor.monitor import Monitor
from onboard.rig import Rig as BoardRig
from onboard.rig import default_rig

ICED_FLIGHT = """
import micropython, random
from onboard.documents import Document
from onboard.events import EventLog
from onboard.monitor.monitor import Monitor
from onboard.monitor.schedule.plan import Plan
from onboard.rig import Rig, default_rig

def fly(monitor, samples):
    for tick in range(3000):
        for index in range(4):
            iced = index < 3 and tick > 2000
            sheltered = index == 3 and not monitor.reference.commanded_out
            pressure = 0 if sheltered else 2000 if iced else 38000
            samples[index] = pressure + random.getrandbits(9) - 256
        monitor.add_samples(samples)
        if tick % 5 == 4:
            monitor.decide(100)

random.seed(1)
plan = Plan(Document({"version": 1, "initial_milli": [0, 0, 0], "degraded_milli": 300,
    "failed_milli": 700, "look_budget": 3, "dates_ms": [10000, 70000, 90000]}), 3, 700)
monitor, samples = Monitor(Rig(Document(default_rig())), EventLog()), [0] * 4
monitor.set_plan(plan)
monitor.begin_mission(plan)
micropython.heap_lock()
fly(monitor, samples)
micropython.heap_unlock()
print(*[probe.shown for probe in monitor.probes], monitor.airspeed.valid, monitor.looks.next_ms())
"""


@pytest.mark.skipif(not interpreter.has_micropython(), reason="no MicroPython for this platform")
def test_from_sample_to_verdict_nothing_is_allocated():
    result = subprocess.run(interpreter.command(ICED_FLIGHT, True), capture_output=True, text=True)
    assert result.stdout + result.stderr == "failed failed failed True 90000\n"


# The chips' twins allocate, so the heap is locked around everything but them.
MIXED_RIG = """
import micropython as real
from firmware_sim.board import boot, devices, machine

def unlocked(method):
    def call(self, address, data):
        real.heap_unlock()
        count = method(self, address, data)
        real.heap_lock()
        return count
    return call

devices.Tape.seek = lambda tape: 0
devices.Tape.static_pa = lambda tape: 60000
devices.Pitot.sense_pa = lambda pitot: 402 + machine.clock.now_us %% 7
boot.install_stand_ins(%(rig)r, "[]", 1)
machine.clock.on_sleep = lambda: None
for name in ("writeto", "readfrom_into"):
    setattr(machine.I2C, name, unlocked(getattr(machine.I2C, name)))
import json
from onboard.documents import Document
from onboard.events import EventLog
from onboard.hardware import Hardware
from onboard.rig import Rig
from onboard.true_airspeed import true_airspeed_cms

rig = Rig(Document(json.loads(%(rig)r)))
for sensor in rig.sensors:
    sensor.zero_cpa = 0
hardware = Hardware(rig, EventLog())
real.heap_lock()
for tick in range(120):
    machine.clock.now_us += 20000
    hardware.sample()
    hardware.sample_static()
    true_cms = true_airspeed_cms(2000, hardware.static_pa, hardware.temperature_cc)
real.heap_unlock()
print([cpa // 1000 for cpa in hardware.samples_cpa], hardware.static_pa, true_cms // 100)
"""


@pytest.mark.skipif(not interpreter.has_micropython(), reason="no MicroPython for this platform")
def test_from_bus_to_sample_nothing_is_allocated(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # the emulated flash
    kinds = ["ms4525do", "hsc", "abp", "dlvr", "sdp3x", "ms5525dso"]
    sensors = [{"type": kind, "channel": channel} for channel, kind in enumerate(kinds)]
    sensors[3]["sleep_mode"] = True
    sensors[0]["curve"] = [[10, 1.2], [20, 1.005], [30, 1], [40, 0.9]]
    rig = Rig(probe=sensors[:-1], reference=sensors[-1], static={"channel": 7})
    program = MIXED_RIG % {"rig": json.dumps(rig.for_board())}
    result = subprocess.run(interpreter.command(program, True), capture_output=True, text=True)
    assert result.stdout + result.stderr == f"{[40] * 6} 60000 24\n"


def test_every_attribute_of_the_monitor_exists_before_the_flight():
    """Setting a new one grows its object, which allocates, on however rare a path."""
    monitor = Monitor(
        BoardRig(Document(default_rig() | {"aiding": {"sensitivity_milli": 1000}})), EventLog()
    )
    parts, missing = [monitor], set()
    for part in parts:
        if isinstance(part, list | tuple):
            inner = part
        elif type(part).__module__.startswith("onboard.monitor"):
            inner = vars(part).values()
            stored = re.findall(r"self\.(\w+)(?=[\w., ]* = )", inspect.getsource(type(part)))
            missing |= {name for name in stored if not hasattr(part, name)}
        else:
            continue
        parts += [item for item in inner if not any(item is known for known in parts)]
    assert len(parts) > 100 and not missing
