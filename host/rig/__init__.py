"""A rig file: pins, channels, polarity, gains and limits. `Rig()` is the default rig."""

from host.rig.rig import Rig, load_rig

__all__ = ["Rig", "load_rig"]
