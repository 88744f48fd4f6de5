"""Wires up the emulated rig and starts the firmware. The flash is the working directory."""

import builtins
import json
import random
import sys

from firmware_sim.board import machine
from firmware_sim.board.clock import Clock, PowerCut, Reset
from firmware_sim.board.devices import MS4525DO, Servo, Tape, Wiring
from firmware_sim.board.faults import Timeline, Window
from firmware_sim.board.flash import Flash
from firmware_sim.board.usb import Usb

_RESTART_US = 200_000


def _wire(rig_json: str, clock: Clock) -> dict[str, list[Timeline]]:
    """Returns the timelines of the parts that a fault can name."""
    rig = json.loads(rig_json)
    sensors = rig["probes"] + [rig["reference"]]
    tape = Tape(clock, len(sensors), 1_000_000 // rig["sample_hz"])
    actuator = rig["actuator"]
    servo = Servo(clock, actuator["stowed_us"], actuator["deployed_us"], actuator["travel_ms"])
    machine.servos[actuator["pin"]] = servo
    for bus in rig["buses"]:
        wiring = Wiring(clock, bus["mux_address"])
        machine.buses[bus["sda_pin"]] = machine.clock_lines[bus["scl_pin"]] = wiring
    parts = {"actuator": [servo.faults], "bus": [bus.faults for bus in machine.buses.values()]}
    for index, sensor in enumerate(sensors):
        twin = MS4525DO(
            clock, tape, index, sensor["range_cpa"] / 100, sensor["output"], sensor["polarity"]
        )
        bit = 0 if sensor["channel"] is None else 1 << sensor["channel"]
        wiring = machine.buses[rig["buses"][sensor["bus"]]["sda_pin"]]
        wiring.sensors.append((sensor["address"], bit, twin))
        parts[str(index)] = [twin.faults]
    twin.servo = servo
    return parts


def power_on(rig_json: str, faults_json: str, seed: int) -> None:
    clock = machine.clock
    usb = Usb(clock)
    supply = Timeline(clock)
    parts = _wire(rig_json, clock)
    parts.update({"usb": [usb.faults], "supply": [supply]})
    for part, kind, start_us, end_us, value in json.loads(faults_json):
        for timeline in parts[part]:
            timeline.windows.append(Window(kind, start_us, end_us, value))

    def while_asleep() -> None:
        if supply.windows and supply.active("reset"):
            raise PowerCut
        usb.meet_host()

    clock.on_sleep = while_asleep
    random.seed(seed)
    stand_ins = {"machine": machine, "time": clock, "sys": usb, "select": usb, "micropython": usb}
    flash = stand_ins["os"] = Flash(clock)
    builtins.open = flash.open  # type: ignore[assignment]
    sys.modules.update(stand_ins)  # type: ignore[arg-type]
    from onboard.loop import run

    while True:
        try:
            run()
        except Reset:
            machine.last_reset = machine.WDT_RESET
        except PowerCut:
            machine.last_reset = machine.PWRON_RESET
        clock.watchdog_due_us = None
        while supply.active("reset"):
            clock.now_us += _RESTART_US // 10
            usb.meet_host()
        clock.now_us += _RESTART_US
        usb.incoming, usb.taken = b"", 0
