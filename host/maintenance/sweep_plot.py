"""The results of a sweep: curves against one setting, or maps over several."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from host.plots import as_label

Axes = Mapping[str, Sequence[float | str]]
Panels = Mapping[str, Mapping[str, Sequence[float]]]  # for each quantity, its named curves

_MOST_MAPS = 24
_MOST_LABELLED_CELLS = 100
_MAP_HEIGHT_PX = 300
_MAP_STYLE = {
    "colorscale": "Viridis",
    "showscale": False,
    "hovertemplate": "%{x}, %{y}: %{z:.7g}<extra></extra>",
}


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
    """The first two settings span a map. A third gets a map for each value, if there is room."""
    keys = [as_label(key) for key in axes]
    ticks = [[as_label(str(value)) for value in values] for values in axes.values()]
    results = [
        (as_label(title if name == title else f"{title}: {name}"), curve)
        for title, curves in panels.items()
        for name, curve in curves.items()
    ][:_MOST_MAPS]
    stacked = len(keys) > 2 and len(ticks[2]) * len(results) <= _MOST_MAPS
    places = [f", at {keys[2]} = {tick}" for tick in ticks[2]] if stacked else [""]
    titles, maps = [], []
    for label, curve in results:
        layers = np.reshape(curve, (len(ticks[0]), len(ticks[1]), len(places), -1)).mean(axis=3).T
        low, high = float(layers.min()), float(layers.max())
        # Enough to tell the cells apart, but none that rounding alone would fill.
        decimals = max(0, 2 - math.floor(math.log10(max(high - low, 1e-4 * abs(high)) or 1)))
        if layers[0].size <= _MOST_LABELLED_CELLS:
            cells, scale = f"%{{z:.{decimals}~f}}", ""
        else:
            cells, scale = None, f" (dark {low:.{decimals}f}, light {high:.{decimals}f})"
        titles += [label + place + scale for place in places]
        style = {"zmin": low, "zmax": high, "texttemplate": cells} | _MAP_STYLE
        maps += [go.Heatmap(x=ticks[0], y=ticks[1], z=z.tolist(), **style) for z in layers]
    figure = make_subplots(len(maps), 1, subplot_titles=titles, vertical_spacing=0.3 / len(maps))
    figure.add_traces(maps, rows=list(range(1, len(maps) + 1)), cols=1)
    figure.update_xaxes(title={"text": keys[0], "standoff": 4}, type="category")
    figure.update_yaxes(title=keys[1], type="category")
    title = "Sensitivity"
    if averaged := keys[2 + stacked :]:
        title += f", as the mean over {', '.join(averaged)}"
    return figure.update_layout(title=title, height=_MAP_HEIGHT_PX * len(maps) + 150)
