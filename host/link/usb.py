"""Which USB ports hold a Pico. Its serial number there is the `id` that the firmware gives."""

from serial.tools import list_ports

_MICROPYTHON_PICO = (0x2E8A, 0x0005)  # USB vendor and product


def attached_ids() -> dict[str, str | None]:
    """Each Pico's id by its port's name; None where the system does not tell it."""
    return {
        port.device: port.serial_number.lower() if isinstance(port.serial_number, str) else None
        for port in list_ports.comports()
        if (port.vid, port.pid) == _MICROPYTHON_PICO
    }


def likely_ports(board_id: str | None, last_name: str) -> list[str]:
    """Where to seek a board after a reset, best first. A Pico with another id is left in peace."""
    ids = attached_ids()
    own = [name for name in ids if board_id and ids[name] == board_id]
    return own or list(dict.fromkeys([last_name, *(name for name in ids if not ids[name])]))
