"""A log's events, gathered into the inspections that they tell of."""

from dataclasses import dataclass, field

from host.flightlog.records import Event


@dataclass
class Look:
    time_s: float
    mission_s: float
    reason: str
    outcome: str | None = None  # None if the log does not show its end
    levels: dict[int, float] = field(default_factory=dict)  # by probe
    new_grades: dict[int, str] = field(default_factory=dict)

    @property
    def planned(self) -> bool:
        return self.reason == "planned"


def looks_in(events: list[Event]) -> list[Look]:
    looks: list[Look] = []
    under_way = None
    for event in events:
        if event.name == "look_started":
            looks.append(under_way := Look(event.time_s, event.mission_s, str(event.value)))
        elif under_way and event.name == "level" and isinstance(event.value, int):
            under_way.levels[event.probe] = event.value / 1000
        elif under_way and event.name == "graded":
            under_way.new_grades[event.probe] = str(event.value)
        elif under_way and event.name == "look_ended":
            under_way.outcome, under_way = str(event.value), None
    return looks
