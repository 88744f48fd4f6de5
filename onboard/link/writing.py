"""The board's unprompted lines, built in place: `framing.frame` with no allocation."""

from onboard.marks import machine_code
from onboard.units import NO_READING

LONGEST_LINE_BYTES = 640  # of telemetry from the largest rig, with every value at its longest
_SPACE, _PERCENT, _STAR, _MINUS, _ZERO, _LETTER, _NEW_LINE = b" %*-0c\n"
_SEAL_BYTES = 10
_POLYNOMIAL_HIGH, _POLYNOMIAL_LOW = 0xEDB8, 0x8320  # of CRC-32, which is too wide to keep whole


def crc_table() -> bytes:
    """Four bytes for each entry, the lowest first. A CRC is linear, so each bit doubles it."""
    table, high, low = bytearray(1024), _POLYNOMIAL_HIGH, _POLYNOMIAL_LOW
    for bit in range(7, -1, -1):
        _add_bit(table, bytes((low & 0xFF, low >> 8, high & 0xFF, high >> 8)), bit)
        carry = low & 1
        low = (low >> 1 | (high & 1) << 15) ^ carry * _POLYNOMIAL_LOW
        high = high >> 1 ^ carry * _POLYNOMIAL_HIGH
    return bytes(table)


@machine_code
def _add_bit(table: bytearray, entry: bytes, bit: int) -> None:
    for at in range(1024):
        if at >> 2 + bit & 1:
            table[at] ^= entry[at & 3]


@machine_code
def put_fields(line: bytearray, at: int, form: bytes, size: int, values: list[int]) -> int:
    """As `form % values`: `%c` is a letter, and any other field a number or, for no reading,
    a dash. `size` is the form's. Returns where the line ends now."""
    place = field = 0
    while place < size:
        byte = form[place]
        place += 1
        if byte == _PERCENT:
            value = values[field]
            field += 1
            place += 1
            if form[place - 1] == _LETTER:
                byte = value
            elif value == NO_READING:
                byte = _MINUS
            else:
                if value < 0:
                    line[at] = _MINUS
                    at += 1
                    value = -value
                last, unit, tenth = at, 1, value // 10
                while unit <= tenth:
                    last += 1
                    unit *= 10
                for digit in range(last, at - 1, -1):
                    rest = value // 10
                    line[digit] = _ZERO + value - 10 * rest
                    value = rest
                at = last + 1
                continue
        line[at] = byte
        at += 1
    return at


@machine_code
def seal(line: bytearray, start: int, end: int, block_bytes: int, table: bytes) -> int:
    """Pads the line to whole blocks, and ends it with its CRC. Returns where it ends now."""
    while (end - start + _SEAL_BYTES) % block_bytes:
        line[end] = _SPACE
        end += 1
    first = second = third = fourth = 0xFF
    while start < end:
        entry = (first ^ line[start]) << 2
        first = second ^ table[entry]
        second = third ^ table[entry + 1]
        third = fourth ^ table[entry + 2]
        fourth = table[entry + 3]
        start += 1
    line[end] = _STAR
    half = fourth << 8 | third
    for place in range(8):
        if place == 4:
            half = second << 8 | first
        digit = 15 - (half >> 12 - 4 * (place & 3) & 15)
        line[end + 1 + place] = digit + (_ZERO if digit < 10 else 87)  # 87 + 10 is "a"
    line[end + 9] = _NEW_LINE
    return end + _SEAL_BYTES
