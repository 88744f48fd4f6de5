"""The air and the faults that the flights of these tests are made of."""

from itertools import pairwise

from host.flightlog import score

MANOEUVRE = {"points": [[0, 0], [5, 0], [12, 25], [35, 25], [43, 33]], "turbulence_mps": 0.5}
LANDING = {"points": [[0, 0], [5, 0], [12, 25], [30, 25], [37, 0]], "turbulence_mps": 0.3}
ALL = [1, 2, 3]


def fault(kind, probes=None, start_s=25, **settings):
    return {"kind": kind, "probes": probes, "start_s": start_s, **settings}


def values(log, name):
    return [event.value for event in log.events if event.name == name]


def outings(log):
    """The first sample of each."""
    return [now for last, now in pairwise(log.samples) if now.reference_out > last.reference_out]


def wrong_s(log):
    return score(log).misleading_s + score(log).wrong_slow_s
