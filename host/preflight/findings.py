"""One line of a checklist."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    subject: str
    verdict: Literal["go", "note", "no-go"]  # a note is something that could not be shown
    reason: str
