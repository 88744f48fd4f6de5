"""Runs the checks in their order, and gathers what they report.

A check sees this beat's readings, what the checks before it found, and everything else as the
last beat left it.
"""

from onboard.monitor.checks.blindness import Blindness
from onboard.monitor.checks.check import Check
from onboard.monitor.checks.comparison import Comparison
from onboard.monitor.checks.consensus import Consensus
from onboard.monitor.checks.dissent import Dissent
from onboard.monitor.checks.jump import Jump
from onboard.monitor.checks.level import Level
from onboard.monitor.checks.phase import Phase
from onboard.monitor.checks.recovery import Recovery
from onboard.monitor.checks.shelter import Shelter
from onboard.monitor.checks.signal import Signal
from onboard.monitor.checks.stand_in import StandIn
from onboard.monitor.checks.stillness import Stillness
from onboard.monitor.checks.swing import Swing
from onboard.monitor.checks.zero_drift import ZeroDrift
from onboard.monitor.verdicts.probe import Probe

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from onboard.monitor.monitor import Monitor

    Step = tuple[Check, Callable[["Evidence", int], None]]


class Evidence:
    def __init__(self, monitor: "Monitor") -> None:
        self.facts = self.calls = 0
        # Sets of sensors.
        self.fresh = 0  # they have a value in this beat
        self.sound = 0  # and nothing is wrong with the sensor or its tubes
        self.objected = 0
        self._readings = monitor.readings
        self.signal = Signal(monitor)
        self.shelter = Shelter(monitor)
        self.stillness = Stillness(monitor)
        self.consensus = Consensus(monitor)
        self.swing = Swing(monitor)
        self.jump = Jump(monitor)
        self.comparison = Comparison(monitor)
        self.stand_in = StandIn(monitor)
        self.dissent = Dissent(monitor)
        self.level = Level(monitor)
        self.recovery = Recovery(monitor)
        self.phase = Phase(monitor)
        self.blindness = Blindness(monitor)
        checks: tuple[Check | None, ...] = (
            self.signal,
            self.shelter,
            self.stillness,
            monitor.ground,
            self.jump,
            self.consensus,
            self.swing,
            self.comparison,
            self.stand_in,
            self.dissent,
            self.level,
            self.recovery,
            self.phase,
            self.blindness,
            ZeroDrift(monitor),
        )
        self._checks = [check for check in checks if check is not None]
        # Finding a method takes a Pico nearly as long as calling it.
        steps: list[Step] = [(check, check.run) for check in self._checks]
        half = self._checks.index(self.level)
        self._first_steps, self._last_steps = steps[:half], steps[half:]

    def begin_mission(self) -> None:
        for check in self._checks:
            check.begin_mission()

    def begin_beat(self, elapsed_ms: int) -> None:
        self.facts = self.calls = self.objected = 0
        self.fresh = self.sound = self._readings.fresh
        self._gather(self._first_steps, elapsed_ms)

    def finish_beat(self, elapsed_ms: int) -> None:
        self._gather(self._last_steps, elapsed_ms)

    def _gather(self, steps: "list[Step]", elapsed_ms: int) -> None:
        for check, run in steps:
            run(self, elapsed_ms)
            if check.facts:
                self.facts |= check.facts
            if check.calls:
                self.calls |= check.calls
            if check.objects:
                self.objected |= check.objects
                if check.blames_the_sensor:
                    self.sound &= ~check.objects

    def symptom(self, probe: Probe) -> str:
        """What the first check that objects holds against it."""
        for check in self._checks:
            if check.objects & probe.bit:
                return check.symptom(probe.index)
        return ""
