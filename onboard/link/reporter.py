"""Telemetry and events, sent as the link has room."""

from onboard.board import Board
from onboard.link import messages
from onboard.link.port import Port
from onboard.rig import Rig
from onboard.true_airspeed import true_airspeed_cms
from onboard.units import NO_READING

_ROOM_BYTES = 256  # with more than this waiting, new telemetry would arrive stale


class Reporter:
    def __init__(self, board: Board, port: Port, boot: int) -> None:
        self.boot = boot  # a number that differs from one start to the next
        self._next_event = 0
        self._board = board
        self._port = port
        self._rig: Rig | None = None  # the one that the next two were made for
        self._form = ""
        self._values: list[int | str] = []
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
        board = self._board
        monitor = board.monitor
        ground = monitor.ground
        if board.rig is not self._rig:
            self._rig = board.rig
            self._form = messages.telemetry_form(
                board.rig.probes, board.rig.static is not None, ground is not None
            )
            self._values = [0] * self._form.count("%")
        values, count = self._values, board.rig.probes
        values[0] = self.boot
        values[1] = board.events.uptime_ms
        values[2] = monitor.mission_ms
        values[3] = monitor.airspeed.speed_cms
        values[4] = (
            messages.VALID * monitor.airspeed.valid
            | messages.REFERENCE_OUT * board.reference_out()
            | messages.ARMED * monitor.armed()
            | messages.IN_FLIGHT * monitor.in_flight()
            | (messages.KNOWN if monitor.airspeed.known else messages.UNKNOWN)
        )
        values[5] = monitor.looks.left()
        values[6] = monitor.looks.next_ms()
        values[7] = self._next_event
        states, pressures, weights, levels = 7, 7 + count, 8 + 2 * count, 9 + 3 * count
        channels, weights_milli = monitor.readings.channels, monitor.airspeed.weights_milli
        for probe in monitor.probes:  # numbered from 1
            values[states + probe.number] = probe.shown[0]
            values[pressures + probe.number] = _shown(channels[probe.index].pressure_cpa)
            values[weights + probe.number] = weights_milli[probe.index]
            values[levels + probe.number] = probe.level_milli
        values[weights] = _shown(channels[-1].pressure_cpa)
        values[levels] = weights_milli[-1]
        if board.rig.static:
            static_pa, temperature_cc = board.hardware.static_pa, board.hardware.temperature_cc
            air_data = levels + count + 1
            values[air_data] = _shown(static_pa)
            values[air_data + 1] = _shown(temperature_cc)
            values[air_data + 2] = _shown(
                true_airspeed_cms(monitor.airspeed.speed_cms, static_pa, temperature_cc)
            )
        if ground is not None:
            values[-5] = ground.status[0]
            values[-4] = _shown(ground.speed_cms)
            values[-3] = _shown(ground.wind_north_cms)
            values[-2] = _shown(ground.wind_east_cms)
            values[-1] = _shown(ground.implied_cms)
        return self._form % tuple(values)


def _shown(value: int) -> int | str:
    return "-" if value == NO_READING else value
