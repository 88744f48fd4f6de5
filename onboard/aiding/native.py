"""The functions of `loops` as machine code, which a Pico runs some twenty times faster.

Nothing here checks an index, so the callers must.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    ptr8 = bytearray


@micropython.viper
def copy(target: ptr8, at: int, source: ptr8, start: int, end: int) -> int:
    while start < end:
        target[at] = source[start]
        at += 1
        start += 1
    return at


@micropython.viper
def ubx_checksum(data: ptr8, start: int, end: int) -> int:
    low = high = 0
    while start < end:
        low += data[start]
        high += low
        start += 1
    return low & 0xFF | (high & 0xFF) << 8


@micropython.viper
def mavlink_checksum(data: ptr8, start: int, end: int, extra: int) -> int:
    crc = 0xFFFF
    while start <= end:
        byte = extra
        if start < end:
            byte = data[start]
        byte = (byte ^ crc) & 0xFF
        byte = (byte ^ byte << 4) & 0xFF
        crc = crc >> 8 ^ byte << 8 ^ byte << 3 ^ byte >> 4
        start += 1
    return crc
