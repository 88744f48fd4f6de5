"""TE MS4525DO differential pressure sensor (data sheet ENG_DS_MS4525DO_B10)."""

from machine import I2C

from onboard.units import NO_READING, RAILED

_FULL_COUNTS = 16383
_FULL_TEMPERATURE = 2047
# Counts from the bottom of the rated range to its top, by output type.
_RATED_SPANS = {"A": 13106, "B": 14745}


class MS4525DO:
    def __init__(self, address: int, range_cpa: int, output: str) -> None:
        self._address = address
        self._frame = bytearray(4)
        # Split so that counts times scale stays within 31 bits.
        self._whole_cpa, remainder = divmod(range_cpa, _RATED_SPANS[output])
        self._fraction_cpa = (remainder << 15) // _RATED_SPANS[output]

    def read_cpa(self, i2c: I2C) -> int:
        """Positive when port 1 is the higher. Raises OSError if the chip does not answer."""
        frame = self._frame
        i2c.readfrom_into(self._address, frame)
        if frame[0] >> 6:  # stale, faulty or in factory mode
            return NO_READING
        counts = frame[0] << 8 | frame[1]
        temperature = frame[2] << 3 | frame[3] >> 5
        if counts == _FULL_COUNTS or (counts == 0 and temperature):
            return RAILED
        # A bus held low reads as all zeros, whose status is "fresh".
        if temperature == 0 or temperature == _FULL_TEMPERATURE:
            return NO_READING
        half_counts = 2 * counts - _FULL_COUNTS
        return half_counts * self._whole_cpa + (half_counts * self._fraction_cpa >> 15)
