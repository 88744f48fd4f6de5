"""What to do with each probe after a flight: the maintenance models, joined to the logs."""

from host.advice.costs import Costs, load_costs
from host.advice.fleet import advise
from host.advice.ground_checks import Check
from host.advice.result import Advice, ProbeAdvice, RigAdvice

__all__ = ["Advice", "Check", "Costs", "ProbeAdvice", "RigAdvice", "advise", "load_costs"]
