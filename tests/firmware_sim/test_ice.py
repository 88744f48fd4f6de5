"""The model of ice, and the reference's heater."""

import importlib
import sys

import numpy as np
import pytest

from firmware_sim import Scenario, fly
from firmware_sim.board import assembly, machine
from firmware_sim.board.clock import Clock
from firmware_sim.board.faults import Timeline, Window
from firmware_sim.board.tubing import Heater, Tubing
from firmware_sim.direct import fly_direct
from firmware_sim.tape import Tape
from host.rig import Rig
from onboard.documents import Document


class Probe:
    """In a cloud that would close it in 100 s."""

    def __init__(self, shape, end_s=1000, thaw_s=0):
        self.clock = Clock()
        self.heater, faults = Heater(self.clock), Timeline(self.clock)
        faults.windows.append(Window("ice", 0, end_s * 10**6, 100, shape, thaw_s))
        self._tubing = Tubing(self.clock, faults, self.heater)

    def at(self, time_s, pressure=1.0, exposure=1, height_pa=0):
        while self.clock.now_us < time_s * 10**6:
            self.clock.now_us += 100_000
            passed = self._tubing.pass_on(pressure, height_pa, exposure)
        return passed


def test_a_drained_probe_reads_nearly_right_until_it_is_nearly_closed():
    probe = Probe("drained")
    assert probe.at(65) ** 0.5 == pytest.approx(0.97, abs=0.005)
    assert probe.at(90) == pytest.approx(0.1, abs=0.01)
    assert probe.at(101) == 0


def test_a_sealed_probe_traps_its_pressure_until_the_ice_has_gone():
    probe = Probe("sealed", end_s=300, thaw_s=40)
    assert (probe.at(99, 300), probe.at(101, 400)) == (300, 400)
    assert probe.at(339, 500, height_pa=60) == 460
    assert probe.at(341, 500, height_pa=60) == 500


@pytest.mark.parametrize(("thaw_s", "left"), [(0, 0.4), (50, 0.8)])
def test_ice_stays_after_the_cloud_unless_it_thaws(thaw_s, left):
    assert Probe("linear", 60, thaw_s).at(80) == pytest.approx(left, abs=0.01)


def test_a_probe_ices_only_while_it_is_in_the_stream():
    probe = Probe("linear")
    probe.at(200, exposure=0)
    assert probe.at(230) == pytest.approx(0.7)


@pytest.mark.parametrize(("is_dead", "left"), [(False, [0.45, 0.95, 1]), (True, [0.45, 0.35, 0.1])])
def test_a_heater_thaws_once_it_is_warm_unless_it_is_dead(is_dead, left):
    probe = Probe("linear")
    probe.heater.faults.windows = [Window("heater_dead", 0, 10**9, 0)] * is_dead
    probe.at(50)
    probe.heater.drive(1)
    assert [probe.at(time_s) for time_s in (55, 65, 90)] == pytest.approx(left, abs=0.01)


@pytest.fixture
def wired(mocker):
    """Wires a rig's heater, and returns the firmware's driver for it."""
    for pins in ("outputs", "buses", "clock_lines", "servos", "switches"):
        mocker.patch.dict(getattr(machine, pins))
    mocker.patch.dict(sys.modules, {"machine": machine, "time": mocker.Mock()})

    def wire(**pins):
        rig = Rig(heater_pin=14, **pins).for_board()
        assembly.assemble(rig, Clock())
        return importlib.import_module("onboard.drivers.parts").build_heater(Document(rig))

    return wire


@pytest.mark.parametrize("pins", [{}, {"heater_sense_pin": 13}], ids=["one pin", "two"])
def test_the_board_works_the_heater_and_senses_its_current(wired, pins):
    heater = wired(**pins)
    for on in (True, False, True):
        heater.heat(on)
        assert heater.draws_current() == on == machine.outputs[14].draws_current()
    machine.outputs[14].faults.windows.append(Window("heater_dead", 0, 10**9, 0))
    assert not heater.draws_current()


def test_a_heater_whose_circuit_does_not_hold_the_pin_is_driven_but_taken_for_dead(wired):
    heater = wired()
    machine.switches[14] = lambda: True
    heater.heat(True)
    assert not heater.draws_current() and machine.outputs[14].draws_current()


def test_a_cloud_takes_the_reference_too_and_each_probe_at_its_own_pace():
    scenario = Scenario(
        duration_s=9, air={"points": [[0, 9]]}, fault=[{"kind": "ice", "value": 80}]
    )
    closing_s = {window[4] for window in Tape(scenario, Rig()).device_faults()}
    assert len(closing_s) == 4
    assert 68 <= min(closing_s) < max(closing_s) <= 92


def test_both_routes_ice_alike(short_plan):
    ice = {"kind": "ice", "shape": "linear", "value": 10, "start_s": 6, "end_s": 12, "thaw_s": 8}
    scenario = Scenario(duration_s=19, arm_s=1, air={"points": [[0, 25]]}, fault=[ice])
    times_s, routes_pa = np.arange(3, 19), []
    for route in (fly, fly_direct):
        rows = np.array([[s.time_s, *s.pressures_pa] for s in route(scenario, short_plan).samples])
        routes_pa.append([np.interp(times_s, rows[:, 0], own_pa) for own_pa in rows.T[1:4]])
    assert np.array(routes_pa[0]) == pytest.approx(np.array(routes_pa[1]), abs=20)
    assert np.min(routes_pa, axis=2) == pytest.approx(0.4 * 383, abs=50)


@pytest.mark.parametrize(
    ("fault", "mend"),
    [
        ({"kind": "ice"}, "an ice fault needs a `value`"),
        ({"kind": "ice", "value": 60, "thaw_s": 9}, "add `end_s`"),
        ({"kind": "ice", "value": 60, "ramp_s": 9}, "remove `ramp_s`"),
        ({"kind": "blocked", "shape": "sealed"}, "go with an ice fault"),
    ],
)
def test_a_key_that_would_do_nothing_is_refused(fault, mend):
    with pytest.raises(ValueError, match=mend):
        Scenario(duration_s=9, air={"points": [[0, 0]]}, fault=[fault])
