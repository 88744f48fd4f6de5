import subprocess

import pytest

from firmware_sim import interpreter

ICED_FLIGHT = """
import micropython, random
from onboard.documents import Document
from onboard.events import EventLog
from onboard.monitor.monitor import Monitor
from onboard.monitor.plan import Plan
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
print(*[probe.state() for probe in monitor.probes], monitor.valid, monitor.looks.next_ms())
"""


@pytest.mark.skipif(not interpreter.has_micropython(), reason="no MicroPython for this platform")
def test_from_sample_to_verdict_nothing_is_allocated():
    result = subprocess.run(interpreter.command(ICED_FLIGHT, True), capture_output=True, text=True)
    assert result.stdout + result.stderr == "failed failed failed True 90000\n"
