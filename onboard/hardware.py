"""The rig's sensors and actuator, built from its settings."""

from onboard.documents import Document, RefusalError
from onboard.drivers.bus import Bus
from onboard.drivers.ms4525do import MS4525DO
from onboard.drivers.servo import Servo
from onboard.drivers.tca9548a import TCA9548A
from onboard.events import EventLog
from onboard.rig import Rig, SensorSettings
from onboard.units import MAX_PRESSURE_CPA, NO_READING, RAILED

_LAST_PIN = 29
_SILENT_SAMPLES_BEFORE_FREEING = 5


class Hardware:
    def __init__(self, rig: Rig, events: EventLog) -> None:
        self.raw_cpa = [NO_READING] * len(rig.sensors)
        self.samples_cpa = [NO_READING] * len(rig.sensors)  # zeroed and calibrated
        self.zeros_cpa: list[int | None] = [None] * len(rig.sensors)
        self._settings = rig.sensors
        self._events = events
        self._buses = [_build_bus(bus) for bus in rig.buses]
        self._drivers = [_build_driver(sensor) for sensor in rig.sensors]
        self._actuator = _build_actuator(rig.actuator)
        self._commanded_out: bool | None = None
        self._silent_samples = [0] * len(rig.buses)
        self._reported_silent = 0  # a bit for each bus
        self._mux_stuck = False

    def sample(self) -> None:
        silent, mux_stuck = self._silent_samples, False
        for index in range(len(silent)):
            silent[index] += 1
        for index in range(len(self._drivers)):
            sensor = self._settings[index]
            bus = self._buses[sensor.bus]
            raw_cpa = NO_READING
            try:
                if bus.select(sensor.channel):
                    raw_cpa = self._drivers[index].read_cpa(bus.i2c)
                    self._heard(sensor.bus)
                else:
                    mux_stuck = True
            except OSError:  # no acknowledge, or a stuck line: the sample has no value
                pass
            self.raw_cpa[index] = raw_cpa
            self.samples_cpa[index] = _calibrated(raw_cpa, self.zeros_cpa[index], sensor)
        if mux_stuck != self._mux_stuck:
            self._mux_stuck = mux_stuck
            self._events.record("mux", 0, "stuck" if mux_stuck else "working")

    def free_silent_buses(self) -> None:
        for index in range(len(self._buses)):
            if self._silent_samples[index] >= _SILENT_SAMPLES_BEFORE_FREEING:
                if not self._reported_silent >> index & 1:
                    self._reported_silent |= 1 << index
                    self._events.record("bus", 0, "silent")
                self._silent_samples[index] = 0
                self._buses[index].free()

    def move_reference(self, out: bool) -> None:
        if out != self._commanded_out:
            self._commanded_out = out
            self._actuator.move(out)

    def _heard(self, bus: int) -> None:
        self._silent_samples[bus] = 0
        if self._reported_silent >> bus & 1:
            self._reported_silent ^= 1 << bus
            self._events.record("bus", 0, "working")


def _calibrated(raw_cpa: int, zero_cpa: int | None, sensor: SensorSettings) -> int:
    if raw_cpa <= RAILED:
        return raw_cpa
    if zero_cpa is None:  # an offset of 120 Pa would read as 14 m/s
        return NO_READING
    pressure_cpa = (raw_cpa - zero_cpa) * sensor.polarity
    if abs(pressure_cpa) > MAX_PRESSURE_CPA:
        return RAILED
    return pressure_cpa + (pressure_cpa >> 1) * (sensor.gain_milli - 1000) // 500


def _build_bus(settings: Document) -> Bus:
    mux = None
    if settings.has("mux_address"):
        mux = TCA9548A(settings.number("mux_address", 0x70, 0x77))
    try:
        return Bus(
            settings.number("sda_pin", 0, _LAST_PIN),
            settings.number("scl_pin", 0, _LAST_PIN),
            settings.number("frequency_hz", 10_000, 400_000),
            mux,
        )
    except ValueError as error:
        raise RefusalError("these pins cannot be an I2C bus: %s" % error)


def _build_driver(sensor: SensorSettings) -> MS4525DO:
    settings = sensor.document
    settings.word("type", ("ms4525do",))
    return MS4525DO(
        sensor.address,
        settings.number("range_cpa", 1000, 3_500_000),
        settings.word("output", ("A", "B")),
    )


def _build_actuator(settings: Document) -> Servo:
    settings.word("type", ("servo",))
    return Servo(
        settings.number("pin", 0, _LAST_PIN),
        settings.number("stowed_us", 400, 2600),
        settings.number("deployed_us", 400, 2600),
    )
