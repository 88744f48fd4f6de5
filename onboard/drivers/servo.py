"""A hobby servo that moves the reference probe."""

from machine import PWM, Pin

_FRAME_HZ = 50


class Servo:
    def __init__(self, pin: int, stowed_us: int, deployed_us: int) -> None:
        self._stowed_ns = 1000 * stowed_us
        self._deployed_ns = 1000 * deployed_us
        self._pwm = PWM(Pin(pin))
        self._pwm.freq(_FRAME_HZ)

    def move(self, out: bool) -> None:
        """No pulse is sent before the first call, so a restart leaves the probe where it is."""
        self._pwm.duty_ns(self._deployed_ns if out else self._stowed_ns)
