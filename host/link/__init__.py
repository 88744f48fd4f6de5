"""Talking to a board, real or emulated."""

from host.link.board import Board
from host.link.download import RecordedFlight, download_flight, list_flights
from host.link.ports import connect
from host.link.recorder import record

__all__ = ["Board", "RecordedFlight", "connect", "download_flight", "list_flights", "record"]
