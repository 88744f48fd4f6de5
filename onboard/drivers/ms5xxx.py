"""The protocol that TE's MS5525DSO (differential) and MS5611 (static) share."""

import time
from errno import EIO

from machine import I2C

from onboard.drivers.compensation import (
    MS5525DSO_SHIFTS,
    MS5611_SHIFTS,
    Compensation,
    prom_is_sound,
)
from onboard.units import NO_READING, RAILED

_RESET = 0x1E
_READ_PROM = 0xA0
_READ_ADC = 0x00
_CONVERT_TEMPERATURE = 0x10  # added to a command that converts pressure
_PROM_WORDS_A_CALL = 2
_FULL_COUNTS = 0xFFFFFF
_PRESSURES_A_TEMPERATURE = 49
_TEMPERATURE_STEP_COUNTS = 8000  # under a degree; a larger step must be read twice
_RAIL_COUNTS = 12_500  # of the MS5525DSO, in 0.0001 psi


class _Converter:
    """Each call takes the last conversion and starts the next, so nothing waits for the chip."""

    def __init__(
        self, address: int, convert: int, conversion_us: int, compensation: Compensation
    ) -> None:
        self.compensation = compensation
        self._address = address
        self._convert = convert
        self._conversion_us = conversion_us
        self._command = bytearray(1)
        self._word = bytearray(2)
        self._result = bytearray(3)
        self._sent_us = time.ticks_us()
        self._in_step = False  # the chip is doing what this driver believes
        self._prom_words = self._pressures_due = self._temperature_counts = 0
        self._converting = 0

    def read(self, i2c: I2C) -> int:
        """In the chip's own unit."""
        # Reading early would spoil this result and the next.
        if self._in_step and 0 <= self._since_sent_us() < self._conversion_us:
            return NO_READING
        in_step, self._in_step = self._in_step, False  # until the transfers below succeed
        pressure = NO_READING
        if not in_step:
            self._send(i2c, _RESET)
            self._prom_words = self._pressures_due = self._converting = 0
        elif self._prom_words < 8:
            if not self._read_prom(i2c):
                return NO_READING
        else:
            if self._converting:
                pressure = self._take_result(i2c)
            self._converting = self._convert + (0 if self._pressures_due else _CONVERT_TEMPERATURE)
            self._send(i2c, self._converting)
        self._in_step = True
        self._sent_us = time.ticks_us()
        return pressure

    def _since_sent_us(self) -> int:
        return time.ticks_diff(time.ticks_us(), self._sent_us)

    def _send(self, i2c: I2C, command: int) -> None:
        self._command[0] = command
        if not i2c.writeto(self._address, self._command):  # the chip refused the command
            raise OSError(EIO)

    def _read_prom(self, i2c: I2C) -> bool:
        prom, word = self.compensation.prom, self._word
        for _ in range(_PROM_WORDS_A_CALL):
            self._send(i2c, _READ_PROM + 2 * self._prom_words)
            i2c.readfrom_into(self._address, word)
            prom[self._prom_words] = word[0] << 8 | word[1]
            self._prom_words += 1
        return self._prom_words < 8 or prom_is_sound(prom)

    def _take_result(self, i2c: I2C) -> int:
        result = self._result
        self._send(i2c, _READ_ADC)
        i2c.readfrom_into(self._address, result)
        counts = result[0] << 16 | result[1] << 8 | result[2]
        if self._converting != self._convert:
            # A result has no checksum, and a wrong temperature would spoil a second of samples.
            steady = abs(counts - self._temperature_counts) <= _TEMPERATURE_STEP_COUNTS
            self._temperature_counts = counts
            if steady and self.compensation.set_temperature(counts):
                self._pressures_due = _PRESSURES_A_TEMPERATURE
            return NO_READING
        self._pressures_due -= 1
        if counts == _FULL_COUNTS:
            return RAILED
        return self.compensation.pressure(counts) if counts else NO_READING


class MS5525DSO:
    """The +-1 psi part, oversampling 1024 times, which takes 2.3 ms."""

    def __init__(self, address: int) -> None:
        self._chip = _Converter(address, 0x44, 5000, Compensation(MS5525DSO_SHIFTS, False))

    def read(self, i2c: I2C) -> int:
        """Centipascals."""
        counts = self._chip.read(i2c)
        if counts == NO_READING:
            return NO_READING
        return RAILED if abs(counts) > _RAIL_COUNTS else counts * 68 + (counts * 31_050 >> 15)


class MS5611(_Converter):
    """Reads pascals, oversampling 4096 times, which takes 9.04 ms."""

    def __init__(self, address: int) -> None:
        super().__init__(address, 0x48, 9100, Compensation(MS5611_SHIFTS, True))
