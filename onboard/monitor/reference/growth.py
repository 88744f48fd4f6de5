"""What the failed probes show of this ice, and so what it is likely to do to the reference.

Beside a reference that ices too, their share of its speed moves little. Across a wait in its
shelter the reference has not changed, so whatever the share has lost there, the probes have.
"""

from onboard.monitor import tuning
from onboard.monitor.reference.share import Share
from onboard.monitor.tables import CHOKING, CREEPING, TRAPPING
from onboard.units import later_ms


class Growth:
    def __init__(self, share: Share) -> None:
        self._share = share
        self.resume(CHOKING, False, 0)

    def resume(self, kind: int, sudden: bool, pace_permille: int) -> None:
        self.kind = kind
        self.sudden = sudden  # the probes went from right to their worst in a few seconds
        self.pace_permille = pace_permille  # of their pressure, that they have lost in a minute
        self.expected_permille = 0  # of the reference's, if it has fared as they have
        self.steady = False  # their share has been seen to hold
        self.permille = 0  # where it was last; 0 if no probe follows the air
        self.closed = False  # they have been seen not to follow the air at all
        self._grew = False  # the ice has been seen to go on growing
        self._held_ms = self._followers = self._age_ms = 0
        self._first_permille, self._least_permille = 0, 1000  # as shares of its pressure

    def begin(self, was_right: bool, all_still: bool) -> None:
        share, permille = self._share, self._share.permille()
        kind = CREEPING if permille and share.is_even() else CHOKING
        if share.blocked and not 0 < permille < 1000:
            kind = TRAPPING
        self.resume(kind, was_right or all_still, 0)
        self.steady = was_right and self._is_deep()
        self._first_permille = self._least_permille = permille * permille // 1000

    def has_stopped(self) -> bool:
        """For so long that even the slowest ice, or thaw, would have moved the share."""
        held_ms = max(self._share.held_ms >> 1, self._held_ms)
        return self.steady and (self.sudden or held_ms > tuning.LONGEST_DOUBT_MS >> 1)

    def thawed_permille(self, heated: bool) -> int:
        """Ice on both keeps the probes just behind the reference. Until it has first been in its
        shelter, it may even sink to them."""
        if self.steady:
            return 0
        may_sink = self.kind == CREEPING and not (heated or self.sudden or self.expected_permille)
        return 2000 if may_sink else tuning.THAWED_PERMILLE

    def doubt(self) -> None:
        self.sudden, self._grew = False, True

    def pass_time(self, elapsed_ms: int) -> None:
        self._age_ms = later_ms(self._age_ms, elapsed_ms)

    def watch(self, trusted: bool) -> int:
        """While the reference is out. Returns the time for which the share only seemed steady."""
        share, missed_ms = self._share, 0
        if share.moved_ms or not share.followers:
            if self.steady and share.grew and share.moved_ms < tuning.LONGEST_DOUBT_MS:
                missed_ms = max(share.moved_ms - tuning.ALLOWED_MS // 2, 0)
            self.steady = False
            if 0 < self.permille < 1000 and self._age_ms > tuning.DIP_WAIT_MS:
                self.doubt()
        elif share.held_ms > tuning.ALLOWED_MS // 2 and trusted:
            halved = share.permille() < tuning.HALVED_PERMILLE and not self._grew
            plain = halved or (self.sudden and self._is_deep()) or share.permille() > 1000
            self.steady = self.steady or plain
        return missed_ms

    def compare(self, sheltered_ms: int, exposure_ms: int) -> None:
        """At the end of a dip."""
        permille = self._share.permille()
        self._held_ms = later_ms(self._held_ms, sheltered_ms)
        moved = abs(permille - self.permille) > tuning.STEADY_PERMILLE
        if moved or not permille or self._share.followers != self._followers:
            if moved and 0 < permille < min(self.permille, 1000):
                self.doubt()
            self.hold()
        self.steady = self._held_ms >= tuning.DIP_WAIT_MS * (1 if self.sudden else 2)
        if self.kind == CREEPING:
            self._expect(permille * permille // 1000, min(exposure_ms, tuning.SLOWEST_ICE_MS))

    def hold(self) -> None:
        self.permille, self._followers = self._share.permille(), self._share.followers
        self._held_ms = 0
        self.closed = self.closed or not self.permille

    def _expect(self, permille: int, exposure_ms: int) -> None:
        """From the probes' share of its pressure. What they have regained, so has it."""
        if permille < self._least_permille:
            self._least_permille = permille
            if self._first_permille and not self.sudden:
                self.pace_permille = (self._first_permille - permille) * 60_000 // self._age_ms
        pace_permille = min(max(self.pace_permille, 60_000_000 // tuning.SLOWEST_ICE_MS), 4000)
        thawed_permille = max(permille - self._least_permille - 2 * tuning.STEADY_PERMILLE, 0)
        self.expected_permille = max(pace_permille * exposure_ms // 60_000 - thawed_permille, 1)

    def _is_deep(self) -> bool:
        """Nearer to 1, the share stays where it is while ice lowers both."""
        return 0 < self._share.permille() < 1000 - 2 * tuning.GROSS_PERMILLE
