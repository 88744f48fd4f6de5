"""The data sheets' arithmetic for the MS5525DSO and the MS5611, exactly, within 31 bits.

Its products have up to 58 bits. So a wide value is held as `high * 4096 + low`, and multiplied
twelve bits at a time.
"""

# The data sheets' Q1 to Q6.
MS5525DSO_SHIFTS = (15, 17, 7, 5, 7, 21)
MS5611_SHIFTS = (15, 16, 8, 7, 8, 23)

_LOW = 4095
_COLDEST_CC = -5000
_HOTTEST_CC = 10_000


def prom_is_sound(prom: list[int]) -> bool:
    register = bits = 0
    for index in range(16):
        word = prom[index >> 1]
        bits |= word
        if index < 15:
            register ^= word & 0xFF if index & 1 else word >> 8
        for _ in range(8):
            register = (register << 1 ^ (0x3000 if register & 0x8000 else 0)) & 0xFFFF
    return bits != 0 and register >> 12 == prom[7] & 15  # all zeros would pass


class Compensation:
    def __init__(self, shifts: tuple[int, ...], cold_terms: bool) -> None:
        self.prom = [0] * 8
        self.temperature_cc = 0  # hundredths of a degree Celsius
        self._shifts = shifts
        self._cold_terms = cold_terms
        self._high = self._low = 0  # the last product
        self._offset_high = self._offset_low = self._scale_high = self._scale_low = 0

    def set_temperature(self, counts: int) -> bool:
        """False, changing nothing, if the chip cannot be that hot or cold."""
        prom, shifts = self.prom, self._shifts
        rise = counts - (prom[5] << shifts[4])
        self._multiply(prom[6], rise, 0)
        temperature_cc = 2000 + (self._high >> shifts[5] - 12)
        if not _COLDEST_CC <= temperature_cc <= _HOTTEST_CC:
            return False
        offset_loss = scale_loss = 0
        if self._cold_terms and temperature_cc < 2000:
            cold = (temperature_cc - 2000) * (temperature_cc - 2000)
            colder = min(temperature_cc + 1500, 0) * min(temperature_cc + 1500, 0)
            offset_loss = (5 * cold >> 1) + 7 * colder
            scale_loss = (5 * cold >> 2) + (11 * colder >> 1)
            high, low = -rise >> 12, -rise & _LOW
            temperature_cc -= high * high + (2 * high * low + (low * low >> 12) >> 12) >> 7
        self.temperature_cc = temperature_cc
        self._multiply(prom[4], rise, shifts[3])
        low = self._low - offset_loss
        self._offset_high = (prom[2] << shifts[1] - 12) + self._high + (low >> 12)
        self._offset_low = low & _LOW
        self._multiply(prom[3], rise, shifts[2])
        low = self._low - scale_loss
        self._scale_high = (prom[1] << shifts[0] - 12) + self._high + (low >> 12)
        self._scale_low = low & _LOW
        return True

    def pressure(self, counts: int) -> int:
        """(counts * scale / 2**21 - offset) / 2**15, rounded down."""
        high, low = counts >> 12, counts & _LOW
        top, middle, bottom = self._scale_high >> 12, self._scale_high & _LOW, self._scale_low
        carry = (low * bottom >> 12) + low * middle + high * bottom - (self._offset_low << 9)
        carry = (carry >> 12) + low * top + high * middle - ((self._offset_high & 7) << 9)
        return (carry >> 12) + high * top - (self._offset_high >> 3)

    def _multiply(self, coefficient: int, rise: int, shift: int) -> None:
        """Leaves coefficient * rise >> shift in `_high` and `_low`."""
        low = coefficient * (rise & _LOW)
        high = coefficient * (rise >> 12) + (low >> 12)
        self._high = high >> shift
        self._low = ((high & (1 << shift) - 1) << 12 | low & _LOW) >> shift
