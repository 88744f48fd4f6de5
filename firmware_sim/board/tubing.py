"""Between the air and a sensor: an inlet that may ice, and tubes that may lag or block."""

from firmware_sim.board.clock import Clock
from firmware_sim.board.faults import Timeline

_DRAIN = 0.17**4  # its bore over the inlet's, to the power that the flow through it follows
# Both assumed, for a few watts in a small metal probe.
_WARM_UP_US = 5_000_000
_HEATED_THAW_S = 20


class Heater:
    def __init__(self, clock: Clock) -> None:
        self.faults = Timeline(clock)
        self._clock = clock
        self._warm_us: int | None = None

    def drive(self, level: int) -> None:
        if not level:
            self._warm_us = None
        elif self._warm_us is None:
            self._warm_us = self._clock.now_us + _WARM_UP_US

    def draws_current(self) -> bool:
        return self._warm_us is not None and not self.faults.active("heater_dead")

    def is_warm(self) -> bool:
        has_warmed = self.draws_current() and self._clock.now_us >= (self._warm_us or 0)
        return has_warmed and not self.faults.active("heater_loose")


class Ice:
    """One probe's, by the model in docs/emulator.md."""

    def __init__(self, faults: Timeline, heater: Heater | None) -> None:
        self.closure = 0.0  # from 0, clean, to 1
        self.is_sealed = False  # once it is, until all the ice has gone
        self._faults = faults
        self._heater = heater
        self._shape = ""
        self._thaw_s = 0.0  # of the latest cloud; 0 if its ice stays

    def pass_time(self, elapsed_s: float, exposure: float) -> float:
        """Returns the share of the pressure that gets through."""
        cloud = self._faults.active("ice")
        if cloud:
            self._shape, self._thaw_s = cloud.shape, cloud.thaw_s
        elif not self.closure:
            return 1
        if self._heater and self._heater.is_warm():
            change = -elapsed_s / _HEATED_THAW_S
        elif cloud:
            change = exposure * elapsed_s / cloud.value
        else:
            change = -elapsed_s / self._thaw_s if self._thaw_s else 0
        closure = self.closure + change
        closure = self.closure = 0 if closure < 0 else 1 if closure > 1 else closure
        self.is_sealed = closure > 0 if self.is_sealed else closure == 1 and self._shape == "sealed"
        if self._shape == "drained":
            inlet = (1 - closure) ** 4
            return (1 + _DRAIN) * inlet / (inlet + _DRAIN)
        return 1 - closure if self._shape == "linear" else 1


class Tubing:
    def __init__(self, clock: Clock, faults: Timeline, heater: Heater | None = None) -> None:
        self._clock = clock
        self._faults = faults
        self._ice = Ice(faults, heater)
        self._inside_pa = 0.0
        self._height_pa = 0.0
        self._last_us = 0

    def pass_on(self, pressure_pa: float, height_pa: float, exposure: float) -> float:
        """`height_pa` is the static pressure lost by climbing. A sheltered probe's `exposure` is
        0, and it is 1 in the free air."""
        elapsed_s = (self._clock.now_us - self._last_us) / 1e6
        self._last_us = self._clock.now_us
        pressure_pa *= exposure * self._ice.pass_time(elapsed_s, exposure)
        lag = self._faults.active("lag")
        if self._ice.is_sealed or self._faults.active("blocked"):
            self._inside_pa += height_pa - self._height_pa
        elif lag:
            self._inside_pa += (pressure_pa - self._inside_pa) * elapsed_s / (lag.value + elapsed_s)
        else:
            self._inside_pa = pressure_pa
        self._height_pa = height_pa
        return self._inside_pa
