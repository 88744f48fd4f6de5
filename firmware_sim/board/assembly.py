"""Builds the emulated rig that a rig document describes, and wires it to `machine`."""

from firmware_sim.board import chips, machine, spi, uart
from firmware_sim.board.clock import Clock
from firmware_sim.board.devices import Actuator, Pitot, Tape, Wiring
from firmware_sim.board.faults import Timeline
from firmware_sim.board.taps import Loopback
from firmware_sim.board.tubing import Heater

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SDP_SCALES = {12_500: 240, 50_000: 60, 150_000: 20}  # by range in centipascals


def assemble(rig: "dict[str, Any]", clock: Clock) -> dict[str, list[Timeline]]:
    """Returns the timelines of the parts that a fault can name."""
    sensors = rig["probes"] + ([rig["reference"]] if "reference" in rig else [])
    tape = Tape(clock, len(rig["probes"]) + 1, 1_000_000 // rig["sample_hz"], "aiding" in rig)
    actuator = _actuator(rig["actuator"], clock)
    buses = [Wiring(clock, bus["mux_address"]) for bus in rig["buses"]]
    for bus, wiring in zip(rig["buses"], buses):
        machine.buses[bus["sda_pin"]] = machine.clock_lines[bus["scl_pin"]] = wiring
        if "mux_reset_pin" in bus:
            machine.reset_lines[bus["mux_reset_pin"]] = wiring
    switch = Timeline(clock)
    if "arm_pin" in rig:
        machine.switches[rig["arm_pin"]] = lambda: switch.active("arm_switch") is not None
    heater = Heater(clock)
    if "heater_pin" in rig:
        machine.outputs[rig["heater_pin"]] = heater
    if "heater_sense_pin" in rig:
        machine.switches[rig["heater_sense_pin"]] = heater.draws_current
    elif "heater_pin" in rig:  # once let go, the pin falls unless the current holds it
        machine.switches[rig["heater_pin"]] = lambda: not heater.draws_current()
    parts = {
        "heater": [heater.faults],
        "actuator": [actuator.faults],
        "bus": [wiring.faults for wiring in buses],
        "switch": [switch],
        "aiding": [Timeline(clock)],
        "can": [Timeline(clock)],
    }
    for index, sensor in enumerate(sensors):
        own_heater = heater if index == len(rig["probes"]) else None
        pitot = Pitot(clock, tape, index, sensor["polarity"], own_heater)
        _attach(buses, sensor, _chip(sensor, pitot, clock, tape))
        parts[str(index)] = [pitot.faults]
    if "reference" in rig:
        pitot.actuator = actuator
    if "aiding" in rig:
        uart.devices[rig["aiding"]["tx_pin"]] = _fix_sender(rig, parts["aiding"][0], tape)
    if "output" in rig:
        _wire_output(rig["output"], parts["can"][0], clock)
    if "static" in rig:
        _attach(buses, rig["static"], chips.MS5611(clock, Timeline(clock), tape.static_pa))
    return parts


def _wire_output(output: "dict[str, Any]", faults: Timeline, clock: Clock) -> None:
    if output["protocol"] == "msp":
        uart.devices[output["tx_pin"]] = Loopback(output["baud"])
        return
    from firmware_sim.board.can_bus import Bus
    from firmware_sim.board.mcp2515 import MCP2515

    chip = MCP2515(clock, Bus(faults, output["bitrate"]), 1_000_000 * output["crystal_mhz"])
    spi.chips[output["sck_pin"]] = machine.outputs[output["cs_pin"]] = chip


def _fix_sender(rig: "dict[str, Any]", faults: Timeline, tape: Tape) -> uart.SerialDevice:
    """`gnss` is the scenario's table, which the emulator adds to the rig."""
    aiding, gnss = rig["aiding"], rig["gnss"]
    if aiding["source"] == "ubx":
        from firmware_sim.board.ublox import Ublox

        return Ublox(gnss["ublox_generation"], faults, tape.fix, gnss["rate_hz"])
    from firmware_sim.board.autopilot import Autopilot

    return Autopilot(gnss["mavlink_version"], aiding["baud"], faults, tape.fix, gnss["rate_hz"])


def _attach(buses: list[Wiring], place: "dict[str, Any]", chip: chips.Chip) -> None:
    bit = 0 if place["channel"] is None else 1 << place["channel"]
    buses[place["bus"]].chips.append((place["address"], bit, chip))


def _chip(sensor: "dict[str, Any]", pitot: Pitot, clock: Clock, tape: Tape) -> chips.Chip:
    kind, plumbing = sensor["type"], (clock, pitot.faults, pitot.sense_pa)
    if kind == "ms5525dso":
        return chips.MS5525DSO(*plumbing)
    if kind == "sdp3x":
        thermal = chips.SDP3x(*plumbing)
        thermal.rate(_SDP_SCALES[sensor["range_cpa"]], tape.static_pa, sensor["flow_correction"])
        return thermal
    sleeps = kind == "abp" or "sleep_mode" in sensor
    framed = (chips.Sleeping if sleeps else chips.Framed)(*plumbing)
    framed.rate(kind + " " + sensor["output"], sensor["range_cpa"] / 100, "gauge" in sensor)
    return framed


def _actuator(settings: "dict[str, Any]", clock: Clock) -> Actuator:
    if settings["type"] == "servo":
        stowed, deployed = 1000 * settings["stowed_us"], 1000 * settings["deployed_us"]
    else:
        stowed, deployed = 1 - settings["deployed_level"], settings["deployed_level"]
    actuator = Actuator(clock, stowed, deployed, settings["travel_ms"])
    (machine.servos if settings["type"] == "servo" else machine.outputs)[settings["pin"]] = actuator
    if "end_switch_pin" in settings:
        machine.switches[settings["end_switch_pin"]] = lambda: actuator.position() > 0.98
    return actuator
