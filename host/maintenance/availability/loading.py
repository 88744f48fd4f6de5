"""The model file, in which a law may be left to a table of times."""

from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from host.files.settings import load_toml, validate
from host.maintenance.availability.fitting import TimeFit, fit_times
from host.maintenance.availability.model import AvailabilityModel, RandomTime


class _StatedTime(RandomTime):
    distribution: Literal["weibull", "gamma", "lognormal", "exponential"] | None = None  # type: ignore[assignment]
    file: str | None = None

    @model_validator(mode="after")
    def _is_one_law(self) -> Self:
        if self.file is not None:
            for key in sorted(self.model_fields_set - {"file", "distribution"}):
                raise ValueError(f"`{key}` is fitted to the times in `file`; remove one of them")
        elif self.distribution is None:
            raise ValueError("give a `distribution`, or a `file` of times to fit one to")
        else:
            self._check_law()
        return self


class _ModelFile(AvailabilityModel):
    onset: _StatedTime
    delay: _StatedTime


def load_availability(path: str | Path) -> AvailabilityModel:
    return load_with_fits(path)[0]


def load_with_fits(path: str | Path) -> tuple[AvailabilityModel, dict[str, TimeFit]]:
    """The model with every law stated, and the fit of each law that came from a table."""
    file = load_toml(path, _ModelFile)
    tables, fits = file.model_dump(exclude_unset=True), {}
    for name, time in (("onset", file.onset), ("delay", file.delay)):
        if time.file is not None:
            fit = fits[name] = fit_times(Path(path).parent / time.file, name, time.distribution)
            tables[name] = {key: getattr(fit, key) for key in ("distribution", "scale", "shape")}
    return validate(tables, AvailabilityModel, str(path)), fits
