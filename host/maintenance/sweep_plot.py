"""The results of a sweep, drawn against the swept setting."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from host.plots import as_label


def sweep_figure(
    key: str, values: Sequence[float | str], panels: Mapping[str, Mapping[str, Sequence[float]]]
) -> go.Figure:
    """`panels` maps each vertical axis's title to its named curves."""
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
