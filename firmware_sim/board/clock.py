"""Virtual time. It passes only when the firmware sleeps or waits for a device."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_TICKS_PERIOD = 1 << 30
# Both counters wrap ten seconds after power-on, where a Pico's take days and minutes.
_WRAP_AFTER_US = 10_000_000


class Reset(BaseException):
    """The watchdog has bitten, or the firmware has asked for a reset."""


class PowerCut(BaseException):
    """The supply has failed."""


class Clock:
    """Stands in for the `time` module."""

    def __init__(self) -> None:
        self.now_us = 0
        self.watchdog_due_us: int | None = None
        self.on_sleep: Callable[[], None] = lambda: None

    def ticks_us(self) -> int:
        return (self.now_us - _WRAP_AFTER_US) % _TICKS_PERIOD

    def ticks_ms(self) -> int:
        return (self.now_us - _WRAP_AFTER_US) // 1000 % _TICKS_PERIOD

    def ticks_add(self, ticks: int, delta: int) -> int:
        return (ticks + delta) % _TICKS_PERIOD

    def ticks_diff(self, later: int, earlier: int) -> int:
        return (later - earlier + _TICKS_PERIOD // 2) % _TICKS_PERIOD - _TICKS_PERIOD // 2

    def sleep_ms(self, duration_ms: int) -> None:
        """`mpremote reset` calls it."""
        self.sleep_us(1000 * duration_ms)

    def sleep_us(self, duration_us: int) -> None:
        self.now_us += duration_us
        if self.watchdog_due_us is not None and self.now_us > self.watchdog_due_us:
            self.watchdog_due_us = None
            raise Reset
        self.on_sleep()
