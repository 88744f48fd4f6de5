"""Putting the firmware on a board."""

from host.flashing.procedure import Flashed, flash

__all__ = ["Flashed", "flash"]
