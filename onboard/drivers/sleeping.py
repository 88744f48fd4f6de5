"""The framed sensors that measure only when asked to.

A bare read address asks for a full measurement. The RP2040 cannot send one, but a fetch of two
bytes that are already stale does the same, and does no harm to a part that never sleeps. A write
would wake the part too, but it then reuses its last temperature and zero: after power-on it has
none, and gives a wrong pressure with a good status.
"""

import time

from machine import I2C

from onboard.drivers.framed import FramedSensor
from onboard.units import NO_READING, RAILED

_OLDEST_MS = 150  # a result stays "fresh" until it is fetched, however long that takes


class SleepingSensor(FramedSensor):
    """Each call takes the last measurement and asks for the next, so nothing waits for the chip."""

    def __init__(
        self, address: int, range_cpa: int, rated_tenths: tuple[int, int], gauge: bool
    ) -> None:
        super().__init__(address, range_cpa, rated_tenths, gauge)
        self._ignored = bytearray(2)
        self._asked_ms = time.ticks_add(time.ticks_ms(), -2 * _OLDEST_MS)  # before this start

    def read(self, i2c: I2C) -> int:
        pressure_cpa = self._fetch(i2c)
        i2c.readfrom_into(self._address, self._ignored)
        asked_ms, self._asked_ms = self._asked_ms, time.ticks_ms()
        if not 0 <= time.ticks_diff(self._asked_ms, asked_ms) <= _OLDEST_MS:
            return NO_READING
        return pressure_cpa

    def _fetch(self, i2c: I2C) -> int:
        return FramedSensor.read(self, i2c)  # `super()` would allocate


class ABP(SleepingSensor):
    """Some parts sleep, and some send no temperature."""

    def __init__(
        self, address: int, range_cpa: int, rated_tenths: tuple[int, int], gauge: bool
    ) -> None:
        super().__init__(address, range_cpa, rated_tenths, gauge)
        self._frame = bytearray(2)
        self._bottom_counts = 1 if gauge else rated_tenths[0] // 10
        self._top_counts = rated_tenths[1] // 10

    def _fetch(self, i2c: I2C) -> int:
        frame = self._frame
        i2c.readfrom_into(self._address, frame)
        counts = frame[0] << 8 | frame[1]
        if frame[0] >> 6 or not counts:
            return NO_READING
        rated = self._bottom_counts <= counts <= self._top_counts
        return self._pressure_cpa(counts) if rated else RAILED
