"""A rig file: pins, channels, polarity, gains and limits. `Rig()` is the default rig."""

from itertools import combinations
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from host.files.settings import Settings, load_toml
from onboard.rig import MAX_PROBES, RIG_VERSION

__all__ = ["Rig", "load_rig"]

PinNumber = Annotated[int, Field(ge=0, le=28)]


class Bus(Settings):
    sda_pin: PinNumber = 4
    scl_pin: PinNumber = 5
    frequency_hz: int = Field(400_000, ge=100_000, le=400_000)
    mux_address: int = Field(0x70, ge=0x70, le=0x77)

    @model_validator(mode="after")
    def _is_one_controller(self) -> Self:
        if self.sda_pin % 2 or self.scl_pin % 4 != self.sda_pin % 4 + 1:
            raise ValueError(
                "SDA must be an even pin and SCL one of its controller, as 4 and 5 are"
            )
        return self


class Sensor(Settings):
    type: Literal["ms4525do"] = "ms4525do"
    bus: int = Field(1, ge=1, le=2)
    channel: int | None = Field(None, ge=0, le=7)
    address: int = Field(0x28, ge=0x08, le=0x6F)
    range_pa: float = Field(6894.757, ge=100, le=35_000)
    output: Literal["A", "B"] = "A"
    polarity: Literal[1, -1] = 1
    gain: float = Field(1, ge=0.5, le=2)
    noise_pa: float = Field(3, ge=0.1, le=50)

    def for_board(self) -> dict[str, object]:
        return {
            **self.model_dump(include={"type", "channel", "address", "output", "polarity"}),
            "bus": self.bus - 1,
            "range_cpa": round(100 * self.range_pa),
            "gain_milli": round(1000 * self.gain),
            "noise_cpa": round(100 * self.noise_pa),
        }


class Actuator(Settings):
    type: Literal["servo"] = "servo"
    pin: PinNumber = 15
    stowed_us: int = Field(1000, ge=400, le=2600)
    deployed_us: int = Field(2000, ge=400, le=2600)
    travel_ms: int = Field(500, ge=0, le=5000)
    settle_ms: int = Field(200, ge=100, le=5000)

    @model_validator(mode="after")
    def _moves(self) -> Self:
        if self.stowed_us == self.deployed_us:
            raise ValueError("`stowed_us` and `deployed_us` must differ")
        return self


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
        return {
            "min_speed_cms": round(100 * self.min_speed_mps),
            "min_compare_cms": round(100 * self.min_compare_mps),
            "max_speed_cms": round(100 * self.max_speed_mps),
            "max_fall_cms2": round(100 * self.max_fall_mps2),
            "max_rise_cms2": round(100 * self.max_rise_mps2),
            "agree_cms": round(100 * self.agree_mps),
            "agree_permille": round(1000 * self.agree_share),
            "zero_drift_cpa": round(100 * self.zero_drift_pa),
            "max_zero_cpa": round(100 * self.max_zero_pa),
            "level_scale_permille": round(1000 * self.level_scale),
            "degraded_weight_milli": round(1000 * self.degraded_weight),
        }


class Rig(Settings):
    sample_hz: Literal[50, 100] = 50
    telemetry_hz: Literal[1, 2, 5, 10] = 10
    bus: tuple[Bus, ...] = Field((Bus(),), min_length=1, max_length=2)
    probe: tuple[Sensor, ...] = Field(
        tuple(Sensor(channel=channel) for channel in range(3)), min_length=1, max_length=MAX_PROBES
    )
    reference: Sensor = Sensor(channel=3)
    actuator: Actuator = Actuator()
    limits: Limits = Limits()

    @property
    def sensors(self) -> tuple[Sensor, ...]:
        return (*self.probe, self.reference)

    @model_validator(mode="after")
    def _has_no_clash(self) -> Self:
        names = [*(f"probe {n}" for n in range(1, len(self.probe) + 1)), "the reference"]
        named = list(zip(names, self.sensors, strict=True))
        for name, sensor in named:
            if sensor.bus > len(self.bus):
                raise ValueError(f"{name} is on bus {sensor.bus}; add that [[bus]]")
        for (name, one), (other_name, other) in combinations(named, 2):
            apart = None not in (one.channel, other.channel) and one.channel != other.channel
            if (one.bus, one.address) == (other.bus, other.address) and not apart:
                raise ValueError(
                    f"{name} and {other_name} share an address; give each its own `channel`"
                )
        if len({bus.sda_pin % 4 for bus in self.bus}) < len(self.bus):
            raise ValueError("both buses use one I2C controller; move one, say to pins 6 and 7")
        if any(self.actuator.pin in (bus.sda_pin, bus.scl_pin) for bus in self.bus):
            raise ValueError("the actuator's `pin` belongs to a bus; choose another")
        return self

    def for_board(self) -> dict[str, object]:
        """The form that `onboard.rig` reads. A bus has a mux if a sensor on it has a channel."""
        muxed = {sensor.bus for sensor in self.sensors if sensor.channel is not None}
        return {
            "version": RIG_VERSION,
            "sample_hz": self.sample_hz,
            "telemetry_hz": self.telemetry_hz,
            "buses": [
                bus.model_dump() | ({} if number in muxed else {"mux_address": None})
                for number, bus in enumerate(self.bus, 1)
            ],
            "probes": [probe.for_board() for probe in self.probe],
            "reference": self.reference.for_board(),
            "actuator": self.actuator.model_dump(),
            "limits": self.limits.for_board(),
        }


def load_rig(path: str | Path) -> Rig:
    return load_toml(path, Rig)
