"""The limits by which the monitor judges."""

from typing import Any, Self

from pydantic import Field, model_validator

from host.files.settings import Settings

# Each key's name on the board, and how many of the board's units make one of its own.
_ON_BOARD = {
    "min_speed_mps": ("min_speed_cms", 100),
    "min_compare_mps": ("min_compare_cms", 100),
    "max_speed_mps": ("max_speed_cms", 100),
    "max_fall_mps2": ("max_fall_cms2", 100),
    "max_rise_mps2": ("max_rise_cms2", 100),
    "agree_mps": ("agree_cms", 100),
    "agree_share": ("agree_permille", 1000),
    "zero_drift_pa": ("zero_drift_cpa", 100),
    "max_zero_pa": ("max_zero_cpa", 100),
    "level_scale": ("level_scale_permille", 1000),
    "degraded_weight": ("degraded_weight_milli", 1000),
}


class Limits(Settings):
    min_speed_mps: float = Field(7, ge=0, le=50)
    min_compare_mps: float = Field(12, ge=3, le=130)
    max_speed_mps: float = Field(100, ge=5, le=130)
    max_fall_mps2: float = Field(2.5, ge=0.5, le=50)
    max_rise_mps2: float = Field(5, ge=0.5, le=50)
    agree_mps: float = Field(1.6, ge=0.2, le=10)
    agree_share: float = Field(0.05, ge=0.01, le=0.3)
    zero_drift_pa: float = Field(36, ge=0, le=200)
    max_zero_pa: float = Field(200, ge=1, le=2000)
    level_scale: float = Field(0.1, ge=0.01, le=1)
    degraded_weight: float = Field(0.25, ge=0.001, le=1)

    @model_validator(mode="after")
    def _speeds_rise(self) -> Self:
        if not self.min_speed_mps <= self.min_compare_mps < self.max_speed_mps:
            raise ValueError("`min_speed_mps`, `min_compare_mps` and `max_speed_mps` must rise")
        return self

    def for_board(self) -> dict[str, object]:
        return {name: round(scale * getattr(self, key)) for key, (name, scale) in _ON_BOARD.items()}

    @staticmethod
    def keys_from_board(held: dict[str, Any]) -> dict[str, Any]:
        return {key: held[name] / scale for key, (name, scale) in _ON_BOARD.items() if name in held}
