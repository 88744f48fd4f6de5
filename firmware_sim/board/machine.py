"""Stands in for the `machine` module of MicroPython's rp2 port."""

from errno import ETIMEDOUT

from firmware_sim.board.clock import Clock, Reset
from firmware_sim.board.devices import Actuator, Wiring
from firmware_sim.board.spi import SPI as SPI
from firmware_sim.board.tubing import Heater
from firmware_sim.board.uart import UART as UART

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware_sim.board.mcp2515 import MCP2515

PWRON_RESET = 1
WDT_RESET = 3

clock = UART.clock = SPI.clock = Clock()
# Wired by `assembly` before the firmware starts.
buses: dict[int, Wiring] = {}  # by SDA pin
clock_lines: dict[int, Wiring] = {}  # by SCL pin
reset_lines: dict[int, Wiring] = {}  # by the pin that resets the mux
servos: dict[int, Actuator] = {}  # these three by pin
outputs: "dict[int, Actuator | Heater | MCP2515]" = {}
switches: "dict[int, Callable[[], bool]]" = {}  # true while closed
last_reset = PWRON_RESET
# Of each I2C controller, the SDA pins that are joined to it. It hears all of them at once.
joined: tuple[set[int], set[int]] = set(), set()


class Pin:
    IN = 0
    OUT = 1
    OPEN_DRAIN = 2
    PULL_UP = 1
    PULL_DOWN = 2

    def __init__(self, number: int, mode: int = -1, pull: int = -1, value: int = 0) -> None:
        self.number = number
        self.level = value
        if mode >= 0:
            joined[number >> 1 & 1].discard(number)
        self.init(mode, value)

    def init(self, mode: int, value: int = 0) -> None:
        if mode == Pin.OUT and self.number in outputs:
            outputs[self.number].drive(value)

    def value(self, level: int | None = None) -> int:
        if level is None:
            return int(not (self.number in switches and switches[self.number]()))
        self.init(Pin.OUT, level)
        if not level and self.number in reset_lines:
            reset_lines[self.number].mux_mask = 0
        wiring = clock_lines.get(self.number)
        if wiring is not None and wiring.clocks_owed and level > self.level:
            wiring.clocks_owed -= 1
        self.level = level
        return level


class PWM:
    def __init__(self, pin: Pin) -> None:
        self._servo = servos.get(pin.number)
        self._frequency_hz = 0

    def freq(self, frequency_hz: int) -> None:
        self._frequency_hz = frequency_hz

    def duty_ns(self, width_ns: int) -> None:
        if self._servo is not None and self._frequency_hz:
            self._servo.drive(width_ns)


class I2C:
    def __init__(self, number: int, sda: Pin, scl: Pin, freq: int, timeout: int) -> None:
        if sda.number % 4 != 2 * number or scl.number % 4 != 2 * number + 1:
            raise ValueError("bad SDA or SCL pin")
        self._wiring = buses.get(sda.number) or Wiring(clock, None)
        joined[number].add(sda.number)
        if len(joined[number]) > 1:  # an idle pin hides every acknowledge
            self._wiring = Wiring(clock, None)
        self._timeout_us = timeout
        self._byte_us = 9_000_000 // freq

    def writeto(self, address: int, data: bytes) -> int:
        """The count of bytes acknowledged. Only a refused address is an error."""
        clock.now_us += (1 + len(data)) * self._byte_us
        wiring = self._wiring
        if wiring.has_faults:
            self._meet_faults()
        if address != wiring.mux_address:
            chip = wiring.find(address)
            return 0 if chip.faults.active("short_write") else chip.write(data)
        if wiring.faults.windows:
            if wiring.faults.active("mux_short_write"):
                return 0
            if wiring.faults.active("mux_stuck"):
                return len(data)
        wiring.mux_mask = data[-1]
        return len(data)

    def readfrom_into(self, address: int, data: bytearray) -> None:
        clock.now_us += (1 + len(data)) * self._byte_us
        wiring = self._wiring
        if wiring.has_faults:
            self._meet_faults()
        if address == wiring.mux_address:
            data[0] = wiring.mux_mask
        else:
            wiring.find(address).read(data)

    def _meet_faults(self) -> None:
        wiring = self._wiring
        while wiring.faults.active("hang"):
            clock.sleep_us(10_000)
        crash = wiring.faults.active("crash")
        if crash:
            crash.end_us = 0
            raise RuntimeError("an emulated bug")
        if wiring.faults.active("bus_stuck"):
            wiring.clocks_owed = 9
        if wiring.clocks_owed or wiring.is_held_by_a_branch():
            clock.now_us += self._timeout_us
            raise OSError(ETIMEDOUT)


class WDT:
    def __init__(self, timeout: int) -> None:
        self._timeout_us = 1000 * timeout
        self.feed()

    def feed(self) -> None:
        clock.watchdog_due_us = clock.now_us + self._timeout_us


def unique_id() -> bytes:
    return bytes(8)


def reset_cause() -> int:
    return last_reset


def reset() -> None:
    raise Reset
