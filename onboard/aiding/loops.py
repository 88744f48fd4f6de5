"""The checksums of UBX and MAVLink."""

from onboard.marks import machine_code


@machine_code
def ubx_checksum(data: bytearray, start: int, end: int) -> int:
    """The 8-bit Fletcher sum, with its first byte low."""
    low = high = 0
    for index in range(start, end):
        low += data[index]
        high += low
    return low & 0xFF | (high & 0xFF) << 8


@machine_code
def mavlink_checksum(data: bytearray, start: int, end: int, extra: int) -> int:
    """CRC-16/MCRF4XX of the bytes, and then of the message's own `extra` byte."""
    crc = 0xFFFF
    for index in range(start, end + 1):
        byte = ((data[index] if index < end else extra) ^ crc) & 0xFF
        byte = (byte ^ byte << 4) & 0xFF
        crc = crc >> 8 ^ byte << 8 ^ byte << 3 ^ byte >> 4
    return crc
