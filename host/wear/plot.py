"""The readings beside the fitted process."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots
from scipy.special import gammaincinv

from host.plots import as_label
from host.wear.data import WearData
from host.wear.result import WearFit
from host.wear.series import increments

_MOST_UNITS = 100
_MOST_POINTS = 5000


def plot_fit(data: WearData, fit: WearFit) -> Any:
    """A plotly figure: each unit's wear in the fitted band, and the pace of wear against age."""
    titles = ["Wear since the first reading", "Pace between readings: steady wear shows no trend"]
    figure = make_subplots(
        2, 1, True, row_heights=[0.65, 0.35], vertical_spacing=0.1, subplot_titles=titles
    )
    series = [unit for unit in data.series if len(unit.times) > 1]
    ages = np.linspace(0, max(np.ptp(unit.times) for unit in series), 200)[1:]
    low, high = (gammaincinv(fit.shape * ages, share) / fit.rate for share in (0.025, 0.975))
    band = go.Scatter(
        x=np.r_[0, ages, ages[::-1]],
        y=np.r_[0, high, low[::-1]],
        fill="toself",
        fillcolor="rgba(120,120,120,0.18)",
        mode="none",
        name="95 % of true levels",
    )
    mean = {"mode": "lines", "line": {"color": "black", "dash": "dash"}, "name": "fitted mean"}
    figure.add_trace(band, 1, 1)
    figure.add_trace(go.Scatter(x=[0, ages[-1]], y=[0, fit.mean * ages[-1]], **mean), 1, 1)
    for unit in series[:_MOST_UNITS]:
        path = go.Scatter(
            x=unit.times - unit.times[0],
            y=unit.levels - unit.levels[0],
            mode="lines+markers",
            line={"width": 1},
            marker={"size": 4},
            name=as_label(unit.name),
        )
        figure.add_trace(path, 1, 1)

    durations, rises = increments(series)
    middles = np.concatenate([unit.times[1:] - unit.times[0] for unit in series]) - durations / 2
    some = slice(None, None, len(rises) // _MOST_POINTS + 1)
    dots = {"mode": "markers", "marker": {"size": 5, "color": "steelblue", "opacity": 0.5}}
    figure.add_trace(
        go.Scatter(x=middles[some], y=(rises / durations)[some], showlegend=False, **dots), 2, 1
    )
    figure.add_trace(go.Scatter(x=[0, ages[-1]], y=[fit.mean] * 2, showlegend=False, **mean), 2, 1)
    time_unit = as_label(fit.time_unit)
    figure.update_xaxes(title_text=f"Time since the first reading ({time_unit})", row=2, col=1)
    figure.update_yaxes(title_text="Level gained", row=1, col=1)
    figure.update_yaxes(title_text=f"Level / {time_unit}", exponentformat="e", row=2, col=1)
    title = f"Gamma process: shape {fit.shape:.4g} / {time_unit}, rate {fit.rate:.4g}"
    cautions = "; ".join(warning.split(":")[0].split(",")[0] for warning in fit.warnings)
    return figure.update_layout(title={"text": title, "subtitle": {"text": cautions}})
