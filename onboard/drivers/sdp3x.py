"""Sensirion SDP31, SDP32 and SDP33. The chip gives its own scale."""

from machine import I2C

from onboard.units import NO_READING, RAILED

_STOP = b"\x3f\xf9"
_START_AVERAGING = b"\x36\x15"
_UNKNOWN, _STOPPED, _STARTING, _RUNNING = range(4)


def _crc_of_byte(value: int) -> int:
    for _ in range(8):
        value = (value << 1 ^ (0x31 if value & 0x80 else 0)) & 0xFF
    return value


_CRC_TABLE = bytes([_crc_of_byte(value) for value in range(256)])


def word_crc(high: int, low: int) -> int:
    return _CRC_TABLE[_CRC_TABLE[0xFF ^ high] ^ low]


class SDP3x:
    def __init__(self, address: int) -> None:
        self._address = address
        self._frame = bytearray(9)
        self._phase = _UNKNOWN

    def read(self, i2c: I2C) -> int:
        """Centipascals. Each step of starting takes a call, which gives the chip its time."""
        phase = self._phase
        if phase == _UNKNOWN:
            # An idle chip need not acknowledge a stop. One that missed it refuses the start.
            self._phase = _STOPPED
            i2c.writeto(self._address, _STOP)
            return NO_READING
        self._phase = _UNKNOWN  # if the transfer fails, the chip may have lost its power
        if phase == _STOPPED:
            if i2c.writeto(self._address, _START_AVERAGING) != len(_START_AVERAGING):
                return NO_READING
        elif phase == _RUNNING:
            i2c.readfrom_into(self._address, self._frame)
        self._phase = min(phase + 1, _RUNNING)
        return self._pressure_cpa() if phase == _RUNNING else NO_READING

    def _pressure_cpa(self) -> int:
        frame = self._frame
        if word_crc(frame[0], frame[1]) != frame[2] or word_crc(frame[6], frame[7]) != frame[8]:
            return NO_READING
        word = ((frame[0] ^ 0x80) << 8 | frame[1]) - 0x8000
        counts_a_pa = frame[6] << 8 | frame[7]
        if abs(word) >= 0x7FFF:
            return RAILED
        return word * 100 // counts_a_pa if counts_a_pa else NO_READING
