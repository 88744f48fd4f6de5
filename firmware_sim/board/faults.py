"""The faults that act on the devices themselves, and when they are in force."""

import random

from firmware_sim.board.clock import Clock


class Window:
    def __init__(self, kind: str, start_us: int, end_us: int, value: float) -> None:
        self.kind = kind
        self.start_us = start_us
        self.end_us = end_us
        self.value = value


class Timeline:
    """One device's faults."""

    def __init__(self, clock: Clock) -> None:
        self.windows: list[Window] = []
        self._clock = clock

    def active(self, kind: str) -> Window | None:
        now_us = self._clock.now_us
        for window in self.windows:
            if window.kind == kind and window.start_us <= now_us < window.end_us:
                return window
        return None


class Tubing:
    """What lies between a probe and its sensor: it may lag, or trap the pressure."""

    def __init__(self, clock: Clock, faults: Timeline) -> None:
        self._clock = clock
        self._faults = faults
        self._inside_pa = 0.0
        self._height_pa = 0.0
        self._last_us = 0

    def pass_on(self, pressure_pa: float, height_pa: float) -> float:
        """`height_pa` is the static pressure lost by climbing."""
        elapsed_s = (self._clock.now_us - self._last_us) / 1e6
        self._last_us = self._clock.now_us
        lag = self._faults.active("lag")
        if self._faults.active("blocked"):
            self._inside_pa += height_pa - self._height_pa
        elif lag:
            self._inside_pa += (pressure_pa - self._inside_pa) * elapsed_s / (lag.value + elapsed_s)
        else:
            self._inside_pa = pressure_pa
        self._height_pa = height_pa
        return self._inside_pa


def flip_a_bit(frame: bytearray, faults: Timeline, first_bit: int) -> None:
    corrupt = faults.active("corrupt")
    if corrupt and random.random() < corrupt.value:
        bit = first_bit + random.getrandbits(16) % (8 * len(frame) - first_bit)
        frame[bit >> 3] ^= 0x80 >> (bit & 7)
