"""What the early parts of a beat need from the late parts of the one before.

Sets of sensors are integers, with a bit for each.
"""


class LastBeat:
    def __init__(self) -> None:
        self.note_airspeed(0, "", False, False)
        self.note_verdicts(0, 0, 0, 0)
        self.note_ruling(False, False, False, 0, 0)
        self.note_icing(False, False, 0, 0)
        self.note_growth(0, False, 0)
        self.note_looks(False, "", False, "", False)
        self.note_phase(True, False, False)

    def note_airspeed(self, speed_cms: int, source: str, known: bool, valid: bool) -> None:
        self.speed_cms = speed_cms  # as the fixed probes would read it
        self.source = source
        self.known = known
        self.valid = valid

    def note_verdicts(self, usable: int, degraded: int, failed: int, doubted: int) -> None:
        self.usable = usable
        self.degraded = degraded
        self.failed = failed
        self.doubted = doubted  # they seem to work, and are suspected of reading wrongly

    def note_ruling(
        self, believed: bool, outvoted: bool, probes_lost: bool, agreeing: int, overruled: int
    ) -> None:
        self.believed = believed  # the reference
        self.outvoted = outvoted  # by the probes, though it felt the air
        self.probes_lost = probes_lost  # it has found none of them right, and none is back
        self.agreeing = agreeing
        self.overruled = overruled  # by the reference or by the estimate

    def note_icing(
        self, backed: bool, heated: bool, thawed_permille: int, weathered_ms: int
    ) -> None:
        self.backed = backed  # failed probes that follow the air vouch for the reference
        self.heated = heated
        self.thawed_permille = thawed_permille  # as `Icing` has it
        self.weathered_ms = weathered_ms  # its time in this flight's ice, unheated

    def note_growth(self, kind: int, closed: bool, closure_permille: int) -> None:
        self.ice_kind = kind
        self.probes_closed = closed  # in this ice they have been seen not to follow the air at all
        self.closure_permille = closure_permille  # the reference's, as expected

    def note_looks(
        self, armed: bool, look: str, taking_off: bool, ended: str, found_something: bool
    ) -> None:
        self.armed = armed
        self.look = look  # the reason of the one under way
        self.taking_off = taking_off  # it serves as the take-off look
        self.ended = ended  # and of one that has just ended
        self.found_something = found_something

    def note_phase(self, landed: bool, parked: bool, slow: bool) -> None:
        self.landed = landed
        self.parked = parked
        self.slow = slow  # for this aircraft, so that incidence makes healthy probes read low
