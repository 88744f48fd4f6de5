"""TI TCA9548A eight-channel I2C multiplexer."""

from machine import I2C, Pin


class TCA9548A:
    def __init__(self, address: int, reset_pin: "Pin | None" = None) -> None:
        self.connected = 0  # the last mask that was written
        self._reset_pin = reset_pin
        self._address = address
        self._mask = bytearray(1)

    def select(self, i2c: I2C, channel: int | None) -> bool:
        """False if the mux did not follow: the last sensor would be read under a new name."""
        wanted = 0 if channel is None else 1 << channel
        mask = self._mask
        mask[0] = wanted
        if not i2c.writeto(self._address, mask):  # only a refused address raises an error
            return False
        self.connected = wanted
        i2c.readfrom_into(self._address, mask)
        return mask[0] == wanted

    def can_reset(self) -> bool:
        return self._reset_pin is not None

    def reset(self) -> None:
        """Disconnects every channel, which no command can do while one holds the bus."""
        if self._reset_pin is not None:
            self._reset_pin.value(0)
            self._reset_pin.value(1)
