"""Policies drawn: cost against period, the price of quality, and what a level calls for."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from host.maintenance.quality.action import next_action
from host.maintenance.quality.policy import Policy

# The curves nearly coincide in pairs, so the one drawn later is thin and dashed.
_LINES = {
    "P": {"color": "#0072b2", "width": 4},
    "P1": {"color": "#7f7f7f", "width": 3},
    "P2": {"color": "#e69f00", "dash": "dash"},
    "P3": {"color": "#6fd6a8", "dash": "dot"},
}
_MAX_PERIODS = 20
_LEVELS = 20


def plotted_periods(policies: Mapping[str, Policy]) -> list[float]:
    """Up to half the horizon, and no shorter than a third of the best, since those are slow."""
    model = next(iter(policies.values())).model
    best = [policy._period_steps for policy in policies.values()]
    first, last = max(1, min(best) // 3), max(model.steps // 2, *best)
    steps = np.arange(first, last + 1)
    if len(steps) > _MAX_PERIODS:
        steps = np.geomspace(first, last, _MAX_PERIODS).round().astype(int)
    return [model.time_at(int(step)) for step in np.union1d(steps, best)]


def policies_figure(
    policies: Mapping[str, Policy], shown: Policy, others: Sequence[Mapping[str, Policy]]
) -> go.Figure:
    """`others` holds the best policies at further periods; `shown` fills the lower panels."""
    titles = [
        "Cost at each period (a star marks the best)",
        "Price of a check",
        f"{shown.name}: a unit of known level at time 0",
        f"{shown.name}: quality of its next check, if kept",
    ]
    figure = make_subplots(rows=2, cols=2, subplot_titles=titles, vertical_spacing=0.16)
    for name, best in policies.items():
        curve = {case[name].period: case[name].cost for case in others} | {best.period: best.cost}
        periods = sorted(curve)
        marker = {
            "symbol": ["star" if period == best.period else "circle" for period in periods],
            "size": [14 if period == best.period else 5 for period in periods],
        }
        style = {"name": name, "mode": "lines+markers", "line": _LINES[name]}
        costs = [curve[period] for period in periods]
        figure.add_scatter(x=periods, y=costs, marker=marker, **style, row=1, col=1)
    _draw_prices(figure, shown)
    _draw_actions(figure, shown)
    figure.update_xaxes(title="Period", row=1, col=1)
    figure.update_yaxes(title="Cost over the horizon", col=1)
    costs_text = ", ".join(f"{name} {policy.cost:.6g}" for name, policy in policies.items())
    return figure.update_layout(title=f"Cost: {costs_text}", height=780)


def _draw_prices(figure: go.Figure, policy: Policy) -> None:
    checks = policy.model.inspection
    labels = [str(quality) for quality in range(1, len(checks.sigmas) + 1)]
    style = {"mode": "lines+markers+text", "textposition": "top right", "line_color": "#444"}
    points = {"x": checks.sigmas, "y": checks.costs, "text": labels, "name": "quality"}
    figure.add_scatter(**points, **style, showlegend=False, cliponaxis=False, row=1, col=2)
    figure.update_xaxes(title="Noise (sigma); the labels are qualities", row=1, col=2)
    figure.update_yaxes(title="Cost of one check", rangemode="tozero", row=1, col=2)


def _draw_actions(figure: go.Figure, policy: Policy) -> None:
    model = policy.model
    levels = (np.arange(_LEVELS) + 0.5) / _LEVELS * model.degradation.failure
    actions = [next_action(policy, level=float(level)) for level in levels]
    for name, costs, colour in (
        ("keep", [action.keep_cost for action in actions], "#56b4e9"),
        ("replace", [action.replace_cost for action in actions], "#d55e00"),
    ):
        figure.add_scatter(
            x=levels, y=costs, name=name, mode="lines", line_color=colour, row=2, col=1
        )
    qualities = [None if action.replace else action.quality for action in actions]
    style = {"name": "quality", "mode": "markers", "marker_color": "#444", "showlegend": False}
    figure.add_scatter(x=levels, y=qualities, **style, row=2, col=2)
    span = [len(model.inspection.sigmas) + 0.5, 0.5]
    figure.update_yaxes(title="Quality (1 is best)", range=span, dtick=1, row=2, col=2)
    figure.update_xaxes(title="Level", range=[0, model.degradation.failure], row=2)
