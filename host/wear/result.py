"""A fitted gamma process, and its file."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from host.files.atomic import write_atomically
from host.files.settings import Settings, load_json
from host.wear.data import SECONDS

Positive = Annotated[float, Field(gt=0)]
Interval = tuple[Annotated[float, Field(ge=0)], Annotated[float, Field(ge=0)] | None]


class WearFit(Settings):
    """The rise over a time `t` is gamma-distributed, with shape `shape * t` and rate `rate`.

    Intervals hold 95 %. An upper end of None means that the data set no limit.
    """

    format: Literal["pitotwatch-fit"] = "pitotwatch-fit"
    version: Literal[1] = 1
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

    @property
    def shape_per_min(self) -> float | None:
        """None where time was counted in something else, such as steps or cycles."""
        return self.shape * 60 / SECONDS[self.time_unit] if self.time_unit in SECONDS else None


def load_fit(path: str | Path) -> WearFit:
    return load_json(path, WearFit)


def save_fit(fit: WearFit, path: str | Path) -> None:
    write_atomically(path, fit.model_dump_json(indent=2) + "\n")
