"""A flight's verdict in plain words, and its report as one page that works offline."""

from host.report.page import write_report
from host.report.verdict import Verdict, judge_flight

__all__ = ["Verdict", "judge_flight", "write_report"]
