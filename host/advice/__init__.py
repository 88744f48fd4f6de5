"""What to do with each probe after a flight: the maintenance models, joined to the logs."""

from host.advice.costs import Costs, load_costs
from host.advice.fleet import advise
from host.advice.ground_checks import Check
from host.advice.histories import GroundReading
from host.advice.plot import plot_advice
from host.advice.result import Advice, ProbeAdvice, RigAdvice, RigChances, Track

__all__ = [
    "Advice",
    "Check",
    "Costs",
    "GroundReading",
    "ProbeAdvice",
    "RigAdvice",
    "RigChances",
    "Track",
    "advise",
    "load_costs",
    "plot_advice",
]
