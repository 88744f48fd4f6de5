"""Copied to the top of the flash, this starts the firmware at power-on."""

# First of all, so that it lies at the bottom of the heap. See `onboard/heap.py`.
room = [None] * 768
beyond_room = id((None,) * len(room))

from onboard.loop import run  # noqa: E402

run(room, beyond_room)
