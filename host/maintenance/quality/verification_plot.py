"""The paper's figures 13 to 15."""

from collections.abc import Mapping, Sequence
from itertools import groupby

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from host.arrays import Array
from host.maintenance.quality.verification import Chance

_STYLES: dict[str, dict[str, object]] = {
    "computed": {"mode": "lines", "line_color": "firebrick"},
    "simulated": {"mode": "markers", "marker": {"color": "black", "symbol": "circle-open"}},
}
_LEGEND = {"orientation": "h", "y": 1, "yanchor": "bottom"}


def chances_figure(chances: Sequence[Chance], title: str) -> go.Figure:
    studies = {key: list(some) for key, some in groupby(chances, lambda chance: chance.setting)}
    figure = make_subplots(len(studies), 1)
    for row, (setting, some) in enumerate(studies.items(), 1):
        for name, style in _STYLES.items():
            x, y = [c.value for c in some], [getattr(c, name) for c in some]
            figure.add_scatter(x=x, y=y, name=name, showlegend=row == 1, row=row, col=1, **style)
        figure.update_xaxes(title=setting, row=row)
    return figure.update_yaxes(title="Probability").update_layout(title=title, legend=_LEGEND)


def differences_figure(percents: Mapping[str, Array]) -> go.Figure:
    figure = make_subplots(len(percents), 1, shared_xaxes=True)
    for row, (name, each) in enumerate(percents.items(), 1):
        figure.add_scatter(y=each, name=name, mode="markers", marker_size=3, row=row, col=1)
        figure.update_yaxes(title=f"{name}: difference, %", row=row)
    figure.update_xaxes(title="Belief, from new to failed", row=len(percents))
    return figure.update_layout(title="Cost at consecutive beliefs", showlegend=False)
