"""The rig as the board holds it: whole numbers, checked. `host.rig` writes this form."""

from onboard.documents import Document, RefusalError
from onboard.monitor.limits import Limits
from onboard.units import BEAT_MS, MAX_PRESSURE_CPA

RIG_VERSION = 1
# A rig has the lowest version that holds it, so that firmware which would ignore a part refuses it.
CURVED_RIG_VERSION = 2
UART_RIG_VERSION = 3
NEWEST_RIG_VERSION = 4  # no reference, a heater, DroneCAN, or an output without the estimate
MAX_PROBES = 7
MAX_CURVE_POINTS = 12
_LEAST_CURVE_STEP_CPA = 50
SAMPLE_RATES_HZ = (50, 100)
TELEMETRY_RATES_HZ = (1, 2, 5, 10)


def _default_sensor(channel: int) -> dict[str, object]:
    return {
        "type": "ms4525do",
        "bus": 0,
        "channel": channel,
        "address": 0x28,
        "range_cpa": 689_476,
        "output": "A",
        "polarity": 1,
        "gain_milli": 1000,
        "noise_cpa": 300,
    }


def default_rig() -> dict[str, object]:
    return {
        "version": RIG_VERSION,
        "sample_hz": 50,
        "telemetry_hz": 10,
        "buses": [{"sda_pin": 4, "scl_pin": 5, "frequency_hz": 400_000, "mux_address": 0x70}],
        "probes": [_default_sensor(channel) for channel in range(3)],
        "reference": _default_sensor(3),
        "actuator": {
            "type": "servo",
            "pin": 15,
            "stowed_us": 1000,
            "deployed_us": 2000,
            "travel_ms": 500,
            "settle_ms": 200,
        },
        "limits": {
            "min_speed_cms": 700,
            "max_speed_cms": 10_000,
            "min_compare_cms": 1200,
            "max_fall_cms2": 250,
            "max_rise_cms2": 500,
            "agree_cms": 160,
            "agree_permille": 50,
            "zero_drift_cpa": 3600,
            "max_zero_cpa": 20_000,
            "level_scale_permille": 100,
            "degraded_weight_milli": 250,
        },
    }


class Place:
    """Where a chip is wired."""

    def __init__(self, document: Document, buses: int) -> None:
        self.bus = document.number("bus", 0, buses - 1)
        self.channel = document.number("channel", 0, 7) if document.has("channel") else None
        self.channel_bit = 0 if self.channel is None else 1 << self.channel
        self.address = document.number("address", 0x08, 0x77)


class Curve:
    """A gain that depends on the reading, for the error that a probe has where it sits."""

    def __init__(self, document: Document) -> None:
        self.pressures_cpa = document.numbers("curve_cpa", 0, MAX_PRESSURE_CPA)
        self.gains_milli = document.numbers("curve_milli", 500, 2000)
        points = len(self.pressures_cpa)
        if not 1 <= points <= MAX_CURVE_POINTS or points != len(self.gains_milli):
            raise RefusalError("a curve has 1 to %d points, each with a gain" % MAX_CURVE_POINTS)
        for index in range(1, points):
            if self.pressures_cpa[index] - self.pressures_cpa[index - 1] < _LEAST_CURVE_STEP_CPA:
                raise RefusalError("the pressures of a curve must rise")


class SensorSettings(Place):
    def __init__(self, document: Document, buses: int) -> None:
        super().__init__(document, buses)
        self.document = document
        self.range_cpa = document.number("range_cpa", 1000, 3_500_000)
        self.noise_cpa = document.number("noise_cpa", 1, 5000)
        # `Calibration` sets the next three.
        self.zero_cpa: int | None = None
        self.gain_milli = document.number("gain_milli", 500, 2000)
        self.polarity = document.number("polarity", -1, 1)
        if not self.polarity:
            raise RefusalError("polarity must be 1 or -1")
        self.rig_gain_milli = self.gain_milli * self.polarity
        # An SDP3x, unless its rig was stored before the board could correct one.
        self.follows_density = document.word("type") == "sdp3x" and document.has("flow_correction")
        # A gain that the board learns holds only for as long as these do.
        self.basis = [self.rig_gain_milli]
        if self.follows_density:
            self.basis.append(document.number("flow_correction", 0, 1))
        self.curve = Curve(document) if document.has("curve_cpa") else None
        self.place = "%s/%d/%s/%d" % (document.word("type"), self.bus, self.channel, self.address)


class Rig:
    def __init__(self, document: Document, crc: int = 0) -> None:
        document.number("version", 1, NEWEST_RIG_VERSION)
        self.crc = crc  # of the stored file; 0 if it is not from one
        self.document = document
        sample_hz = _rate(document, "sample_hz", SAMPLE_RATES_HZ)
        self.sample_ms = 1000 // sample_hz
        self.samples_a_beat = BEAT_MS // self.sample_ms
        self.beats_a_record = 1000 // BEAT_MS // _rate(document, "telemetry_hz", TELEMETRY_RATES_HZ)
        self.limits = Limits(document.table("limits"))
        self.buses = document.tables("buses")
        probes = document.tables("probes")
        if not 1 <= len(probes) <= MAX_PROBES:
            raise RefusalError("a rig has from 1 to %d fixed probes" % MAX_PROBES)
        self.probes = len(probes)
        self.has_reference = document.has("reference")
        self.has_heater = self.has_reference and document.has("heater_pin")
        reference = document.table("reference") if self.has_reference else _empty_slot(probes[0])
        self.sensors = [SensorSettings(sensor, len(self.buses)) for sensor in probes + [reference]]
        self.static = None
        if document.has("static"):
            self.static = Place(document.table("static"), len(self.buses))
        self.aiding = document.table("aiding") if document.has("aiding") else None
        if not (self.has_reference or self.aiding):
            raise RefusalError("a rig with no reference needs aiding")
        self.actuator = document.table("actuator")
        self.travel_ms = self.actuator.number("travel_ms", 0, 5000)
        self.settle_ms = self.actuator.number("settle_ms", 100, 5000)

    def forget_document(self) -> None:
        """Once all its parts are built, this spares the heap 2 kB."""
        self.document = self.actuator = empty = Document({})
        self.buses, self.aiding = [], self.aiding and empty
        for sensor in self.sensors:
            sensor.document = empty


def _empty_slot(probe: Document) -> Document:
    """The lists of sensors end with the reference's place, even where nothing is in it."""
    fields = _default_sensor(0)
    fields.update({"type": "none", "noise_cpa": probe.fields.get("noise_cpa")})
    return Document(fields)


def uart_number(pin: int) -> int:
    """Which of the Pico's two UARTs a pin can serve."""
    return (pin + 4) >> 3 & 1


def _rate(document: Document, key: str, choices: tuple[int, ...]) -> int:
    rate_hz = document.number(key, choices[0], choices[-1])
    if rate_hz not in choices:
        raise RefusalError("%s must be one of %s" % (key, choices))
    return rate_hz
