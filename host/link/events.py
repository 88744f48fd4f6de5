"""The board's events in their order, with those that the link lost asked for again."""

from host.errors import BoardError
from host.flightlog import Event
from host.link.session import RefusedError, Session

_ASK_EVERY_S = 1.0


class EventOrder:
    def __init__(self, session: Session, first_number: int) -> None:
        self._session = session
        self._next = first_number
        self._sent = first_number  # how many the board says that it has sent
        self._early: dict[int, Event] = {}
        self._asked_s = -_ASK_EVERY_S

    def heard(self, number: int, event: Event) -> None:
        if number >= self._next:
            self._early[number] = event
        self.counted(number + 1)

    def counted(self, sent: int) -> None:
        self._sent = max(self._sent, sent)

    def take_ready(self) -> list[Event]:
        ready = []
        while self._next in self._early:
            ready.append(self._early.pop(self._next))
            self._next += 1
        return ready

    def take_all(self) -> list[Event]:
        """Gives up on those that are missing."""
        return self._skip_to(self._sent)

    def ask_for_missing(self) -> list[Event]:
        """Returns the events that need wait no longer, the ones before them being gone."""
        if self._next >= self._sent or self._session.now_s() < self._asked_s + _ASK_EVERY_S:
            return []
        try:
            first = int(self._session.request(f"EVENTS {self._next}", attempts=1)["first"])
        except RefusedError:  # firmware 0.1 cannot repeat
            first = self._sent
        except BoardError:
            first = self._next
        self._asked_s = self._session.now_s()
        return self._skip_to(first)

    def _skip_to(self, number: int) -> list[Event]:
        self._next = max(self._next, number)
        passed = [self._early.pop(early) for early in sorted(self._early) if early < self._next]
        return passed + self.take_ready()
