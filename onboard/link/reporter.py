"""Telemetry and events, sent as the link has room."""

from onboard.board import Board
from onboard.link import messages
from onboard.link.port import Port
from onboard.true_airspeed import true_airspeed_cms

_ROOM_BYTES = 256  # with more than this waiting, new telemetry would arrive stale


class Reporter:
    def __init__(self, board: Board, port: Port, boot: int) -> None:
        self.boot = boot  # a number that differs from one start to the next
        self._next_event = 0
        self._board = board
        self._port = port
        self._record = messages.Telemetry()
        self._beats = 0

    def report_beat(self) -> None:
        self._beats += 1
        if self._beats < self._board.rig.beats_a_record:
            return
        self._beats = 0
        if self._port.backlog_bytes() < _ROOM_BYTES:
            self._port.send(self._telemetry())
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

    def _telemetry(self) -> str:
        board, record = self._board, self._record
        monitor = board.monitor
        probes, reference = monitor.probes, monitor.reference
        record.boot = self.boot
        record.uptime_ms = board.events.uptime_ms
        record.mission_ms = monitor.mission_ms
        record.airspeed_cms = monitor.airspeed_cms
        record.flags = (
            messages.VALID * monitor.valid
            | messages.REFERENCE_OUT * board.reference_out()
            | messages.ARMED * monitor.armed()
        )
        record.looks_left = monitor.looks.left()
        record.next_look_ms = monitor.looks.next_ms()
        record.event_count = self._next_event
        record.states = [probe.state() for probe in probes]
        record.pressures_cpa = [probe.channel.pressure_cpa for probe in probes]
        record.pressures_cpa.append(reference.channel.pressure_cpa)
        record.weights_milli = [probe.weight_milli for probe in probes]
        record.weights_milli.append(reference.weight_milli)
        record.levels_milli = [probe.level_milli for probe in probes]
        if board.rig.static:
            static_pa, temperature_cc = board.hardware.static_pa, board.hardware.temperature_cc
            true_cms = true_airspeed_cms(monitor.airspeed_cms, static_pa, temperature_cc)
            record.air_data = [static_pa, temperature_cc, true_cms]
        else:
            record.air_data = []
        return record.write()
