"""Flight logs: append-only JSON Lines, each line with its own checksum."""

from host.flightlog.export import export_csv
from host.flightlog.records import Event, FlightLog, Gap, Header, Sample
from host.flightlog.score import Score, score
from host.flightlog.storage import read_log

__all__ = [
    "Event",
    "FlightLog",
    "Gap",
    "Header",
    "Sample",
    "Score",
    "export_csv",
    "read_log",
    "score",
]
