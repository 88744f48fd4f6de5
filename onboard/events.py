"""What happened, kept until the link and the recorder have had their chance to take it."""

CAPACITY = 96


class EventLog:
    """A ring that overwrites its oldest entry. Recording allocates nothing."""

    def __init__(self) -> None:
        self.count = 0
        self.uptime_ms = 0
        self.mission_ms = 0
        self.uptimes_ms = [0] * CAPACITY
        self.missions_ms = [0] * CAPACITY
        self._names = [""] * CAPACITY
        self._probes = [0] * CAPACITY
        self.values: list[int | str] = [0] * CAPACITY

    def set_mission_clock(self, mission_ms: int) -> None:
        self.mission_ms = mission_ms

    def record(self, name: str, probe: int = 0, value: int | str = 0) -> None:
        """`probe` counts from 1, the reference last; 0 is the rig as a whole."""
        slot = self.count % CAPACITY
        self.uptimes_ms[slot] = self.uptime_ms
        self.missions_ms[slot] = self.mission_ms
        self._names[slot] = name
        self._probes[slot] = probe
        self.values[slot] = value
        self.count += 1

    def oldest(self) -> int:
        return max(0, self.count - CAPACITY)

    def name(self, number: int) -> str:
        return self._names[number % CAPACITY]

    def probe(self, number: int) -> int:
        return self._probes[number % CAPACITY]

    def value(self, number: int) -> int | str:
        return self.values[number % CAPACITY]

    def entry(self, number: int) -> tuple[int, int, int, str, int, int | str]:
        slot = number % CAPACITY
        return (
            number,
            self.uptimes_ms[slot],
            self.missions_ms[slot],
            self._names[slot],
            self._probes[slot],
            self.values[slot],
        )
