"""When to inspect, after Ezzeddine, Schutz and Rezg (2019)."""

from host.schedule.defaults import default_mission
from host.schedule.genetic import GeneticSettings
from host.schedule.mission import Mission, load_mission
from host.schedule.outlook import Outlook, assess_plan
from host.schedule.plan import Plan, load_plan, save_plan
from host.schedule.planner import evaluate_inspections, plan_inspections
from host.schedule.plot import plot_plan

__all__ = [
    "GeneticSettings",
    "Mission",
    "Outlook",
    "Plan",
    "assess_plan",
    "default_mission",
    "evaluate_inspections",
    "load_mission",
    "load_plan",
    "plan_inspections",
    "plot_plan",
    "save_plan",
]
