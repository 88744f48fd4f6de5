"""Talking to a board, real or emulated."""

from host.link.board import Board
from host.link.ports import connect
from host.link.recorder import record

__all__ = ["Board", "connect", "record"]
