"""The retractable probe: where it is, and whether it is sheltered when it should be."""

from onboard.events import EventLog
from onboard.monitor.channel import STILL, Channel
from onboard.units import later_ms

_EXPOSED_MS = 500
_EXPOSED_CPA = 4000
_DRIFT_BEATS = 16


class Reference:
    def __init__(
        self, number: int, channel: Channel, travel_ms: int, settle_ms: int, events: EventLog
    ) -> None:
        self.number = number
        self.channel = channel
        self.commanded_out = False
        self.exposed = False  # it feels the air while stowed: jammed out, or its zero has leapt
        self.at_end: bool | None = None  # what the end switch says, if there is one
        self.weight_milli = 0
        self.outing_ms = travel_ms + settle_ms
        self._travel_ms = travel_ms
        self._events = events
        self._since_command_ms = 0
        self._exposed_ms = 0
        self._drift_sum_cpa = 0

    def command(self, out: bool) -> None:
        if out != self.commanded_out:
            self.commanded_out = out
            self._since_command_ms = 0
            self._events.record("reference", self.number, "out" if out else "in")

    def resume_out(self) -> None:
        """After a restart it is where it was, and only has to settle."""
        self.command(True)
        self._since_command_ms = self._travel_ms

    def disturb(self) -> None:
        """A bench run is moving it, so what it reads is not its drift."""
        self._since_command_ms = self._drift_sum_cpa = 0

    def in_position(self) -> bool:
        return self.commanded_out and self._since_command_ms >= self.outing_ms

    def falls_short(self) -> bool:
        return self.at_end is False

    def alive(self) -> bool:
        symptom = self.channel.symptom
        return not symptom or symptom == STILL

    def close_beat(self, elapsed_ms: int, air_cms: int) -> None:
        channel = self.channel
        was_alive = self.alive()
        # On its way the pressure sweeps too fast to screen, which is no fault of the sensor.
        moving = self._since_command_ms < self._travel_ms
        channel.close_beat(0 if moving else elapsed_ms, self._drift_sum_cpa // _DRIFT_BEATS)
        if was_alive and not self.alive():
            self._events.record("suspected", self.number, channel.symptom)
        elif not was_alive and self.alive():
            self._events.record("cleared", self.number)
        self.weight_milli = 0
        self._since_command_ms = later_ms(self._since_command_ms, elapsed_ms)
        stowed = not self.commanded_out and self._since_command_ms >= 2 * self.outing_ms
        if stowed and channel.measures:
            self._watch_shelter(channel.screen.pressure_cpa, elapsed_ms, air_cms)

    def _watch_shelter(self, pressure_cpa: int, elapsed_ms: int, air_cms: int) -> None:
        """Sheltered, it should read nothing, so what it does read is the drift of its zero."""
        most_cpa = max(_EXPOSED_CPA, air_cms * air_cms // 400)  # 40 % of the air's
        if pressure_cpa <= most_cpa and not self.at_end:
            self.exposed = False
            self._exposed_ms = 0
            self._drift_sum_cpa += pressure_cpa - self._drift_sum_cpa // _DRIFT_BEATS
        elif not self.exposed:
            self._exposed_ms += elapsed_ms
            if self._exposed_ms >= _EXPOSED_MS:
                self.exposed = True
                self._drift_sum_cpa = 0
                self._events.record("conflict", self.number, "exposed")
