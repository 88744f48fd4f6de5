"""Wires up the emulated rig and starts the firmware. The flash is the working directory."""

import json
import random
import sys

from firmware_sim.board import machine
from firmware_sim.board.clock import Clock, Reset
from firmware_sim.board.devices import MS4525DO, Servo, Tape, Wiring
from firmware_sim.board.usb import Usb

_RESTART_US = 200_000


def _wire(rig_json: str, clock: Clock) -> None:
    rig = json.loads(rig_json)
    sensors = rig["probes"] + [rig["reference"]]
    tape = Tape(clock, len(sensors), 1_000_000 // rig["sample_hz"])
    actuator = rig["actuator"]
    servo = Servo(clock, actuator["stowed_us"], actuator["deployed_us"], actuator["travel_ms"])
    machine.servos[actuator["pin"]] = servo
    for bus in rig["buses"]:
        machine.buses[bus["sda_pin"]] = Wiring(bus["mux_address"])
    for index, sensor in enumerate(sensors):
        twin = MS4525DO(
            clock, tape, index, sensor["range_cpa"] / 100, sensor["output"], sensor["polarity"]
        )
        bit = 0 if sensor["channel"] is None else 1 << sensor["channel"]
        wiring = machine.buses[rig["buses"][sensor["bus"]]["sda_pin"]]
        wiring.sensors.append((sensor["address"], bit, twin))
    twin.servo = servo


def power_on(rig_json: str, seed: int) -> None:
    usb = Usb()
    clock = machine.clock
    clock.on_sleep = usb.meet_host
    _wire(rig_json, clock)
    random.seed(seed)
    stand_ins = {"machine": machine, "time": clock, "sys": usb, "select": usb, "micropython": usb}
    sys.modules.update(stand_ins)  # type: ignore[arg-type]
    from onboard.loop import run

    while True:
        try:
            run()
        except Reset:
            machine.last_reset = machine.WDT_RESET
            clock.watchdog_due_us = None
            clock.now_us += _RESTART_US
