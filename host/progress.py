"""How long work says how far it has come. Any code may; only the command line draws it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

Item = TypeVar("Item")


@dataclass(eq=False)
class Task:
    label: str
    share: float | None = None  # done, from 0 to 1, where that is known

    def advance_to(self, share: float) -> None:
        self.share = share


under_way: list[Task] = []  # the outermost first


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share done. It is cheap, and need not be called.

    As a decorator, this names what a function is doing.
    """
    task = Task(label)
    under_way.append(task)
    try:
        yield task.advance_to
    finally:
        under_way.remove(task)


def with_progress(items: Iterable[Item], total: int, label: str) -> Iterator[Item]:
    with progress(label) as advance_to:
        advance_to(0)
        for done, item in enumerate(items, 1):
            yield item
            advance_to(done / max(total, done))
