"""Runs on MicroPython for `benchmarks.loop`. The chips are canned, so no wire time is in it."""
# mypy: ignore-errors

import json
import sys
import time

TURNS = 250
FLYING = [bytes((0x21, 0x68 + step * 7 % 9)) for step in range(9)]
SHELTERED = [bytes((0x20, step * 7 % 9)) for step in range(9)]


class CannedMachine:
    """The `machine` module, and each of its classes."""

    OUT = OPEN_DRAIN = PULL_UP = WDT_RESET = 1

    def __init__(self) -> None:
        self.I2C = self.Pin = self.PWM = self.WDT = self
        self.mask = self.reads = 0
        self.reference = SHELTERED

    def __call__(self, *arguments: object, **settings: object) -> "CannedMachine":
        return self

    value = freq = feed = reset_cause = __call__

    def duty_ns(self, width_ns: int) -> None:
        self.reference = FLYING if width_ns > 1_500_000 else SHELTERED

    def writeto(self, address: int, data: bytearray) -> int:
        self.mask = data[0]
        return 1

    def readfrom_into(self, address: int, data: bytearray) -> None:
        if address == 0x70:
            data[0] = self.mask
            return
        self.reads += 1
        frame = (self.reference if self.mask == 8 else FLYING)[self.reads % 9]
        data[0], data[1] = frame[0], frame[1]
        data[2], data[3] = 0x5F, 0xE0


class CannedFlash:
    """The `rp2` module and its flash: every block is the recorder's, and stays blank."""

    def Flash(self) -> "CannedFlash":
        return self

    def ioctl(self, request: int, block: int) -> int:
        return 244

    def readblocks(self, block: int, data: bytearray, offset: int) -> None:
        data[0], data[1], data[2], data[3] = b"PWfr"
        if len(data) > 4:
            data[4:] = bytes((block, 0, block)) + b"\xff" * (len(data) - 7)

    def writeblocks(self, block: int, data: bytearray, offset: int) -> None:
        """The chip's own time, about 0.4 ms a page, is not in the figures."""


def bare_reading_us(i2c: CannedMachine) -> list[int]:
    """The least that a program could do: select, read, and join two bytes."""
    durations_us, mask, frame, counts = [], bytearray(1), bytearray(4), [0] * 4
    for _ in range(TURNS):
        began_us = time.ticks_us()
        for channel in range(4):
            mask[0] = 1 << channel
            i2c.writeto(0x70, mask)
            i2c.readfrom_into(0x28, frame)
            counts[channel] = frame[0] << 8 | frame[1]
        durations_us.append(time.ticks_diff(time.ticks_us(), began_us))
    return durations_us


def loop_us() -> list[int]:
    """Five seconds of flight with an inspection, telemetry and two collections."""
    from onboard import store
    from onboard.recorder import layout

    sys.modules["rp2"], layout.FOLDER = CannedFlash(), "."
    store.load = store.save = lambda *arguments: None  # a real board's files stay as they are
    from onboard.documents import Document
    from onboard.loop import Loop
    from onboard.monitor.schedule.plan import Plan

    loop, durations_us = Loop(), []
    board, loop._note_duration = loop.board, durations_us.append
    plan = {"version": 1, "initial_milli": [0] * 3, "degraded_milli": 300, "failed_milli": 700}
    board.plan = Plan(Document(dict(plan, look_budget=2, dates_ms=[1500])), 3, 700)
    board.monitor.set_plan(board.plan)
    for sensor in board.rig.sensors:
        sensor.zero_cpa = 400
    board.arm()
    for _ in range(TURNS):
        loop.turn()
    assert board.monitor.airspeed.valid and board.monitor.looks.used == 1
    return durations_us


machine = sys.modules["machine"] = CannedMachine()
print("\n" + json.dumps({"bare reading": bare_reading_us(machine), "the loop": loop_us()}))
