"""A scenario file: the air, and what goes wrong in it."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from host.airdata import MAX_ALTITUDE_M
from host.files.problems import KeyProblem, choice_hint
from host.files.settings import Settings, load_toml
from host.recordings import RecordingSettings
from onboard.rig import MAX_PROBES

MAX_DURATION_S = 86_400
MAX_FAULTS = 1000
Seconds = Annotated[float, Field(ge=0, le=MAX_DURATION_S)]
Degrees = Annotated[float, Field(ge=-1e7, le=1e7)]
WindSpeed = Annotated[float, Field(ge=0, le=100)]


# The part that each kind of fault strikes. Those on the tape are worked out ahead, on the host.
FAULT_PARTS = {
    **dict.fromkeys(("gain", "offset", "wear"), "tape"),
    **dict.fromkeys(("plugs", "rotor_wash", "propeller_wash", "blocked_static"), "tape"),
    **dict.fromkeys(("blocked", "lag", "freeze", "dropout", "rail", "corrupt"), "sensor"),
    **dict.fromkeys(("short_write", "branch_stuck", "ice"), "sensor"),
    **dict.fromkeys(("bus_stuck", "mux_stuck", "mux_short_write", "hang", "crash"), "bus"),
    **dict.fromkeys(("link_loss", "host_stall", "link_noise", "unplugged"), "usb"),
    **dict.fromkeys(("gnss_loss", "gnss_jump", "gnss_freeze", "gnss_lag", "gnss_held"), "fixes"),
    **dict.fromkeys(("gnss_stale", "gnss_late", "aiding_unplugged", "aiding_restart"), "aiding"),
    **dict.fromkeys(("gnss_bunched", "gnss_clock_slip", "autopilot_armed"), "aiding"),
    **dict.fromkeys(("can_chip_missing", "can_unplugged", "can_shorted", "can_traffic"), "can"),
    "heater_dead": "heater",
    "heater_loose": "heater",
    "actuator_jam": "actuator",
    "reset": "supply",
    "arm_switch": "switch",
}
_VALUE_RANGES = {
    "gain": (-100, 100),
    "offset": (-1e5, 1e5),
    "plugs": (2, MAX_DURATION_S),
    "rotor_wash": (0, 1000),
    "propeller_wash": (0, 100),
    "lag": (0.001, 1e3),
    "corrupt": (0, 1),
    "link_noise": (0, 1),
    "can_traffic": (0, 1),
    "gnss_jump": (-300, 300),
    "gnss_late": (0, 10),
    "gnss_lag": (0.001, 1e3),
    "gnss_held": (0.1, 10),
    "gnss_bunched": (0, 0.9),
    "gnss_clock_slip": (-1, 1),
    "ice": (0.1, MAX_DURATION_S),
}
_SCRIPTED_KEYS = ("aircraft", "temperature_offset_c", "heading_points", "wind_points", "wind_shear")


class Air(RecordingSettings):
    points: tuple[tuple[Seconds, Annotated[float, Field(ge=0, le=300)]], ...] | None = None
    trace: str | None = None
    aircraft: Literal["J3Cub", "c172p"] | None = None  # JSBSim flies the points
    autopilot: Literal["truth", "pitotwatch", "median"] = "truth"  # the airspeed that it holds
    height_points: tuple[tuple[Seconds, float], ...] = Field(((0, 0),), min_length=1)
    elevation_m: float = Field(0, ge=-500, le=MAX_ALTITUDE_M)
    temperature_offset_c: float = Field(0, ge=-50, le=50)  # from the standard atmosphere
    heading_points: tuple[tuple[Seconds, Degrees], ...] = ()
    wind_points: tuple[tuple[Seconds, WindSpeed, Degrees], ...] = ()
    wind_shear: tuple[tuple[float, WindSpeed, Degrees], ...] = ()  # by height
    turbulence_mps: float = Field(0, ge=0, le=20)
    turbulence_time_s: float = Field(2, ge=0.05, le=600)

    @property
    def is_closed_loop(self) -> bool:
        return self.autopilot != "truth"

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if bool(self.points) == bool(self.trace):
            raise ValueError("give either `points` or `trace`")
        if self.points and (self.probe or self.sheet or self.scale != 1 or self.offset):
            raise ValueError(
                "`probe`, `sheet`, `scale` and `offset` go with a `trace`; remove them"
            )
        if self.is_closed_loop and not self.aircraft:
            raise KeyProblem("autopilot", '`autopilot` needs an aircraft; add `aircraft = "J3Cub"`')
        for key in _SCRIPTED_KEYS:
            if self.trace and getattr(self, key):
                raise KeyProblem(key, f"`{key}` goes with `points`, not with a `trace`; remove it")
        return self

    @model_validator(mode="after")
    def _has_points_in_order(self) -> Self:
        for key in ("points", "height_points", "heading_points", "wind_points", "wind_shear"):
            what = "heights" if key == "wind_shear" else "times"
            for before, after in pairwise(point[0] for point in getattr(self, key) or ()):
                if after < before:
                    raise KeyProblem(
                        key, f"the {what} of `{key}` must rise: {after:g} follows {before:g}"
                    )
        return self


class Mounting(Settings):
    """Where a probe sits. The errors and the turbulence are shares of the airspeed."""

    turbulence: float | None = Field(None, ge=0, le=0.2)
    lag_s: float | None = Field(None, ge=0, le=10)
    error: float | None = Field(None, ge=-0.4, le=0.4)
    slow_error: float | None = Field(None, ge=-0.4, le=0.4)
    span_m: float | None = Field(None, ge=-20, le=20)


class Installation(Settings):
    typical: bool = False
    seed: int | None = Field(None, ge=0, lt=2**31)
    slow_mps: float = Field(13.5, ge=1, le=150)
    probe: tuple[Mounting, ...] = Field((), max_length=MAX_PROBES)
    reference: Mounting = Mounting()


class Fault(Settings):
    kind: str
    probes: tuple[int | Literal["reference"], ...] | None = Field(None, min_length=1)
    start_s: Seconds = 0
    end_s: Seconds | None = None
    ramp_s: Seconds = 0
    value: float | None = None
    mission: str | None = None
    shape: Literal["drained", "sealed", "linear"] | None = None  # of ice; drained unless given
    thaw_s: float | None = Field(None, gt=0, le=MAX_DURATION_S)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.kind not in FAULT_PARTS:
            hint = choice_hint(self.kind, FAULT_PARTS)
            raise KeyProblem("kind", f"no fault is called {self.kind!r:.60}; {hint}")
        if (self.kind == "wear") != (self.mission is not None):
            raise ValueError("`mission` goes with a wear fault, and only with that")
        if self.kind != "ice" and (self.shape or self.thaw_s):
            raise ValueError("`shape` and `thaw_s` go with an ice fault, and only with that")
        if self.thaw_s and self.end_s is None:
            raise KeyProblem("thaw_s", "ice thaws once the cloud has ended; add `end_s`")
        if self.kind == "ice" and self.ramp_s:
            raise KeyProblem("ramp_s", "ice closes a probe in `value` seconds; remove `ramp_s`")
        this = f"{'an' if self.kind[0] in 'aeiou' else 'a'} {self.kind} fault"
        if self.kind in _VALUE_RANGES:
            lowest, highest = _VALUE_RANGES[self.kind]
            if self.value is None or not lowest <= self.value <= highest:
                raise ValueError(f"{this} needs a `value`, {lowest:g} to {highest:g}")
        elif self.value is not None:
            raise ValueError(f"{this} takes no `value`; remove it")
        if self.end_s is not None and self.end_s <= self.start_s:
            raise ValueError("`end_s` must come after `start_s`")
        return self


class Sensors(Settings):
    noise_pa: float = Field(3, ge=0, le=100)
    max_offset_pa: float = Field(120, ge=0, le=1000)


class Gnss(Settings):
    rate_hz: float = Field(5, ge=1, le=25)
    noise_mps: float = Field(0.1, ge=0, le=10)
    delay_s: float = Field(0.15, ge=0, le=10)
    ublox_generation: Literal[8, 9, 10] = 10
    mavlink_version: Literal[1, 2] = 2


class Scenario(Settings):
    seed: int = Field(0, ge=0, lt=2**31)
    duration_s: float = Field(gt=0, le=MAX_DURATION_S)
    arm_s: Seconds = 4
    air: Air
    fan: bool = False  # when served, the air moves only for the commands that need it
    installation: Installation = Installation()
    sensors: Sensors = Sensors()
    gnss: Gnss = Gnss()
    fault: tuple[Fault, ...] = Field((), max_length=MAX_FAULTS)
    _source: Path = PrivateAttr(Path("scenario"))

    @model_validator(mode="after")
    def _arms_in_time(self) -> Self:
        if self.arm_s >= self.duration_s:
            raise ValueError(f"`duration_s` must be longer than `arm_s` ({self.arm_s:g})")
        return self

    @property
    def source(self) -> Path:
        """The scenario's own file. The files that it names are relative to it."""
        return self._source


def load_scenario(path: str | Path) -> Scenario:
    scenario = load_toml(path, Scenario)
    scenario._source = Path(path)
    return scenario
