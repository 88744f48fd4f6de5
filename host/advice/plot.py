"""The advice as one page: each probe's history, its forecast against the thresholds, the action."""

import textwrap
from typing import Any

import numpy as np

from host.advice.result import Advice, ProbeAdvice, RigAdvice
from host.advice.wording import percent, rig_chances
from host.plots import as_label

_COLUMNS = 3
_ROW_PX, _GAP_PX, _LINE_PX = 400, 150, 19
_ACTION_COLOURS = {"keep": "#1b7837", "replace": "#b2182b", "inspect": "#b35806"}
_BLUE = "#2166ac"


def plot_advice(advice: Advice) -> Any:
    """A plotly figure, with a panel for each probe."""
    from plotly.subplots import make_subplots

    panels = [(rig, probe) for rig in advice.rigs for probe in rig.probes]
    columns = min(len(panels), _COLUMNS)
    rows = -(-len(panels) // columns)
    figure = make_subplots(
        rows,
        columns,
        subplot_titles=[_title(*panel) for panel in panels],
        vertical_spacing=_GAP_PX / (rows * _ROW_PX),
        horizontal_spacing=0.06,
    )
    figure.update_annotations(font_size=13)
    named: set[str] = set()
    for index, (rig, probe) in enumerate(panels):
        place = {"row": index // columns + 1, "col": index % columns + 1}
        for trace in _traces(rig, probe):
            name = trace["name"]
            figure.add_scatter(**trace, legendgroup=name, showlegend=name not in named, **place)
            named.add(name)
        figure.update_xaxes(title_text="Flying time from now (min)", **place)
        figure.update_yaxes(title_text="Level", range=[0, _top(rig, probe)], **place)
    lines = [f"{rig.rig}: {line}" for rig in advice.rigs for line in rig_chances(rig)]
    lines += [part for text in advice.warnings for part in textwrap.wrap(f"Warning: {text}", 150)]
    top_px = 140 + _LINE_PX * len(lines)
    height = top_px + rows * _ROW_PX
    return figure.update_layout(
        title={
            "text": "Advice before the next mission",
            "subtitle": {"text": as_label("\n".join(lines))},
            "y": 1 - 30 / height,
            "yanchor": "top",
        },
        height=height,
        margin={"t": top_px},
        legend={"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"},
    )


def _title(rig: RigAdvice, probe: ProbeAdvice) -> str:
    action = f'<span style="color:{_ACTION_COLOURS[probe.action]}"><b>{probe.action}</b></span>'
    if probe.fault:
        state = textwrap.fill(f"Fault: {probe.fault}", 50, max_lines=2)
    else:
        state = (
            f"Level {probe.level:.2f}; chance to last the mission {percent(probe.chance_to_last)}"
        )
    return f"{as_label(f'{rig.rig}, probe {probe.name}')}: {action}<br>{as_label(state)}"


def _top(rig: RigAdvice, probe: ProbeAdvice) -> float:
    levels = [level for _, level in probe.track.readings]
    return 1.15 * max(rig.failed_level or 0, probe.level, probe.track.ground_check or 0, *levels)


def _traces(rig: RigAdvice, probe: ProbeAdvice) -> list[dict[str, Any]]:
    past, levels = np.reshape(probe.track.readings, (-1, 2)).T
    assumed = probe.track.assumed
    ahead, low, median, high = np.reshape(probe.track.forecast, (-1, 4)).T
    span, top = (
        [assumed[0] if assumed else past[0], ahead.max(initial=1.2 * rig.mission_min)],
        _top(rig, probe),
    )

    def area(name: str, x: Any, y: Any, colour: str) -> dict[str, Any]:
        return {"name": name, "x": x, "y": y, "fill": "toself", "fillcolor": colour, "mode": "none"}

    def line(name: str, x: Any, y: Any, colour: str, dash: str = "solid") -> dict[str, Any]:
        style = {"color": colour, "dash": dash, "width": 1.5}
        return {"name": name, "x": x, "y": y, "mode": "lines", "line": style}

    mission, band = [0, 0, rig.mission_min, rig.mission_min], np.r_[ahead, ahead[::-1]]
    traces = [
        area("next mission", mission, [0, top, top, 0], "rgba(120,120,120,0.15)"),
        line("degraded", span, [rig.degraded_level] * 2, _ACTION_COLOURS["inspect"], "dot"),
        line("failed", span, [rig.failed_level] * 2, _ACTION_COLOURS["replace"]),
        line("readings", past, levels, "black") | {"mode": "lines+markers"},
    ]
    if assumed:
        times, values = [assumed[0], *past[:1]], [assumed[1], *levels[:1]]
        start = line("assumed start", times, values, "grey", "dot")
        hollow = {"symbol": "circle-open", "size": [9, 0]}
        traces.append(start | {"mode": "lines+markers", "marker": hollow, "cliponaxis": False})
    if len(ahead):
        traces.append(
            area("95 % of forecasts", band, np.r_[high, low[::-1]], "rgba(33,102,172,0.2)")
        )
        traces.append(line("median forecast", ahead, median, _BLUE, "dash"))
    if probe.track.ground_check is not None:
        diamond = {"mode": "markers", "marker": {"symbol": "diamond", "size": 11, "color": _BLUE}}
        traces.append(
            {"name": "ground check", "x": [0], "y": [probe.track.ground_check], **diamond}
        )
    return traces
