"""Fitting a gamma process to the wear in flight logs and tables."""

from host.wear.block import degradation_block, refitted_mission
from host.wear.data import WearData, read_wear
from host.wear.fitting import fit_wear
from host.wear.plot import plot_fit
from host.wear.result import WearFit, WearLaw, load_fit, save_fit

__all__ = [
    "WearData",
    "WearFit",
    "WearLaw",
    "degradation_block",
    "fit_wear",
    "load_fit",
    "plot_fit",
    "read_wear",
    "refitted_mission",
    "save_fit",
]
