"""From a rig's settings to its drivers.

Each module costs a Pico some 10 ms at a restart and lengthens every collection, so the drivers
that few rigs need are imported only when one does.
"""

from machine import Pin

from onboard.documents import Document, RefusalError
from onboard.drivers.actuators import Output, Servo
from onboard.drivers.bus import Bus
from onboard.drivers.framed import RATED_TENTHS, FramedSensor
from onboard.drivers.tca9548a import TCA9548A
from onboard.rig import Place, SensorSettings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.drivers.heater import Heater
    from onboard.drivers.ms5xxx import MS5525DSO, MS5611
    from onboard.drivers.sdp3x import SDP3x

_LAST_PIN = 29


def release_pins() -> None:
    """As a reset leaves them. Otherwise an old rig's pins go on driving, or stay joined to their
    I2C controller or UART, which then hears the old and the new at once."""
    for number in range(_LAST_PIN + 1):
        Pin(number, Pin.IN, Pin.PULL_DOWN)


def build_bus(settings: Document) -> Bus:
    mux = None
    if settings.has("mux_address"):
        reset_pin = None
        if settings.has("mux_reset_pin"):
            reset_pin = Pin(settings.number("mux_reset_pin", 0, _LAST_PIN), Pin.OUT, value=1)
        mux = TCA9548A(settings.number("mux_address", 0x70, 0x77), reset_pin)
    try:
        return Bus(
            settings.number("sda_pin", 0, _LAST_PIN),
            settings.number("scl_pin", 0, _LAST_PIN),
            settings.number("frequency_hz", 10_000, 400_000),
            mux,
        )
    except ValueError as error:
        raise RefusalError("these pins cannot be an I2C bus: %s" % error)


def build_sensor(sensor: SensorSettings) -> "FramedSensor | SDP3x | MS5525DSO":
    settings = sensor.document
    kind = settings.word("type", tuple(RATED_TENTHS) + ("sdp3x", "ms5525dso"))
    if kind == "sdp3x":
        from onboard.drivers.sdp3x import SDP3x

        flow = settings.number("flow_correction", 0, 1) if sensor.follows_density else 0
        return SDP3x(sensor.address, flow == 1)
    if kind == "ms5525dso":
        from onboard.drivers.ms5xxx import MS5525DSO

        return MS5525DSO(sensor.address)
    rated_tenths = RATED_TENTHS[kind][settings.word("output", tuple(RATED_TENTHS[kind]))]
    driver = FramedSensor
    if kind == "abp" or settings.has("sleep_mode"):
        from onboard.drivers.sleeping import ABP, SleepingSensor

        driver = ABP if kind == "abp" else SleepingSensor
    framed = driver(sensor.address, sensor.range_cpa, rated_tenths, settings.has("gauge"))
    framed.sends_temperature = kind != "hsc"  # Honeywell makes those bytes an option
    return framed


def build_barometer(place: Place) -> "MS5611":
    from onboard.drivers.ms5xxx import MS5611

    return MS5611(place.address)


def build_actuator(settings: Document) -> "Servo | Output":
    pin = settings.number("pin", 0, _LAST_PIN)
    if settings.word("type", ("servo", "output")) == "output":
        return Output(pin, settings.number("deployed_level", 0, 1))
    return Servo(
        pin, settings.number("stowed_us", 400, 2600), settings.number("deployed_us", 400, 2600)
    )


def build_heater(settings: Document) -> "Heater":
    from onboard.drivers.heater import Heater

    pin = settings.number("heater_pin", 0, _LAST_PIN)
    return Heater(pin, build_switch(settings, "heater_sense_pin"))


def build_switch(settings: Document, key: str) -> "Pin | None":
    """A switch closes to ground, so a broken wire reads as open."""
    if not settings.has(key):
        return None
    return Pin(settings.number(key, 0, _LAST_PIN), Pin.IN, Pin.PULL_UP)
