"""Copied to the top of the flash, this starts the firmware at power-on."""

import gc

# Collecting while the modules load packs them together. Otherwise they lie scattered over the
# whole heap, and leave no room in one piece for a large plan.
gc.threshold(48_000)
from onboard.loop import run  # noqa: E402

gc.threshold(-1)
run()
