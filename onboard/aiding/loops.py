"""Every loop over single bytes. Where the port can run `native`, its versions replace these."""

import sys


def copy(target: bytearray, at: int, source: bytearray, start: int, end: int) -> int:
    """Returns where the copy ends. It can move bytes towards the front of one buffer."""
    for index in range(start, end):
        target[at + index - start] = source[index]
    return at + end - start


def ubx_checksum(data: bytearray, start: int, end: int) -> int:
    """The 8-bit Fletcher sum, with its first byte low."""
    low = high = 0
    for index in range(start, end):
        low += data[index]
        high += low
    return low & 0xFF | (high & 0xFF) << 8


def mavlink_checksum(data: bytearray, start: int, end: int, extra: int) -> int:
    """CRC-16/MCRF4XX of the bytes, and then of the message's own `extra` byte."""
    crc = 0xFFFF
    for index in range(start, end + 1):
        byte = ((data[index] if index < end else extra) ^ crc) & 0xFF
        byte = (byte ^ byte << 4) & 0xFF
        crc = crc >> 8 ^ byte << 8 ^ byte << 3 ^ byte >> 4
    return crc


if sys.implementation.name == "micropython":
    try:
        from onboard.aiding.native import copy, mavlink_checksum, ubx_checksum  # noqa: F401
    except (SyntaxError, ValueError):  # the port has no viper, or is another processor
        pass
