"""Every state that a probe can have, every source of the airspeed, and every reason to look.

The monitor's rules, each with a test of its own:

1. Only a look condemns. A check may suspend a probe, clear the flag and call a look.
2. A verdict is not for ever: a failed probe that agrees with a sound witness comes back.
3. The fixed probes' word is never the reason for not checking them.
4. Blame follows cause: siting and drift are not wear (`arbiter.siting`, `arbiter.zeros`).
5. Where witnesses differ and nothing says which is right, the airspeed is within the limits of
   each. If there is no such speed, the flag is clear (`arbiter.arbiter`).
6. The reference is safe only while stowed. In ice its time is rationed (`reference.icing`).
7. Only what is proven teaches (`ground.estimate`, `probes.ordinary`).
8. An estimate is never flagged valid, and an aircraft that is plainly flying is never told that
   it stands still.

A row of conditions is (result, facts that must all hold, facts of which none may hold), and the
first row that fits is the one that counts.
"""

from onboard.monitor import calls as c
from onboard.monitor import facts as f

# A probe's states. A suspect one keeps the grade that it had.
OK = "ok"
DEGRADED = "degraded"
FAILED = "failed"
SUSPECT = "suspect"
SUSPECT_DEGRADED = "suspect, degraded"

# What can happen to a probe.
OBJECTION = "a check objects"
AGREEMENT = "agrees again"
FOUND_OK = "a look finds it sound"
FOUND_DEGRADED = "a look finds it degraded"
FOUND_FAILED = "a look finds it failed"
RESTORATION = "agrees with a sound witness for long"

TRANSITIONS = {
    OK: {OBJECTION: SUSPECT, FOUND_DEGRADED: DEGRADED, FOUND_FAILED: FAILED},
    DEGRADED: {OBJECTION: SUSPECT_DEGRADED, FOUND_OK: OK, FOUND_FAILED: FAILED},
    SUSPECT: {AGREEMENT: OK, FOUND_DEGRADED: SUSPECT_DEGRADED, FOUND_FAILED: FAILED},
    SUSPECT_DEGRADED: {AGREEMENT: DEGRADED, FOUND_OK: SUSPECT, FOUND_FAILED: FAILED},
    FAILED: {RESTORATION: OK},
}

# For each state: its grade, and how it is shown. Only `ok` and `degraded` have any weight.
STATES = {
    OK: (OK, OK),
    DEGRADED: (DEGRADED, DEGRADED),
    SUSPECT: (OK, SUSPECT),
    SUSPECT_DEGRADED: (DEGRADED, SUSPECT),
    FAILED: (FAILED, FAILED),
}

# Where the airspeed comes from. The flag is set if it is measured, and inside the envelope.
FIXED_PROBES = "probes"
REFERENCE = "reference"
ESTIMATE = "estimate"
UNKNOWN = "none"

SOURCES = (
    (FIXED_PROBES, f.PROBES_USABLE, f.SPLIT | f.CONTESTED | f.UNSETTLED | f.GROUND_OBJECTS),
    (REFERENCE, f.REFERENCE_BELIEVED, f.RATIONED),
    (FIXED_PROBES, f.AT_REST, 0),
    (ESTIMATE, f.ESTIMATE_HOLDS, 0),
    (UNKNOWN, 0, 0),
)

# What ice does to a probe's pressure: it chokes it late and quickly, lowers it from the start, or
# traps it.
CHOKING, CREEPING, TRAPPING = 0, 1, 2

# Why the reference goes out.
PLANNED = "planned"
TAKE_OFF = "takeoff"
GAP = "gap"
WIND = "wind"
ON_REQUEST = "requested"
NO_PROBE = "no_probe"
DISAGREEMENT = "disagreement"
SLOW_READING = "slow_reading"
GROUND_SPEED = "ground_speed"
FALL = "fall"
DIP = "dip"
NO_LOOK = ""

LOOK_REASONS = (
    (DIP, c.DIP_DUE, 0),
    (PLANNED, c.DATE_DUE | c.FAST, c.PARKED),
    (ON_REQUEST, c.REQUESTED | c.FAST, 0),
    (TAKE_OFF, c.TAKE_OFF_DUE | c.FLYING, 0),
    (GAP, c.GAP_DUE | c.FAST, c.PARKED),
    (NO_PROBE, c.BLIND, 0),
    (DISAGREEMENT, c.DISSENT, 0),
    (WIND, c.WIND_DUE | c.FLYING, 0),
    (GROUND_SPEED, c.GROUND_CALLS, 0),
    ("envelope", c.LEFT_ENVELOPE, c.GROUND_AGREES),
    (FALL, c.FELL, 0),
    ("zero_drift", c.ZERO_MOVED | c.FLYING, c.PARKED),
    ("restart", c.FELL_UNSEEN, 0),
    ("recheck", c.RECHECK_DUE | c.FLYING, c.PARKED),
    (SLOW_READING, c.SLOW_FOR_CRUISE, c.GROUND_AGREES),
    (SLOW_READING, c.SLOW_LOOK_DUE | c.SLOW_READING, c.GROUND_AGREES),
    (SLOW_READING, c.SLOW_LOOK_DUE | c.DATE_DUE, c.GROUND_AGREES),
    (SLOW_READING, c.SLOW_LOOK_DUE | c.GAP_DUE, c.GROUND_AGREES),
    (NO_LOOK, 0, 0),
)


def first_fit(table: tuple[tuple[str, int, int], ...], facts: int) -> str:
    for result, needed, barred in table:
        if facts & needed == needed and not facts & barred:
            return result
    raise ValueError("a table must end with a row that always fits")
