"""Ground velocity from a UART. Only a rig with `[aiding]` loads it."""

from onboard.documents import Document

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.aiding.source import Source
    from onboard.monitor.monitor import Monitor


def connect(settings: Document, monitor: "Monitor") -> "Source":
    if settings.word("source", ("ubx", "mavlink")) == "ubx":
        from onboard.aiding.receiver import Receiver

        return Receiver(settings, monitor)
    from onboard.aiding.autopilot import Autopilot

    return Autopilot(settings, monitor)
