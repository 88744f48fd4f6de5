"""A whole rig, checked for parts that clash."""

from itertools import combinations, product
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from host.errors import InputError
from host.files.settings import Settings, load_toml, validate
from host.rig.can import CanOutput
from host.rig.limits import Limits
from host.rig.parts import Actuator, Bus, HeaderPin, Place, Sensor, Static
from host.rig.uarts import Aiding, Output
from onboard.rig import (
    CURVED_RIG_VERSION,
    MAX_PROBES,
    NEWEST_RIG_VERSION,
    RIG_VERSION,
    UART_RIG_VERSION,
    uart_number,
)

_HEATER_KEYS = ("heater_pin", "heater_sense_pin")


class Rig(Settings):
    name: str | None = Field(None, min_length=1, max_length=40)  # by which advice calls it
    sample_hz: Literal[50, 100] = 50
    telemetry_hz: Literal[1, 2, 5, 10] = 10
    arm_pin: HeaderPin | None = None
    alarm_pin: HeaderPin | None = None
    heater_pin: HeaderPin | None = None  # high while the reference is to be heated
    heater_sense_pin: HeaderPin | None = None  # low while it draws current, if not on its own pin
    bus: tuple[Bus, ...] = Field((Bus(),), min_length=1, max_length=2)
    probe: tuple[Sensor, ...] = Field(
        tuple(Sensor(channel=channel) for channel in range(3)), min_length=1, max_length=MAX_PROBES
    )
    reference: Sensor | None = Sensor(channel=3)  # a file says `reference = false` for none
    static: Static | None = None
    actuator: Actuator = Actuator()
    limits: Limits = Limits()
    aiding: Aiding | None = None
    output: Output | CanOutput | None = Field(None, discriminator="protocol")

    @property
    def sensors(self) -> tuple[Sensor, ...]:
        """The last is the reference's place, even where the rig has none."""
        return (*self.probe, self.reference or Sensor())

    @property
    def uarts(self) -> dict[str, Aiding | Output]:
        """The parts that have one, by name."""
        parts = {"output": self.output, "aiding": self.aiding}
        return {name: part for name, part in parts.items() if isinstance(part, Aiding | Output)}

    def _places(self) -> dict[str, Place]:
        places: dict[str, Place] = {f"probe {n}": probe for n, probe in enumerate(self.probe, 1)}
        places |= {"the reference": self.reference} if self.reference else {}
        return places | ({"the static sensor": self.static} if self.static else {})

    def _muxed_buses(self) -> set[int]:
        return {place.bus for place in self._places().values() if place.channel is not None}

    @model_validator(mode="before")
    @classmethod
    def _takes_a_flag_for_the_reference(cls, data: object) -> object:
        if not isinstance(data, dict) or not isinstance(data.get("reference"), bool):
            return data
        return data | {"reference": Sensor(channel=3) if data["reference"] else None}

    @model_validator(mode="before")
    @classmethod
    def _finds_the_heater_in_the_references_tables(cls, data: object) -> object:
        for name, key in product(("reference", "actuator"), _HEATER_KEYS):
            if isinstance(data, dict) and isinstance(data.get(name), dict) and key in data[name]:
                if key in data:
                    raise ValueError(f"`{key}` is given twice; keep one")
                rest = dict(data[name])
                data = data | {key: rest.pop(key), name: rest}
                if not rest:  # the table was only there to name the pin
                    del data[name]
        return data

    @model_validator(mode="after")
    def _has_what_its_parts_need(self) -> Self:
        if not (self.reference or self.aiding):
            raise ValueError(
                "with `reference = false` only the ground velocity can check the probes; add "
                '[aiding] with `source = "ubx"` or `"mavlink"`'
            )
        if self.heater_pin is not None and not self.reference:
            raise ValueError("`heater_pin` heats the reference, and there is none; remove it")
        if self.heater_sense_pin is not None and self.heater_pin is None:
            raise ValueError("`heater_sense_pin` watches a heater; name its `heater_pin` too")
        return self

    @model_validator(mode="after")
    def _no_address_clashes(self) -> Self:
        for name, place in self._places().items():
            if place.bus > len(self.bus):
                raise ValueError(f"{name} is on bus {place.bus}; add that [[bus]]")
            muxed = place.bus in self._muxed_buses()
            if muxed and place.address == self.bus[place.bus - 1].mux_address:
                raise ValueError(f"{name} and the mux share an address; change `mux_address`")
        for (name, one), (other_name, other) in combinations(self._places().items(), 2):
            apart = None not in (one.channel, other.channel) and one.channel != other.channel
            if (one.bus, one.address) == (other.bus, other.address) and not apart:
                raise ValueError(
                    f"{name} and {other_name} share an address; give each its own `channel`"
                )
        return self

    @model_validator(mode="after")
    def _reference_has_no_curve(self) -> Self:
        if self.reference and self.reference.curve:
            raise ValueError(
                "the probes' curves are measured against the reference; remove its `curve`"
            )
        return self

    @model_validator(mode="after")
    def _no_pin_clashes(self) -> Self:
        if len({bus.sda_pin % 4 for bus in self.bus}) < len(self.bus):
            raise ValueError("both buses use one I2C controller; move one, say to pins 6 and 7")
        uarts = [uart_number(part.tx_pin) for part in self.uarts.values()]
        if len(set(uarts)) < len(uarts):
            raise ValueError(
                "the aiding and the output use one UART; take pins 8 and 9 for one, "
                "and 0 and 1 for the other"
            )
        owners = {pin: "a bus" for bus in self.bus for pin in (bus.sda_pin, bus.scl_pin)}
        for name, pin in (
            ("the actuator's `pin`", self.actuator.pin if self.reference else None),
            ("`end_switch_pin`", self.actuator.end_switch_pin if self.reference else None),
            ("`arm_pin`", self.arm_pin),
            *(("`mux_reset_pin`", bus.mux_reset_pin) for bus in self.bus),
            ("the aiding's `tx_pin`", self.aiding.tx_pin if self.aiding else None),
            ("the aiding's `rx_pin`", self.aiding.rx_pin if self.aiding else None),
            *((f"the output's `{key}`", pin) for key, pin in self.output or () if "_pin" in key),
            ("`alarm_pin`", self.alarm_pin),
            ("`heater_pin`", self.heater_pin),
            ("`heater_sense_pin`", self.heater_sense_pin),
        ):
            if pin in owners:
                raise ValueError(f"{name} belongs to {owners[pin]}; choose another")
            if pin is not None:
                owners[pin] = name
        return self

    def for_board(self) -> dict[str, object]:
        """The form that `onboard.rig` reads. A bus has a mux if a chip on it has a channel."""
        muxed = self._muxed_buses()
        held = {
            "sample_hz": self.sample_hz,
            "telemetry_hz": self.telemetry_hz,
            "buses": [
                bus.model_dump(exclude_none=True)
                | ({} if number in muxed else {"mux_address": None})
                for number, bus in enumerate(self.bus, 1)
            ],
            "probes": [probe.for_board() for probe in self.probe],
            **({"reference": self.reference.for_board()} if self.reference else {}),
            "actuator": (self.actuator if self.reference else Actuator()).for_board(),
            "limits": self.limits.for_board(),
            **({"static": self.static.for_board()} if self.static else {}),
            **self.model_dump(
                include={"arm_pin", "name", "alarm_pin", *_HEATER_KEYS}, exclude_none=True
            ),
            **({"output": self.output.for_board()} if self.output else {}),
            **({"aiding": self.aiding.for_board()} if self.aiding else {}),
        }
        return {"version": version_of(held), **held}


def version_of(held: dict[str, Any]) -> int:
    """The lowest version that holds a rig in the board's form."""
    output = held.get("output", {})
    has_new_output = "withholds_estimate" in output or output.get("protocol") == "dronecan"
    if "reference" not in held or "heater_pin" in held or has_new_output:
        return NEWEST_RIG_VERSION
    if any("flow_correction" in sensor for sensor in (*held["probes"], held["reference"])):
        return NEWEST_RIG_VERSION
    if held.keys() & {"aiding", "output", "alarm_pin"}:
        return UART_RIG_VERSION
    return CURVED_RIG_VERSION if any("curve_cpa" in p for p in held["probes"]) else RIG_VERSION


def rig_from_board(held: dict[str, Any], source: str) -> Rig:
    """The rig that a board, or a log's header, holds in the form of `Rig.for_board`."""
    try:
        keys = {key: held[key] for key in Rig.model_fields if key in held}
        keys["bus"] = [
            {key: value for key, value in bus.items() if value is not None} for bus in held["buses"]
        ]
        keys["probe"] = [Sensor.keys_from_board(probe) for probe in held["probes"]]
        keys["reference"] = "reference" in held and Sensor.keys_from_board(held["reference"])
        keys["limits"] = Limits.keys_from_board(held["limits"])
        if "static" in held:
            keys["static"] = Static.keys_from_board(held["static"])
        if "aiding" in held:
            keys["aiding"] = Aiding.keys_from_board(held["aiding"])
        if "output" in held:
            keys["output"] = Output.keys_from_board(held["output"])
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(f"{source} is incomplete or damaged; use another") from None
    return validate(keys, Rig, source)


def load_rig(path: str | Path) -> Rig:
    return load_toml(path, Rig)
