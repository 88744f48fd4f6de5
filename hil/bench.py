"""What is plugged in."""

import json
from typing import Any, NamedTuple

import pytest

from host.link import Board


class Bench(NamedTuple):
    port: str
    output_port: str | None
    has_loopback: bool


def rig_with(board: Board, table: str) -> dict[str, Any]:
    """The rig that the board holds. Without that table the test is skipped."""
    rig: dict[str, Any] = json.loads(board.download("rig"))
    if table not in rig:
        pytest.skip(f"upload a rig that has [{table}]")
    return rig
