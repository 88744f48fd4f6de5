"""The loop. Sampling keeps its pace; everything else has the time that is left."""

import gc
import random
import time

import micropython

from onboard import restart
from onboard.arm_switch import ArmSwitch
from onboard.board import Board
from onboard.events import EventLog
from onboard.link.commands import Commands
from onboard.link.port import Port
from onboard.link.reporter import Reporter
from onboard.units import BEAT_MS, LARGEST_INT

_COLLECT_EVERY_BEATS = 20
_SPARE_US = 1000  # the link stops this long before the next sample
_PAUSE_WORTH_TELLING_MS = 40
_CTRL_C = 3


class Loop:
    def __init__(self) -> None:
        self._events = EventLog()
        cause = restart.cause()
        self._events.record("started", 0, cause)
        self.board = Board(self._events)
        if self.board.keeper.crashed:
            cause = self._events.values[0] = "crash"
        if self.board.monitor.armed():
            self._events.record("resumed")
        self._arm_switch = ArmSwitch(self.board)
        self._port = Port()
        self._reporter = Reporter(self.board, self._port, random.getrandbits(16))
        self._commands = Commands(self.board, self._port, self._reporter, cause)
        self._interruptible = True
        self._samples = self._beats = 0
        gc.collect()  # or what loading left behind would force one at a worse moment
        self._beat_ms = time.ticks_ms()
        self._due_us = time.ticks_us()

    def turn(self) -> None:
        """One sample, and whatever else is due."""
        board = self.board
        began_us = time.ticks_us()
        self._due_us = time.ticks_add(self._due_us, 1000 * board.rig.sample_ms)
        board.sample()
        self._samples += 1
        if self._samples >= board.rig.samples_a_beat:
            self._samples = 0
            self._decide()
        if board.output is not None:
            uptime_ms = self._uptime_after_ms(time.ticks_diff(time.ticks_ms(), self._beat_ms))
            board.output.send(uptime_ms, board.hardware.temperature_cc)
        if board.aiding is not None:
            board.aiding.poll()
            if self._samples == 4:
                board.aiding.step()
        # Like the decision, each of the longer jobs has a turn of its own in the beat.
        if self._samples == 1:
            self._reporter.report_beat()
        elif self._samples == 3:
            self._tidy_up()
        elif self._samples == 4:
            board.keeper.record_beat()
            if not self._beats and hasattr(gc, "mem_free"):
                board.free_bytes = gc.mem_free()  # slow: it walks the whole heap
        self._serve_link()
        self._note_duration(time.ticks_diff(time.ticks_us(), began_us))
        if self._samples == 2:
            board.keeper.keep_up()
        board.watchdog.feed()
        self._wait()

    def _decide(self) -> None:
        now_ms = time.ticks_ms()
        elapsed_ms = time.ticks_diff(now_ms, self._beat_ms)
        self._beat_ms = now_ms
        events = self._events
        events.uptime_ms = self._uptime_after_ms(elapsed_ms)
        self.board.decide(elapsed_ms)
        # On the ground, erasing pauses the board as a matter of course.
        if elapsed_ms >= BEAT_MS + _PAUSE_WORTH_TELLING_MS and self.board.monitor.armed():
            events.record("paused", 0, elapsed_ms - BEAT_MS)

    def _uptime_after_ms(self, since_beat_ms: int) -> int:
        return (self._events.uptime_ms - LARGEST_INT - 1 + since_beat_ms) & LARGEST_INT

    def _tidy_up(self) -> None:
        monitor = self.board.monitor
        self.board.hardware.sample_static()
        self.board.hardware.free_silent_buses()
        self._arm_switch.step()
        if monitor.armed():
            self.board.watchdog.tighten()
        # mpremote needs Ctrl-C to get in; in flight, noise on the link must not end the program.
        interruptible = not monitor.in_flight()
        if interruptible != self._interruptible:
            self._interruptible = interruptible
            micropython.kbd_intr(_CTRL_C if interruptible else -1)
        self._beats += 1
        if self._beats == _COLLECT_EVERY_BEATS:
            self._beats = 0
            gc.collect()

    def _serve_link(self) -> None:
        deadline_us = time.ticks_add(self._due_us, -_SPARE_US)
        requests = self._port.receive(deadline_us)
        if requests:
            for request in requests:
                self._commands.handle(request)
        self._reporter.report_event()
        self._port.transmit(deadline_us)

    def _note_duration(self, duration_us: int) -> None:
        board = self.board
        board.longest_loop_us = max(board.longest_loop_us, duration_us)
        board.mean_loop_us += (duration_us - board.mean_loop_us) // 32

    def _wait(self) -> None:
        spare_us = time.ticks_diff(self._due_us, time.ticks_us())
        if spare_us < -1000 * self.board.rig.sample_ms:
            self._due_us = time.ticks_us()  # samples missed in a pause cannot be made up
        time.sleep_us(max(spare_us, 0))


def run() -> None:
    """Returns only by Ctrl-C."""
    loop = None
    try:
        loop = Loop()
        while True:
            loop.turn()
    except Exception as error:  # a bug: start afresh from the stored state
        if loop is None:  # it would fail again at once, and `flash` could never get in
            time.sleep_us(5_000_000)
        is_armed = loop is not None and loop.board.monitor.armed()
        restart.after_crash(error, loop.board.keeper if loop and is_armed else None)
