import base64
import json
import subprocess

import pytest

from firmware_sim import interpreter
from host.schedule import load_plan
from host.schedule.document import board_document
from onboard.documents import Document, RefusalError
from onboard.events import EventLog
from onboard.monitor.schedule.dates import NEVER
from onboard.monitor.schedule.plan import Plan
from onboard.monitor.verdicts.probe import Probe

STEP_MS = 15_000


@pytest.fixture
def document(samples):
    """Twenty steps, and ten looks of which two are in reserve."""
    return board_document(load_plan(samples / "plan-v2.json"))


class Flight:
    def __init__(self, document, looks_left=10):
        self.plan, self.events = Plan(Document(document), 3, 700), EventLog()
        self.probes = [Probe(number, self.events) for number in (1, 2, 3)]
        self.schedule = self.plan.schedule(self.events)
        self.look(0, self.plan.initial_milli, looks_left)

    def look(self, step, levels_milli, looks_left):
        """Returns the step that is chosen. A level of None was not measured."""
        for probe, level in zip(self.probes, levels_milli, strict=True):
            if level is not None:
                probe.level_milli, probe.grade = level, self.plan.grade(level)
            probe.level_is_new = level is not None
        self.schedule.looked(round(step * STEP_MS), self.probes, looks_left)
        return self.schedule.next_ms() / STEP_MS


def test_the_next_look_follows_the_levels(document):
    assert Flight(document).look(5.1, [290, 280, 290], 9) == 6
    assert Flight(document).look(5.1, [100, 50, 0], 9) >= 9
    assert Flight(document).look(5.1, [700, 800, 900], 9) == 20


def test_a_late_look_counts_from_when_it_was_made(document):
    assert Flight(document).look(11.9, [290, 280, 290], 9) == 12
    flight = Flight(document)
    flight.look(25, [290, 280, 290], 9)
    assert flight.schedule.next_ms() == NEVER


def test_unplanned_looks_spend_the_reserve_first(document):
    flight, levels = Flight(document, looks_left=4), [280, 280, 280]
    assert flight.look(0.1, levels, 3) < 20
    assert flight.look(0.2, levels, 2) < 20
    assert flight.look(0.3, levels, 1) == 20
    flight.look(0.4, levels, 0)
    assert flight.schedule.next_ms() == NEVER
    assert flight.events.entry(flight.events.count - 1)[3:] == ("look_dropped", 0, 20 * STEP_MS)


def test_planned_looks_leave_the_reserve(document):
    flight = Flight(document, looks_left=4)
    assert flight.look(flight.schedule.next_ms() / STEP_MS, [299, 699, 699], 3) == 20


def test_a_look_that_measured_nothing_is_made_up_for_soon(document):
    assert Flight(document).look(5.1, [None] * 3, 9) <= 7
    assert Flight(document).look(5.1, [100, 50, 0], 9) > 7


def test_a_dead_sensor_does_not_draw_every_look(document):
    flight, step, looks_left = Flight(document), 5, 9
    while step < 20:
        step, looks_left = flight.look(step + 0.1, [None, 800, 800], looks_left), looks_left - 1
    assert looks_left >= 4


def test_a_restart_changes_no_choice(document):
    whole, restarted = Flight(document), Flight(document)
    for flight in (whole, restarted):
        flight.look(2.5, [200, None, 100], 9)
    kept = json.dumps(restarted.schedule.snapshot())
    restarted.schedule = restarted.plan.schedule(restarted.events)
    restarted.schedule.restore(json.loads(kept))
    assert restarted.schedule.next_ms() == whole.schedule.next_ms()
    for step, looks_left in [(8.1, 5), (12.1, 3), (16.1, 2)]:
        found = [None, None, 40 * int(step)]
        assert restarted.look(step, found, looks_left) == whole.look(step, found, looks_left)
    with pytest.raises(RefusalError):
        restarted.schedule.restore([1])


@pytest.mark.parametrize(
    "damage",
    [
        {"waits": [1, 2]},
        {"edges_milli": [5, 3]},
        {"looks": []},
        {"tables": [0, 1, 3]},
        {"chances": "AAAA"},
        {"values": "not base64"},
        {"values": base64.b64encode(b"\x7f" * 2 * 7 * 61).decode()},
    ],
)
def test_a_damaged_rule_is_refused(document, damage):
    document["rule"] |= damage
    with pytest.raises(RefusalError):
        Flight(document)


CHOOSING = """
import json, micropython
from onboard.documents import Document
from onboard.events import EventLog
from onboard.monitor.schedule.plan import Plan
from onboard.monitor.verdicts.probe import Probe

def fly(schedule, probes, steps):
    for look in range(8):
        for probe in probes:
            probe.level_milli, probe.level_is_new = 30 * look * probe.number, True
            probe.grade = plan.grade(probe.level_milli)
        schedule.looked(steps[look] * 15000, probes, 10 - look)
        steps[look + 1] = schedule.next_ms() // 15000

events = EventLog()
plan = Plan(Document(json.loads(%r)), 3, 700)
schedule, steps = plan.schedule(events), [0] * 9
probes = [Probe(number, events) for number in (1, 2, 3)]
micropython.heap_lock()
fly(schedule, probes, steps)
micropython.heap_unlock()
print(steps)
"""


@pytest.mark.skipif(not interpreter.has_micropython(), reason="no MicroPython for this platform")
def test_micropython_chooses_the_same_and_allocates_nothing(document):
    flight, steps = Flight(document), [0]
    for look in range(8):
        steps.append(
            int(flight.look(steps[-1], [30 * look * n for n in (1, 2, 3)], 10 - look) // 1)
        )
    command = interpreter.command(CHOOSING % json.dumps(document), True)
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.stdout + result.stderr == f"{steps}\n"
