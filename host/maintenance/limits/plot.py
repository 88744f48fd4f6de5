"""Policies drawn side by side: how the cost answers each limit, and where the levels lie."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from host.maintenance.limits.density import stationary_density
from host.maintenance.limits.model import LimitsModel, Units
from host.maintenance.limits.pricing import LimitPolicy, pricer
from host.plots import as_label

_COLOURS = {"corrective": "#7f7f7f", "classical": "#d55e00", "predictive": "#0072b2"}
_MAX_ROWS = 12


def limits_figure(
    model: LimitsModel, policies: Sequence[LimitPolicy], *, as_published: bool = False
) -> go.Figure:
    """A row for each of the first 12 units: the cost against its limit, and its level's density."""
    units, names = Units.of(model), model.unit_names[:_MAX_ROWS]
    subjects = "cost, the other limits held", "stationary density"
    titles = [f"{as_label(name)}: {subject}" for name in names for subject in subjects]
    figure = make_subplots(rows=len(names), cols=2, subplot_titles=titles)
    for policy in policies:
        price = pricer(units, policy.policy, as_published)
        style = {"name": policy.policy, "legendgroup": policy.policy, "showlegend": False}
        line = style | {"mode": "lines", "line_color": _COLOURS[policy.policy]}
        for i in range(len(names)):
            left, right = {"row": i + 1, "col": 1}, {"row": i + 1, "col": 2}
            limit, breakdown, step = policy.limits[i], units.breakdowns[i], 1 / units.rates[i]
            near = np.maximum(limit + step * np.linspace(-5, 5, 41), 0)
            levels = np.union1d(near, np.linspace(0, breakdown + 3 * step, 100))
            density = stationary_density(model, policy, levels, unit=i)
            figure.add_scatter(x=levels, y=density, **line | {"showlegend": i == 0}, **right)
            dot = {"mode": "markers", "marker": {"color": _COLOURS[policy.policy], "size": 10}}
            figure.add_scatter(x=[limit], y=[policy.cost], **style, **dot, **left)
            if policy.policy != "corrective":
                tried = np.union1d(levels[levels < breakdown], [breakdown])
                limits = np.tile(policy.limits, (len(tried), 1))
                limits[:, i] = tried
                costs = [price(units.rates * row).cost for row in limits]
                figure.add_scatter(x=tried, y=costs, **line, **left)
    for row, breakdown in enumerate(units.breakdowns[:_MAX_ROWS], 1):
        figure.add_vline(breakdown, line_dash="dot", annotation_text="breakdown", row=row, col=2)
    figure.update_xaxes(title="Limit", col=1).update_xaxes(title="Level at a check", col=2)
    figure.update_yaxes(title="Cost for each check", type="log", col=1)
    figure.update_yaxes(title="Density", col=2)
    costs_text = ", ".join(f"{policy.policy} {policy.cost:.6g}" for policy in policies)
    return figure.update_layout(title=f"Cost: {costs_text}", height=140 + 320 * len(names))
