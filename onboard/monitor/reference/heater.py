"""The reference's heater, which is on only in ice, and whether it keeps the reference clear.

Until a cold reference has iced, nothing in the air tells it from a heated one, and by then it is
used up. So the heater counts only while its current is sensed.
"""

from onboard.events import EventLog
from onboard.monitor.tuning import HEATER_SENSE_MS, LANDED_MS


class Heater:
    def __init__(self, fitted: bool, number: int, events: EventLog) -> None:
        self.on = False
        self._fitted = fitted
        self._number = number
        self._events = events
        self._flows = False
        self._cold_ms = self._windless_ms = 0
        self.resume(0)

    def resume(self, proofs_owed: int) -> None:
        self.proofs_owed = self._doubts = proofs_owed  # dips that must find the reference whole

    def sense(self, flows: bool) -> None:
        self._flows = flows

    def vouches(self) -> bool:
        return self.on and self._cold_ms < HEATER_SENSE_MS and not self.proofs_owed

    def drive(self, iced: bool, felt_no_air: bool, elapsed_ms: int) -> None:
        """With no air to cool it, it goes off even if nothing else shows the landing."""
        self._windless_ms = min(self._windless_ms + elapsed_ms, LANDED_MS) if felt_no_air else 0
        on = self._fitted and iced and self._windless_ms < LANDED_MS
        if on != self.on:
            self.on = on
            self._events.record("heater", self._number, "on" if on else "off")
        if self._flows or not on:
            self._cold_ms = 0
        elif self._cold_ms < HEATER_SENSE_MS:
            self._cold_ms += elapsed_ms
            if self._cold_ms >= HEATER_SENSE_MS:
                self._events.record("heater", self._number, "dead")

    def doubt(self) -> None:
        """The reference has been refused, so the heat may not be enough."""
        self._doubts = self.proofs_owed = min(2 * self._doubts + 1, 99)

    def hear_dip(self, whole: bool) -> None:
        if self.proofs_owed:
            self.proofs_owed = self.proofs_owed - 1 if whole else self._doubts
