"""What moves the reference probe. Neither drives its pin before the first `move`, so that a
restart in flight can put the probe back where it was."""

from machine import PWM, Pin

_FRAME_HZ = 50


class Servo:
    def __init__(self, pin: int, stowed_us: int, deployed_us: int) -> None:
        self._stowed_ns = 1000 * stowed_us
        self._deployed_ns = 1000 * deployed_us
        self._pwm = PWM(Pin(pin))
        self._pwm.freq(_FRAME_HZ)

    def move(self, out: bool) -> None:
        self._pwm.duty_ns(self._deployed_ns if out else self._stowed_ns)


class Output:
    """An on/off output, for a solenoid's or a valve's driver."""

    def __init__(self, pin: int, deployed_level: int) -> None:
        self._pin = Pin(pin)
        self._deployed_level = deployed_level

    def move(self, out: bool) -> None:
        self._pin.init(Pin.OUT, value=self._deployed_level if out else 1 - self._deployed_level)
