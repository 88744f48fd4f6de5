"""A calendar drawn against the risks that it answers."""

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from host.maintenance.availability.model import AvailabilityModel
from host.maintenance.availability.pricing import Calendar, price
from host.maintenance.availability.quadrature import Process


def calendar_figure(
    model: AvailabilityModel, calendar: Calendar, *, as_published: bool = False
) -> go.Figure:
    """The dates over a unit's life, and the objective when they all come earlier or later."""
    process, dates = Process(model), np.array(calendar.inspections)
    titles = "One life", "Every time multiplied by one factor"
    figure = make_subplots(rows=2, cols=1, subplot_titles=titles, vertical_spacing=0.16)
    late = np.array([2.6])
    end = process.onset.at_scores(late)[0] + process.delay.at_scores(late)[0]
    ages = np.linspace(0, max(end, *dates[:1] * 1.1, 0), 400)
    clean = process.onset.survival(ages)
    figure.add_scatter(x=ages, y=clean, name="Under the alarm threshold")
    figure.add_scatter(x=ages, y=process.unfailed(ages), name="Running, if left alone")
    figure.add_scatter(
        x=dates, y=calendar.reach_probabilities, mode="markers", name="Check is made"
    )
    figure.update_xaxes(title="Running time since replacement", range=[0, ages[-1]], row=1)
    figure.update_yaxes(title="Probability", row=1)

    def objective(tried: np.ndarray, period: float | None = None) -> float:
        return float(getattr(price(process, tried, as_published, period), model.objective))

    factors, period = np.linspace(0.6, 1.4, 41 if len(dates) < 2000 else 9), calendar.repeat_every
    if len(dates) or period:
        stretched = [objective(dates * factor, period and period * factor) for factor in factors]
        figure.add_scatter(x=factors, y=stretched, name="This calendar", row=2, col=1)
    never = [objective(np.empty(0))] * len(factors)
    figure.add_scatter(x=factors, y=never, name="Never check", line_dash="dash", row=2, col=1)
    label = model.objective.replace("_", " ").capitalize()
    figure.update_xaxes(title="Factor", row=2)
    figure.update_yaxes(title=label, row=2)
    value = getattr(calendar, model.objective)
    then = f", then every {period:.4g}" if period else ""
    return figure.update_layout(title=f"{label} {value:.6f}; ground checks: {len(dates)}{then}")
