"""A fitted gamma process, and its file."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from host.files.atomic import write_atomically
from host.files.settings import Settings, load_json
from host.wear.data import SECONDS
from host.wear.likelihood import POWERS

Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Interval = tuple[NotNegative, NotNegative | None]


class Doubt(Settings):
    """What a forecast needs beside the intervals."""

    spread: NotNegative  # as estimated, even where the model leaves it out
    mean_error: NotNegative  # of the mean's logarithm, less what the spread adds
    correlation: float = Field(ge=-1, le=1)  # of that error with the power's


class WearLaw(Settings):
    """The model that the data support. Mean and shape are averages from age 0 to `age`.

    By age `t` a unit's shapes have summed to `shape * age * (t / age) ** power`. Each unit has a
    rate of its own, and `spread` is the standard deviation of their paces over the mean.
    """

    model: Literal["steady", "unlike", "ageing", "unlike-ageing"]
    readings: Literal["exact", "noisy", "rounded"]
    reasons: tuple[str, ...]
    age: Positive
    mean: Positive
    mean_interval: Interval
    shape: Positive
    shape_interval: Interval
    power: float = Field(ge=POWERS[0], le=POWERS[1])
    power_interval: Interval
    spread: NotNegative
    spread_interval: Interval
    noise: NotNegative
    doubt: Doubt

    @property
    def rate(self) -> float:
        """Of a unit with the mean pace."""
        return self.shape / self.mean


class UnitWear(Settings):
    name: str
    age: NotNegative
    rate: Positive  # its own, given its readings


class WearFit(Settings):
    """`shape`, `rate` and `mean` are of one steady process for all units; `law` is the better one.

    In that process the rise over a time `t` is gamma-distributed, with shape `shape * t` and rate
    `rate`. Intervals hold 95 %. An upper end of None means that the data set no limit.
    """

    format: Literal["pitotwatch-fit"] = "pitotwatch-fit"
    version: Literal[1, 2] = 1
    time_unit: str  # s, min, h, day, or the heading of a time that is none of these
    shape: Positive
    shape_interval: Interval
    rate: Positive
    rate_interval: Interval
    mean: Positive  # shape / rate: the wear in one unit of time
    mean_interval: Interval
    noise: float = Field(ge=0)  # the standard deviation of a reading; 0 if taken as exact
    noise_interval: Interval
    units: int
    increments: int
    last_levels: tuple[float, ...]  # of the last log's probes, or of a table's units
    warnings: tuple[str, ...]  # reasons to distrust the fit
    notes: tuple[str, ...]  # how the files were read
    law: WearLaw | None = None  # from version 2
    last_units: tuple[UnitWear, ...] = ()  # from version 2: those of `last_levels`

    @property
    def shape_per_min(self) -> float | None:
        """None where time was counted in something else, such as steps or cycles."""
        return self.shape * 60 / SECONDS[self.time_unit] if self.time_unit in SECONDS else None


def law_of(fit: WearFit) -> WearLaw:
    """A fit of version 1 knows only the steady process."""
    return fit.law or WearLaw(
        model="steady",
        readings="noisy" if fit.noise else "exact",
        reasons=(),
        age=1,
        **fit.model_dump(include={"mean", "mean_interval", "shape", "shape_interval", "noise"}),
        power=1,
        power_interval=(1, 1),
        spread=0,
        spread_interval=(0, 0),
        doubt=Doubt(spread=0, mean_error=0, correlation=0),
    )


def load_fit(path: str | Path) -> WearFit:
    return load_json(path, WearFit)


def save_fit(fit: WearFit, path: str | Path) -> None:
    newer = None if fit.law else {"law", "last_units"}
    write_atomically(path, fit.model_dump_json(indent=2, exclude=newer) + "\n")
