"""Learning from a flight's log how each probe reads where it sits, over the speed range."""

from host.installation.learning import Installation, learn_installation
from host.installation.storing import clear_curves, store_curves, write_curves

__all__ = ["Installation", "clear_curves", "learn_installation", "store_curves", "write_curves"]
