"""Telemetry and events, sent as the link has room."""

from onboard.board import Board
from onboard.link import messages
from onboard.link.port import Port
from onboard.telemetry import BOOT, EVENTS_SENT

_ROOM_BYTES = 256  # with more than this waiting, new telemetry would arrive stale


class Reporter:
    def __init__(self, board: Board, port: Port, boot: int) -> None:
        self.boot = boot  # a number that differs from one start to the next
        self._next_event = 0
        self._board = board
        self._port = port
        self._beats = 0

    def report_beat(self) -> None:
        telemetry = self._board.telemetry
        telemetry.gather()
        telemetry.values[BOOT], telemetry.values[EVENTS_SENT] = self.boot, self._next_event
        self._beats += 1
        if self._beats < self._board.rig.beats_a_record:
            return
        self._beats = 0
        if self._port.backlog_bytes() < _ROOM_BYTES:
            self._port.send(telemetry.line())
        else:
            self._port.skip()

    def report_event(self) -> None:
        events = self._board.events
        if self._next_event < events.count and self._port.backlog_bytes() < _ROOM_BYTES // 2:
            number = max(self._next_event, events.oldest())
            self._port.send(messages.write_event(self.boot, events.entry(number)))
            self._next_event = number + 1

    def repeat_events(self, number: int) -> int:
        """Goes back to that event, or the oldest that is kept. Returns the next to be sent."""
        self._next_event = max(min(number, self._next_event), self._board.events.oldest())
        return self._next_event
