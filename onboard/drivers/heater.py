"""The reference's heater, and whether current flows in it.

With no sense pin, the heater's own pin tells: its circuit holds that high for as long as current
flows. A circuit that does not do so reads as a dead heater, which is the safe mistake.
"""

from time import sleep_us

from machine import Pin

_FALL_US = 50  # many times what the resistor needs to empty the transistor's gate


class Heater:
    def __init__(self, pin: int, sense: "Pin | None") -> None:
        self._pin = Pin(pin, Pin.OUT, value=0)
        self._sense = sense
        self._on = False

    def heat(self, on: bool) -> None:
        self._on = on
        self._pin.value(on)

    def draws_current(self) -> bool:
        if not self._on:
            return False
        if self._sense is not None:
            return not self._sense.value()
        self._pin.init(Pin.IN)
        sleep_us(_FALL_US)
        held = self._pin.value()
        self._pin.init(Pin.OUT, value=1)
        return bool(held)
