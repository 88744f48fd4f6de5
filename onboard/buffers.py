"""Moving bytes and words without allocating. The caller makes sure of the room."""

import sys
from struct import pack_into

from onboard.marks import machine_code

LONGEST_WORD = 48
_WORD = bytearray(LONGEST_WORD)
_PACKS_TEXT = sys.implementation.name == "micropython"


@machine_code
def copy(target: bytearray, at: int, source: bytearray, start: int, end: int) -> int:
    """Returns where the copy ends. It can move bytes towards the front of one buffer."""
    while start < end:
        target[at] = source[start]
        at += 1
        start += 1
    return at


def copy_word(target: bytearray, at: int, word: str) -> int:
    """Of ASCII. Taking it letter by letter would cost a Pico 0.1 ms for each."""
    pack_into("48s", _WORD, 0, word if _PACKS_TEXT else word.encode())
    return copy(target, at, _WORD, 0, min(len(word), LONGEST_WORD))
