"""Copied to the top of the flash, this starts the firmware at power-on."""

from onboard.loop import run

run()
