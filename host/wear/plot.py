"""The readings beside the fitted process."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots
from scipy.special import betaincinv

from host.arrays import Array
from host.plots import as_label
from host.wear.data import WearData
from host.wear.likelihood import head_start, rate_law
from host.wear.result import WearFit, WearLaw, law_of
from host.wear.series import Series, increments

_MOST_UNITS = 100
_MOST_POINTS = 5000


def plot_fit(data: WearData, fit: WearFit) -> Any:
    """A plotly figure: each unit's wear in the fitted band, and the pace of wear against age."""
    titles = [
        "Wear, with each unit's first reading set on the fitted mean",
        "Pace between readings",
    ]
    figure = make_subplots(
        2, 1, True, row_heights=[0.65, 0.35], vertical_spacing=0.1, subplot_titles=titles
    )
    law, series = law_of(fit), [unit for unit in data.series if len(unit.times) > 1]
    unit_ages = [_ages(unit, law) for unit in series]
    ages = np.linspace(0, max(each[-1] for each in unit_ages), 200)[1:]
    means = _mean_wear(law, ages)
    rate_shape, rate_rate = rate_law(np.array(law.rate), np.array(law.spread))
    shares = betaincinv(law.rate * means, rate_shape, [[0.025], [0.975]])
    low, high = rate_rate * shares / (1 - shares)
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
    for unit, own in zip(series[:_MOST_UNITS], unit_ages, strict=False):
        path = go.Scatter(
            x=own,
            y=unit.levels - unit.levels[0] + _mean_wear(law, own[:1]),
            mode="lines+markers",
            line={"width": 1},
            # A first level that was only assumed gets no dot.
            marker={"size": np.r_[0, np.full(len(own) - 1, 4)] if unit.exact_start else 4},
            marker_line_width=0,
            marker_opacity=1,
            name=as_label(unit.name),
        )
        figure.add_trace(path, 1, 1)
    figure.add_trace(go.Scatter(x=np.r_[0, ages], y=np.r_[0, means], **mean), 1, 1)

    durations, rises = increments(series)
    middles = np.concatenate([own[1:] for own in unit_ages]) - durations / 2
    some = slice(None, None, len(rises) // _MOST_POINTS + 1)
    dots = {"mode": "markers", "marker": {"size": 5, "color": "steelblue", "opacity": 0.5}}
    figure.add_trace(
        go.Scatter(x=middles[some], y=(rises / durations)[some], showlegend=False, **dots), 2, 1
    )
    figure.add_trace(go.Scatter(x=ages, y=law.power * means / ages, showlegend=False, **mean), 2, 1)
    time_unit = as_label(fit.time_unit)
    clock = "Time since the first reading" if law.power == 1 else "Age"
    figure.update_xaxes(title_text=f"{clock} ({time_unit})", row=2, col=1)
    figure.update_yaxes(title_text="Level gained", row=1, col=1)
    figure.update_yaxes(title_text=f"Level / {time_unit}", exponentformat="e", row=2, col=1)
    title = f"Gamma process, {law.model}: shape {law.shape:.4g} / {time_unit}, rate {law.rate:.4g}"
    cautions = "; ".join(warning.split(":")[0].split(",")[0] for warning in fit.warnings)
    return figure.update_layout(title={"text": title, "subtitle": {"text": cautions}})


def _ages(unit: Series, law: WearLaw) -> Array:
    """Steady wear has no age, so there every unit starts from its first reading."""
    if law.power == 1:
        return np.asarray(unit.times - unit.times[0])
    if unit.age_known:
        return unit.ages
    return unit.ages + head_start(unit.ages[0], unit.levels[0], law.mean, law.power, law.age)


def _mean_wear(law: WearLaw, ages: Array) -> Array:
    return law.mean * law.age * (ages / law.age) ** law.power
