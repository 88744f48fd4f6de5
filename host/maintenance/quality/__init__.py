"""How often and how carefully to check a wearing unit, and when to replace it."""

from host.maintenance.quality.action import Action, next_action, update_belief
from host.maintenance.quality.model import Inspection, QualityModel, load_quality
from host.maintenance.quality.policy import Policy, evaluate_policy
from host.maintenance.quality.search import optimise_policies
from host.maintenance.quality.simulation import SimulatedPolicy, simulate_policy
from host.maintenance.quality.storage import load_policy, save_policy
from host.maintenance.quality.tree import decision_tree

__all__ = [
    "Action",
    "Inspection",
    "Policy",
    "QualityModel",
    "SimulatedPolicy",
    "decision_tree",
    "evaluate_policy",
    "load_policy",
    "load_quality",
    "next_action",
    "optimise_policies",
    "save_policy",
    "simulate_policy",
    "update_belief",
]
