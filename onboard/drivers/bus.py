"""One I2C bus, with its mux if it has one, and the means to free it when it sticks."""

import time

from machine import I2C, Pin

from onboard.drivers.tca9548a import TCA9548A

# A transfer may take this many clocks and this much more. The default, 50 ms, would cost several
# samples for each sensor.
_LONGEST_TRANSFER_CLOCKS = 120
_GRACE_US = 700
_HALF_CLOCK_US = 5


def controller_of(sda_pin: int) -> int:
    """Which of the RP2040's two I2C controllers owns a pin."""
    return sda_pin >> 1 & 1


class Bus:
    def __init__(self, sda_pin: int, scl_pin: int, frequency_hz: int, mux: TCA9548A | None) -> None:
        self._sda_pin = sda_pin
        self._scl_pin = scl_pin
        self._frequency_hz = frequency_hz
        self.mux = mux
        self.barred = 0  # a bit for each channel of the mux that has held the bus
        self.free()  # a restart in the middle of a transfer leaves a sensor holding the line

    def select(self, channel: int | None) -> bool:
        return self.mux is None or self.mux.select(self.i2c, channel)

    def recover(self) -> None:
        self.free()
        mux = self.mux
        if mux is not None and mux.can_reset() and not self._mux_answers():
            connected = mux.connected
            mux.reset()
            if self._mux_answers():
                self.barred |= connected

    def _mux_answers(self) -> bool:
        try:
            return self.select(None)
        except OSError:
            return False

    def free(self) -> None:
        """Nine clocks let a sensor finish the byte that it was sending; then a stop."""
        sda = Pin(self._sda_pin, Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        scl = Pin(self._scl_pin, Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        for _ in range(9):
            _drive(scl, 0)
            _drive(scl, 1)
        for pin, level in ((scl, 0), (sda, 0), (scl, 1), (sda, 1)):
            _drive(pin, level)
        self.i2c = I2C(
            controller_of(self._sda_pin),
            sda=sda,
            scl=scl,
            freq=self._frequency_hz,
            timeout=_GRACE_US + 1_000_000 * _LONGEST_TRANSFER_CLOCKS // self._frequency_hz,
        )


def _drive(pin: Pin, level: int) -> None:
    pin.value(level)
    time.sleep_us(_HALF_CLOCK_US)
