"""Reads the output as an autopilot would. It shares nothing with the firmware's encoder."""

import math
import struct
from typing import NamedTuple

_AIRSPEED = 0x1F06
_SEA_LEVEL_KG_M3 = 1.225


class Frame(NamedTuple):
    time_ms: int
    pressure_pa: float
    temperature_cc: int

    @property
    def airspeed_mps(self) -> float:
        return math.sqrt(2 * self.pressure_pa / _SEA_LEVEL_KG_M3)


def crc8_dvb_s2(data: bytes) -> int:
    """By long division, with x^8 + x^7 + x^6 + x^4 + x^2 + 1."""
    rest = int.from_bytes(data) << 8
    while rest >> 8:
        rest ^= 0x1D5 << rest.bit_length() - 9
    return rest


def decode(stream: bytes) -> list[Frame]:
    """The whole, sound airspeed frames among these bytes."""
    frames, start = [], -1
    while 0 <= (start := stream.find(b"$X<", start + 1)) <= len(stream) - 20:
        body = stream[start + 3 : start + 20]
        flags, function, size, instance, *values, crc = struct.unpack("<BHHBIfhB", body)
        if (flags, function, size, instance, crc) == (0, _AIRSPEED, 11, 0, crc8_dvb_s2(body[:-1])):
            frames.append(Frame(*values))
    return frames
