"""Register-level twins of the rig's parts."""

from array import array

from firmware_sim.board.clock import Clock
from firmware_sim.board.faults import Timeline, Tubing, spoil
from firmware_sim.board.pipe import exchange
from firmware_sim.board.wire import TAPE_BLOCK_FRAMES, WANTS_TAPE

_UPDATE_US = 500
_TEMPERATURE_COUNTS = 767  # 25 C


class Tape:
    """The air and the sensors' errors, fetched from the host a block at a time."""

    def __init__(self, clock: Clock, sensors: int, frame_us: int) -> None:
        self.values = array("f")
        self._clock = clock
        self.width = 2 * sensors + 1
        self._frame_us = frame_us
        self._first_frame = -TAPE_BLOCK_FRAMES

    def seek(self) -> int:
        """Where the present frame starts in `values`."""
        frame = self._clock.now_us // self._frame_us
        while frame >= self._first_frame + TAPE_BLOCK_FRAMES:
            self.values = array("f", exchange(WANTS_TAPE, self._clock.now_us, b"")[1])
            self._first_frame += TAPE_BLOCK_FRAMES
        return (frame - self._first_frame) * self.width


class Servo:
    def __init__(self, clock: Clock, stowed_us: int, deployed_us: int, travel_ms: int) -> None:
        self._clock = clock
        self.faults = Timeline(clock)
        self._stowed_ns = 1000 * stowed_us
        self._throw_ns = 1000 * (deployed_us - stowed_us)
        self._travel_us = max(1000 * travel_ms, 1)
        self._position = self._target = 0.0
        self._moved_us = 0

    def position(self) -> float:
        """0 is sheltered, 1 is in the free air."""
        now_us = self._clock.now_us
        if self._position != self._target and not self.faults.active("actuator_jam"):
            reach = (now_us - self._moved_us) / self._travel_us
            self._position = min(max(self._target, self._position - reach), self._position + reach)
        self._moved_us = now_us
        return self._position

    def pulse(self, width_ns: int) -> None:
        self.position()
        self._target = min(max((width_ns - self._stowed_ns) / self._throw_ns, 0.0), 1.0)


class MS4525DO:
    def __init__(
        self, clock: Clock, tape: Tape, index: int, range_pa: float, output: str, polarity: int
    ) -> None:
        self.servo: Servo | None = None
        self.faults = Timeline(clock)
        self._tubing = Tubing(clock, self.faults)
        self._last_frame = bytearray(b"\x20\x00\x5f\xe0")
        self._clock = clock
        self._tape = tape
        self._column = 2 * index
        self._polarity = polarity
        self._counts_a_pa = (0.8 if output == "A" else 0.9) * 16383 / (2 * range_pa)
        self._read_us = -_UPDATE_US

    def read(self, frame: bytearray) -> None:
        start = self._tape.seek()
        column = start + self._column
        values = self._tape.values
        pressure_pa = values[column]
        if self.servo is not None:
            pressure_pa *= self.servo.position()
        if self.faults.windows:
            pressure_pa = self._tubing.pass_on(pressure_pa, values[start + self._tape.width - 1])
        counts = int((pressure_pa * self._polarity + values[column + 1]) * self._counts_a_pa + 8192)
        counts = 0 if counts < 0 else 16383 if counts > 16383 else counts
        now_us = self._clock.now_us
        stale = 0x80 if now_us - self._read_us < _UPDATE_US else 0
        self._read_us = now_us
        frame[0] = stale | counts >> 8
        frame[1] = counts & 0xFF
        frame[2] = _TEMPERATURE_COUNTS >> 3
        frame[3] = (_TEMPERATURE_COUNTS & 7) << 5
        if self.faults.windows:
            spoil(frame, self._last_frame, self.faults)


class Wiring:
    """What hangs on one I2C bus: perhaps a TCA9548A, and sensors before or behind it."""

    def __init__(self, clock: Clock, mux_address: int | None) -> None:
        self.faults = Timeline(clock)
        self.clocks_owed = 0  # a sensor holds the data line until it has had them
        self.mux_address = mux_address
        self.mux_mask = 0
        self.sensors: list[tuple[int, int, MS4525DO]] = []  # address, channel bit or 0, sensor

    def find(self, address: int) -> MS4525DO | None:
        for own_address, bit, sensor in self.sensors:
            if own_address == address and (not bit or bit & self.mux_mask):
                silent = sensor.faults.windows and sensor.faults.active("dropout")
                return None if silent else sensor
        return None
