"""When to inspect on the ground, after Chouikhi, Khatab and Rezg (2012)."""

from host.maintenance.availability.fitting import TimeFit, fit_times
from host.maintenance.availability.loading import load_availability
from host.maintenance.availability.model import AvailabilityModel
from host.maintenance.availability.optimiser import optimise_calendar
from host.maintenance.availability.pricing import Calendar, evaluate_calendar
from host.maintenance.availability.simulator import SimulatedCalendar, simulate_calendar

__all__ = [
    "AvailabilityModel",
    "Calendar",
    "SimulatedCalendar",
    "TimeFit",
    "evaluate_calendar",
    "fit_times",
    "load_availability",
    "optimise_calendar",
    "simulate_calendar",
]
