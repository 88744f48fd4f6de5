"""TI TCA9548A eight-channel I2C multiplexer."""

from machine import I2C


class TCA9548A:
    def __init__(self, address: int) -> None:
        self._address = address
        self._mask = bytearray(1)

    def select(self, i2c: I2C, channel: int | None) -> bool:
        """False if the mux did not follow: the last sensor would be read under a new name."""
        wanted = 0 if channel is None else 1 << channel
        mask = self._mask
        mask[0] = wanted
        i2c.writeto(self._address, mask)
        i2c.readfrom_into(self._address, mask)
        return mask[0] == wanted
