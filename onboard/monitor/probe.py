"""A fixed probe: what inspections found, and whether a check has suspended it."""

from onboard.events import EventLog
from onboard.monitor.channel import Channel
from onboard.monitor.patience import Patience

OK = "ok"
DEGRADED = "degraded"
FAILED = "failed"
SUSPECT = "suspect"

# Reasons for a suspension that only another sensor can lift.
JUMPED = "jumped"
DISAGREES = "disagrees"
OVERRULED = "overruled"
DOUBTS = (JUMPED, DISAGREES, OVERRULED)

FULL_WEIGHT_MILLI = 1000
_DISSENT_WAITS_MS = (100, 1500, 5000, 20_000, 60_000)
_CLEAR_AFTER_MS = (1000, 3000, 10_000, 30_000, 60_000)


class Probe:
    def __init__(self, number: int, channel: Channel, events: EventLog) -> None:
        self.number = number
        self.channel = channel
        self.weight_milli = 0
        self.vote_cms = 0  # the speed, less the error that the last inspection found
        self._events = events
        self.begin_mission(OK, 0)

    def begin_mission(self, grade: str, level_milli: int) -> None:
        self.grade = grade
        self.level_milli = level_milli
        self.level_is_new = False  # a look has measured it, and no adaptive schedule has read it
        self.error_e4 = 0  # signed, in ten-thousandths of the reference's speed
        self.suspicion = ""
        self.dissent = Patience(_DISSENT_WAITS_MS)
        self.looked_at = False  # a look has been spent on the present dissent
        self.outvoted = False  # the reference has sided against it, at any time in this mission
        self.contested = False  # a look could not show that its dissent is wrong
        self.outlying_beats = 0
        self.drifting_ms = 0
        self._agreed_ms = 0

    def state(self) -> str:
        return SUSPECT if self.suspicion and self.grade != FAILED else self.grade

    def has_say(self) -> bool:
        """Its reading is worth comparing, even if it is suspended."""
        return self.grade != FAILED and self.channel.measures and not self.channel.symptom

    def votes(self) -> bool:
        return not self.suspicion and self.has_say()

    def needs_witness(self) -> bool:
        return self.suspicion in DOUBTS and self.grade != FAILED

    def close_beat(self, elapsed_ms: int) -> None:
        channel = self.channel
        channel.close_beat(elapsed_ms)
        self.weight_milli = 0
        # Only votes allow for a known error. The airspeed never does: ice is no calibration.
        self.vote_cms = channel.speed_cms * 10_000 // max(10_000 + self.error_e4, 5000)
        if channel.symptom:
            self.suspend(channel.symptom)

    def suspend(self, reason: str) -> None:
        self._agreed_ms = 0
        if self.grade == FAILED or reason == self.suspicion:
            return
        # A doubt about the value must outlast a passing loss of the sensor.
        if self.needs_witness() and reason != JUMPED:
            return
        self.suspicion = reason
        self._events.record("suspected", self.number, reason)

    def recover(self, agrees: bool, elapsed_ms: int, hurry: int) -> None:
        """Clears after sustained agreement, `hurry` times sooner if the probe is needed."""
        self._agreed_ms = self._agreed_ms + elapsed_ms if agrees else 0
        if self._agreed_ms * hurry >= _CLEAR_AFTER_MS[self.dissent.rung if hurry == 1 else 0]:
            self.suspicion = ""
            self.looked_at = self.contested = False
            self._agreed_ms = 0
            self._events.record("cleared", self.number)
