"""The file of costs."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from host.files.settings import Settings, load_toml
from host.maintenance.quality import Inspection

Price = Annotated[float, Field(ge=0, le=1e11)]


class Prices(Settings):
    stop: Price  # once, however many probes it replaces
    preventive: Price
    corrective: Price

    @property
    def surcharge(self) -> float:
        """What a failure adds to a replacement."""
        return self.corrective - self.preventive


class Costs(Settings):
    """What replacements and ground checks cost, in one currency."""

    costs: Prices
    inspection: Inspection


def load_costs(path: str | Path) -> Costs:
    return load_toml(path, Costs)
