"""A plan's inspections, drawn over the wear."""

from typing import Any

import numpy as np

from host.arrays import Array
from host.schedule.flights import affordable_flights, dates_flown
from host.schedule.mission import Mission
from host.schedule.outlook import require_match
from host.schedule.plan import Plan

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
_PROBE_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#999933")
_INK = "#444444"
_DRAWS = 4_000_000
_MOST_FLIGHTS = 4000


def plot_plan(mission: Mission, plan: Plan) -> Any:
    """A plotly figure. Under an adaptive plan's wear stands the chance of a look at each step."""
    from plotly.subplots import make_subplots

    require_match(mission, plan)
    heights = [0.75, 0.25] if plan.rule else [1]
    figure = make_subplots(
        len(heights), shared_xaxes=True, row_heights=heights, vertical_spacing=0.04
    )
    minutes = np.linspace(0, mission.duration_min, mission.steps + 1)
    flights = affordable_flights(mission, _DRAWS, _MOST_FLIGHTS) if mission.wear else 1
    levels = mission.draw_levels(np.random.default_rng(0), flights)
    top = 1.1 * max(mission.failed_level, min(mission.levels.max(), 2 * mission.failed_level))
    _draw_wear(figure, mission, minutes, levels)
    if plan.takeoff_look:
        _draw_looks(figure, plan, (0,), top, "Take-off look", symbol="triangle-up")
    if plan.rule:
        _draw_looks(figure, plan, plan.inspections, top, "Look, on mean wear", dash="dot")
    else:
        _draw_looks(figure, plan, plan.inspections, top, "Look")
    for name, level in (("degraded", mission.degraded_level), ("failed", mission.failed_level)):
        line = {"color": _INK, "dash": "dash", "width": 1}
        figure.add_hline(
            level, 1, 1, line=line, annotation={"text": name}, annotation_position="top left"
        )
    if plan.rule:
        dates = np.array(list(dates_flown(mission, plan.rule, levels)), dtype=int)
        looks = np.bincount(dates[np.diff(dates, axis=0, prepend=0) > 0])
        figure.add_bar(
            x=minutes, y=looks / flights, name="Chance of a look", marker_color=_INK, row=2, col=1
        )
        figure.update_yaxes(title="Chance of a look", tickformat=".0%", row=2)
    figure.update_yaxes(title="Level that the mission assumes", range=[0, top], row=1)
    figure.update_xaxes(
        title=f"Minutes after {'take-off' if plan.takeoff_look else 'arming'}", row=len(heights)
    )
    title = f"Looks ({plan.method}): {'expected ' if mission.is_random else ''}cost {plan.cost:g}"
    subtitle = "Lines are mean levels; bands hold 80 % of flights." if mission.wear else ""
    if plan.limits_gaps:
        subtitle += f" Looks are at most {plan.longest_gap_min:g} min apart."
    figure.update_layout(
        title={"text": title, "subtitle": {"text": subtitle.strip()}}, template="plotly_white"
    )
    return figure


def _draw_wear(figure: Any, mission: Mission, minutes: Array, levels: Array) -> None:
    shape = "linear" if mission.wear else "hv"  # a known level holds until the next step
    for probe, colour in enumerate(_PROBE_COLOURS[: mission.probes]):
        name = f"Probe {probe + 1}"
        if mission.wear:
            low, high = np.percentile(levels[probe], [10, 90], axis=0)
            figure.add_scatter(
                x=np.append(minutes, minutes[::-1]),
                y=np.append(low, high[::-1]),
                mode="none",
                fill="toself",
                fillcolor=colour,
                opacity=0.4 / max(mission.probes, 3),
                legendgroup=name,
                showlegend=False,
                hoverinfo="skip",
            )
        line = {"color": colour, "shape": shape}
        figure.add_scatter(
            x=minutes,
            y=mission.levels[:, probe],
            mode="lines",
            line=line,
            name=name,
            legendgroup=name,
        )


def _draw_looks(
    figure: Any,
    plan: Plan,
    dates: tuple[float, ...],
    top: float,
    name: str,
    symbol: str = "triangle-down",
    dash: str = "solid",
) -> None:
    """As one trace, broken between the dates: a thousand shapes would take minutes."""
    steps = np.repeat(dates, 3)
    figure.add_scatter(
        x=steps * plan.step_s / 60,
        y=[0, 0.98 * top, None] * len(dates),
        customdata=steps,
        hovertemplate="step %{customdata:g}, minute %{x:g}",
        mode="lines+markers",
        marker={"symbol": symbol, "size": [0, 11, 0] * len(dates), "opacity": 1},
        line={"color": _INK, "width": 1, "dash": dash},
        name=name,
    )
