"""Before a flight: go or no-go, and each probe's gain and polarity."""

from host.preflight.calibration import Gain, calibrate
from host.preflight.checklist import Checklist, check
from host.preflight.findings import Finding

__all__ = ["Checklist", "Finding", "Gain", "calibrate", "check"]
