"""The rig's sensors, switches and actuator."""

from onboard.drivers import parts
from onboard.events import EventLog
from onboard.marks import machine_code
from onboard.rig import Curve, Rig, SensorSettings
from onboard.units import MAX_PRESSURE_CPA, NO_READING, RAILED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_SILENT_SAMPLES_BEFORE_FREEING = 5
_RETRY_BARRED_BEATS = 600  # each try may silence the bus for two beats
_STATIC_KEPT_BEATS = 5
_STATIC_STEP_PA = 300  # 25 m in a beat is a flipped bit
_STATIC_START_SAMPLES = 14  # at a step a beat, an SDP3x would wait a second for the barometer
_SEA_LEVEL_PA, _SEA_LEVEL_CC = 101_325, 1500


class Hardware:
    def __init__(self, rig: Rig, events: EventLog) -> None:
        self.raw_cpa = [NO_READING] * len(rig.sensors)
        self.samples_cpa = [NO_READING] * len(rig.sensors)  # zeroed and calibrated
        self.static_pa = self.temperature_cc = NO_READING
        self._rig = rig
        self._events = events
        self._buses = [parts.build_bus(bus) for bus in rig.buses]
        self._inputs = []
        self._air_followers: list[Callable[[int, int], None]] = []
        for index, sensor in enumerate(rig.sensors[: rig.probes + rig.has_reference]):
            driver = parts.build_sensor(sensor)
            self._inputs.append((index, sensor, self._buses[sensor.bus], driver.read))
            if sensor.follows_density:
                self._air_followers.append(driver.follow_air)  # type: ignore[union-attr]
        self._start_samples = _STATIC_START_SAMPLES if self._air_followers else 0
        if rig.static is None:  # only in a rehearsal: `upload` refuses an SDP3x without one
            for follow_air in self._air_followers:
                follow_air(_SEA_LEVEL_PA, _SEA_LEVEL_CC)
        self._barometer = parts.build_barometer(rig.static) if rig.static else None
        self._actuator = parts.build_actuator(rig.actuator) if rig.has_reference else None
        self._heater = parts.build_heater(rig.document) if rig.has_heater else None
        self._end_switch = parts.build_switch(rig.actuator, "end_switch_pin")
        self._arm_switch = parts.build_switch(rig.document, "arm_pin")
        self._commanded_out: bool | None = None
        self._silent_samples = [0] * len(rig.buses)
        self._reported_silent = 0  # a bit for each bus
        self._mux_stuck = self._has_raised = False
        self._last_static_pa = self._static_age_beats = self._beats = 0

    def sample(self) -> None:
        if self._start_samples:
            self._start_samples -= 1
            self.sample_static()
        silent, mux_stuck = self._silent_samples, False
        raws_cpa, samples_cpa = self.raw_cpa, self.samples_cpa
        for index in range(len(silent)):
            silent[index] += 1
        for index, sensor, bus, read in self._inputs:
            raw_cpa, mux, i2c = NO_READING, bus.mux, bus.i2c
            try:
                if bus.barred and bus.barred & sensor.channel_bit:
                    pass
                elif mux is None or mux.select(i2c, sensor.channel):
                    raw_cpa = read(i2c)
                    silent[sensor.bus] = 0
                else:
                    mux_stuck = True
            except OSError:  # no acknowledge, or a stuck line: the sample has no value
                self._has_raised = True
            raws_cpa[index] = raw_cpa
            samples_cpa[index] = _calibrated(raw_cpa, sensor)
        if mux_stuck != self._mux_stuck:
            self._mux_stuck = mux_stuck
            self._events.record("mux", 0, "stuck" if mux_stuck else "working")

    def sample_static(self) -> None:
        """Once a beat."""
        place, barometer = self._rig.static, self._barometer
        if place is None or barometer is None:
            return
        bus = self._buses[place.bus]
        static_pa = NO_READING
        try:
            if not bus.barred & place.channel_bit and bus.select(place.channel):
                static_pa = barometer.read(bus.i2c)
                self._silent_samples[place.bus] = 0
        except OSError:
            self._has_raised = True
        self._static_age_beats = min(self._static_age_beats + 1, _STATIC_KEPT_BEATS)
        if 1000 <= static_pa <= 120_000:
            if abs(static_pa - self._last_static_pa) <= _STATIC_STEP_PA:
                self.static_pa = static_pa
                self.temperature_cc = barometer.compensation.temperature_cc
                self._static_age_beats = 0
            self._last_static_pa = static_pa
        if self._static_age_beats == _STATIC_KEPT_BEATS:
            self.static_pa = self.temperature_cc = NO_READING
        for follow_air in self._air_followers:
            follow_air(self.static_pa, self.temperature_cc)

    def free_silent_buses(self) -> None:
        """Once a beat."""
        self._beats = (self._beats + 1) % _RETRY_BARRED_BEATS
        for index in range(len(self._buses)):
            if not self._beats:
                self._buses[index].barred = 0
            reported = self._reported_silent >> index & 1
            if self._silent_samples[index] >= _SILENT_SAMPLES_BEFORE_FREEING:
                if not reported:
                    self._reported_silent |= 1 << index
                    self._events.record("bus", 0, "silent")
                self._silent_samples[index] = 1
                self._buses[index].recover()
            elif reported and not self._silent_samples[index]:
                self._reported_silent ^= 1 << index
                self._events.record("bus", 0, "working")

    def take_errors(self) -> bool:
        """Whether a transfer has failed since the last call. Each leaves garbage."""
        has_raised, self._has_raised = self._has_raised, False
        return has_raised

    def move_reference(self, out: bool) -> None:
        if out != self._commanded_out and self._actuator is not None:
            self._commanded_out = out
            self._actuator.move(out)

    def heat_reference(self, on: bool) -> None:
        if self._heater is not None:
            self._heater.heat(on)

    def heater_draws_current(self) -> bool:
        return self._heater is not None and self._heater.draws_current()

    def reference_at_end(self) -> bool | None:
        """Whether the probe is fully out. None if there is no switch to say."""
        return None if self._end_switch is None else not self._end_switch.value()

    def arm_switch_closed(self) -> bool:
        return self._arm_switch is not None and not self._arm_switch.value()


@machine_code
def _calibrated(raw_cpa: int, sensor: SensorSettings) -> int:
    if raw_cpa <= RAILED:
        return raw_cpa
    if sensor.zero_cpa is None:  # an offset of 120 Pa would read as 14 m/s
        return NO_READING
    pressure_cpa = (raw_cpa - sensor.zero_cpa) * sensor.polarity
    if abs(pressure_cpa) > MAX_PRESSURE_CPA:
        return RAILED
    pressure_cpa += (pressure_cpa >> 1) * (sensor.gain_milli - 1000) // 500
    if not sensor.curve:
        return pressure_cpa
    pressure_cpa += (pressure_cpa >> 2) * (_gain_milli(sensor.curve, pressure_cpa) - 1000) // 250
    return RAILED if abs(pressure_cpa) > MAX_PRESSURE_CPA else pressure_cpa


def _gain_milli(curve: Curve, pressure_cpa: int) -> int:
    """Straight between the points, and flat beyond them."""
    pressures_cpa, gains_milli = curve.pressures_cpa, curve.gains_milli
    index = len(pressures_cpa) - 1
    if pressure_cpa >= pressures_cpa[index]:
        return gains_milli[index]
    if pressure_cpa <= pressures_cpa[0]:
        return gains_milli[0]
    while pressure_cpa < pressures_cpa[index]:
        index -= 1
    # Halving both keeps the product within 31 bits.
    along = (pressure_cpa - pressures_cpa[index]) >> 1
    span = (pressures_cpa[index + 1] - pressures_cpa[index]) >> 1
    rise_milli = gains_milli[index + 1] - gains_milli[index]
    return gains_milli[index] + (rise_milli * along + (span >> 1)) // span
