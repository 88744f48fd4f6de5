"""How well the airspeed served, where the truth is known."""

from dataclasses import dataclass

from host.flightlog.records import FlightLog

_FLYING_MPS = 8
_MISLEADING_SHARE = 0.1
_MISLEADING_MPS = 2


@dataclass(frozen=True)
class Score:
    misleading_s: float
    availability: float | None  # None if the flight never reached 8 m/s
    wrong_slow_s: float = 0.0  # as wrong, and flagged valid, but below a true 8 m/s


def score(log: FlightLog) -> Score:
    flying = valid = misleading = wrong_slow = 0
    for sample in log.samples:
        if sample.true_mps is None:
            continue
        allowed_mps = max(_MISLEADING_MPS, _MISLEADING_SHARE * sample.true_mps)
        wrong = sample.valid and abs(sample.airspeed_mps - sample.true_mps) > allowed_mps
        if sample.true_mps < _FLYING_MPS:
            wrong_slow += wrong
            continue
        flying += 1
        valid += sample.valid
        misleading += wrong
    # A gap in flight is time without an airspeed.
    flying_s = {s.time_s for s in log.samples if (s.true_mps or 0) >= _FLYING_MPS}
    gaps_s = sum(gap.end_s - gap.time_s for gap in log.gaps if gap.time_s in flying_s)
    rate_hz = log.header.rig["telemetry_hz"]
    flying += round(gaps_s * rate_hz)
    return Score(misleading / rate_hz, valid / flying if flying else None, wrong_slow / rate_hz)
