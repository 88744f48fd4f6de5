"""At what level to replace units that share a stop, after Chu, Proth and Wolff (1994)."""

from host.maintenance.limits.density import stationary_density
from host.maintenance.limits.model import LimitsModel, load_limits
from host.maintenance.limits.optimiser import optimise_limits
from host.maintenance.limits.pricing import LimitPolicy, evaluate_limits
from host.maintenance.limits.simulator import simulate_limits

__all__ = [
    "LimitPolicy",
    "LimitsModel",
    "evaluate_limits",
    "load_limits",
    "optimise_limits",
    "simulate_limits",
    "stationary_density",
]
