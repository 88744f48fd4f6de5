"""Other sensors, actuators and switches, through the firmware."""

import pytest

from firmware_sim import Scenario, fly
from host.errors import InputError
from host.flightlog import score
from host.rig import Rig, load_rig
from tests.firmware_sim.stories import values

CRUISE = {"points": [[0, 0], [5, 0], [12, 25]], "turbulence_mps": 0.5}


@pytest.fixture
def flown(short_plan, examples):
    plan = short_plan.model_copy(update={"duration_min": 0.6})  # the first look is at 20.2 s
    mixed = load_rig(examples / "mixed-rig.toml")

    def run(*faults, rig=mixed, air=CRUISE, duration_s=25):
        return fly(Scenario(seed=4, duration_s=duration_s, air=air, fault=faults), plan, rig)

    return run


@pytest.mark.parametrize(
    "sensor",
    [
        {"type": "hsc", "output": "F"},
        {"type": "abp"},
        {"type": "dlvr", "gauge": True, "sleep_mode": True},
        {"type": "sdp3x", "range_pa": 500},
        {"type": "ms5525dso"},
    ],
    ids=lambda sensor: sensor["type"],
)
def test_each_chip_flies_loses_power_and_comes_back(flown, sensor):
    wiring = [sensor | {"channel": channel} for channel in range(4)]
    log = flown(
        {"kind": "dropout", "probes": [1], "start_s": 13, "end_s": 15},
        {"kind": "corrupt", "probes": [2], "value": 0.03},
        {"kind": "freeze", "probes": [3], "start_s": 23},
        rig=Rig(probe=wiring[:3], reference=wiring[3]),
    )
    assert values(log, "suspected") == ["missing", "frozen"]
    assert len(values(log, "level")) == 3
    assert max(values(log, "level")) < 100
    assert (log.samples[-1].weights[:3], score(log).misleading_s) == ([1, 1, 0], 0)


def test_chips_that_refuse_their_commands_are_left_out_until_they_take_them(flown):
    log = flown(
        {"kind": "short_write", "probes": [3], "start_s": 10, "end_s": 11},
        {"kind": "mux_short_write", "start_s": 16, "end_s": 17},
        duration_s=19,
    )
    missing = [event.probe for event in log.events if event.value == "missing"]
    assert sorted(missing) == [1, 3, 4]  # the mux serves probe 1 and the reference
    assert (values(log, "mux"), score(log).misleading_s) == (["stuck", "working"], 0)
    assert log.samples[-1].weights[2] == 1


def test_a_mixed_rig_gives_true_airspeed(flown):
    # At 79.5 kPa the standard atmosphere's density is 0.8217 of sea level's.
    log = flown(air=CRUISE | {"height_points": [[0, 1819]]})
    last = log.samples[-1]
    assert (last.states, values(log, "look_ended")) == (["ok"] * 3, ["judged"])
    assert (last.static_pa, last.temperature_c) == (79_497, pytest.approx(2, abs=0.05))
    assert last.tas_mps == pytest.approx(last.airspeed_mps / 0.8217**0.5, abs=0.04)


def test_a_small_sensors_over_range_is_named_and_passes(flown):
    rig = Rig(probe=[{"channel": 0}, {"channel": 1}, {"type": "sdp3x", "range_pa": 500}])
    log = flown(rig=rig, air={"points": [[0, 0], [5, 0], [11, 28], [14, 33], [17, 27]]})
    assert (values(log, "suspected"), log.samples[-1].states) == (["over_range"], ["ok"] * 3)


def test_the_end_switch_tells_a_jam_from_slow_air(flown):
    log = flown({"kind": "actuator_jam"}, {"kind": "gain", "start_s": 16, "value": 0, "ramp_s": 1})
    assert set(values(log, "conflict")) == {"jammed"}
    assert (values(log, "graded"), log.samples[-1].valid) == ([], False)


def test_the_switch_zeroes_and_arms_and_disarms_only_at_rest(flown):
    air = {"points": [[0, 0], [5, 0], [10, 20], [16, 20], [24, 0]]}
    broken_wire = {"kind": "arm_switch", "start_s": 1, "end_s": 11}
    log = flown(broken_wire, {"kind": "reset", "start_s": 13}, air=air, duration_s=30)
    times_s = {event.name: event.time_s for event in log.events}
    assert times_s["zeroed"] <= times_s["armed"] < 4
    assert times_s["resumed"] < 14
    assert times_s["disarmed"] > 24


def test_the_switch_closed_in_flight_arms_on_the_stored_zero(flown):
    log = flown({"kind": "arm_switch", "start_s": 14})
    assert (values(log, "zeroed"), len(values(log, "armed"))) == ([], 1)
    assert score(log).misleading_s == 0


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('[[probe]]\ntype = "sdp3x"\naddress = 0x28', "0x21 or 0x22 or 0x23"),
        ('[[probe]]\ntype = "dlvr"\nchannel = 0\noutput = "B"', "`output` of type dlvr is A"),
        ("[[bus]]\nmux_address = 0x77\n[static]", "static sensor and the mux share"),
        ("arm_pin = 15", "`arm_pin` belongs to the actuator"),
        ("[actuator]\nend_switch_pin = 4", "belongs to a bus"),
    ],
)
def test_rigs_that_cannot_work(tmp_path, text, complaint):
    (tmp_path / "rig.toml").write_text(text)
    with pytest.raises(InputError, match=complaint):
        load_rig(tmp_path / "rig.toml")


def test_a_branch_that_holds_the_bus_is_cut_off_by_the_muxs_reset(flown):
    short = {"kind": "branch_stuck", "probes": [2], "start_s": 14}
    log = flown(short, rig=Rig(bus=[{"mux_reset_pin": 3}]))
    assert (log.samples[-1].weights[:3], values(log, "look_ended")) == ([1, 0, 1], ["judged"])
    assert sum(not sample.valid for sample in log.samples if sample.time_s > 13) <= 3
    assert not flown(short, rig=Rig()).samples[-1].valid


def test_a_new_mission_during_a_silence_keeps_its_own_clock(flown):
    closures = [{"kind": "arm_switch", "end_s": 5}, {"kind": "arm_switch", "start_s": 10}]
    log = flown(
        *closures, {"kind": "link_loss", "start_s": 6, "end_s": 15}, air={"points": [[0, 0]]}
    )
    assert (len(values(log, "armed")), values(log, "clock_set")) == (2, [])


def test_ice_during_a_restart_does_not_let_a_broken_switch_disarm(flown):
    log = flown(
        {"kind": "arm_switch", "start_s": 1, "end_s": 13},
        {"kind": "reset", "start_s": 15, "end_s": 17},
        {"kind": "gain", "start_s": 16, "value": 0.02},
    )
    assert (values(log, "disarmed"), log.samples[-1].valid) == ([], True)
