"""The results of a sweep: curves against one setting, or maps over several."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from host.plots import as_label

Axes = Mapping[str, Sequence[float | str]]
Panels = Mapping[str, Mapping[str, Sequence[float]]]  # for each quantity, its named curves

_MOST_MAPS = 12  # one for each value of a third setting
_MOST_LABELLED_CELLS = 150
_MAP_HEIGHT_PX = 300


def sweep_figure(axes: Axes, panels: Panels) -> go.Figure:
    """Each curve has a value for each case, in the order of `sweep_grid`."""
    if len(axes) > 1:
        return _maps(axes, panels)
    [(key, values)] = axes.items()
    figure = make_subplots(rows=len(panels), cols=1, shared_xaxes=True, vertical_spacing=0.05)
    order = sorted(range(len(values)), key=lambda i: (isinstance(values[i], str), values[i]))
    places = [as_label(value) if isinstance(value, str) else value for value in values]
    for row, (title, curves) in enumerate(panels.items(), 1):
        for name, curve in curves.items():
            x, y = [places[i] for i in order], [curve[i] for i in order]
            figure.add_scatter(x=x, y=y, name=as_label(name), mode="lines+markers", row=row, col=1)
        figure.update_yaxes(title=title, row=row)
    figure.update_xaxes(title=as_label(key), row=len(panels))
    return figure.update_layout(title=f"Sensitivity to {as_label(key)}")


def _maps(axes: Axes, panels: Panels) -> go.Figure:
    """The first two settings span a map, and a menu chooses what it shows."""
    keys = [as_label(key) for key in axes]
    ticks = [[as_label(str(value)) for value in values] for values in axes.values()]
    stacked = len(keys) > 2 and len(ticks[2]) <= _MOST_MAPS
    titles = [f"{keys[2]} = {tick}" for tick in ticks[2]] if stacked else [""]
    shape = len(ticks[0]), len(ticks[1]), len(titles), -1
    maps = {
        as_label(title if name == title else f"{title}: {name}"): np.reshape(curve, shape).mean(3).T
        for title, curves in panels.items()
        for name, curve in curves.items()
    }
    figure = make_subplots(
        len(titles), 1, subplot_titles=titles, vertical_spacing=0.3 / len(titles)
    )
    cells = "%{z:.4~g}" if shape[0] * shape[1] <= _MOST_LABELLED_CELLS else None
    for row, values in enumerate(next(iter(maps.values())), 1):
        heatmap = go.Heatmap(
            x=ticks[0],
            y=ticks[1],
            z=values.tolist(),
            coloraxis="coloraxis",
            texttemplate=cells,
            hovertemplate="%{x}, %{y}: %{z:.7g}<extra></extra>",
        )
        figure.add_trace(heatmap, row, 1)
    figure.update_xaxes(title={"text": keys[0], "standoff": 4}, type="category")
    figure.update_yaxes(title=keys[1], type="category")
    buttons = [
        {"label": label, "method": "restyle", "args": [{"z": values.tolist()}]}
        for label, values in maps.items()
    ]
    menu = {"buttons": buttons, "x": 0, "xanchor": "left", "y": 1, "yanchor": "bottom"}
    title = "Sensitivity"
    if averaged := keys[2 + stacked :]:
        title += f"<br><sup>Mean over {', '.join(averaged)}</sup>"
    return figure.update_layout(
        title={"text": title, "y": 1, "yanchor": "top", "pad": {"t": 24}},
        updatemenus=[menu | {"pad": {"b": 28}}],
        coloraxis={"colorscale": "Viridis", "showscale": not cells},
        margin={"l": 60, "r": 15, "t": 130},
        height=_MAP_HEIGHT_PX * len(titles) + 200,
    )
