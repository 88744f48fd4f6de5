"""The air and the faults that the flights of these tests are made of."""

MANOEUVRE = {"points": [[0, 0], [5, 0], [12, 25], [35, 25], [43, 33]], "turbulence_mps": 0.5}
LANDING = {"points": [[0, 0], [5, 0], [12, 25], [30, 25], [37, 0]], "turbulence_mps": 0.3}
ALL = [1, 2, 3]


def fault(kind, probes=None, start_s=25, **settings):
    return {"kind": kind, "probes": probes, "start_s": start_s, **settings}


def values(log, name):
    return [event.value for event in log.events if event.name == name]
