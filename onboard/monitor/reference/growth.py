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
        self.pace_permille = pace_permille  # how far this ice closes a probe in a minute
        self.closure_permille = 0  # of the reference, if it has fared as they have
        self.steady = False  # their share has been seen to hold
        self.permille = 0  # where it was last; 0 if no probe follows the air
        self.closed = False  # they have been seen not to follow the air at all
        self._grew = False  # the ice has been seen to go on growing
        self._top_cms = self._top_permille = 0  # the best probe at first, until it has halved
        self._held_ms = self._followers = self._age_ms = 0
        self._first_permille, self._least_permille = 0, 1000  # as shares of its pressure

    def begin(self, was_right: bool, all_still: bool) -> None:
        share, permille = self._share, self._share.permille()
        top_permille = share.top_permille()
        kind = CREEPING if share.is_even() and share.top_cms() >= tuning.WITNESS_CMS else CHOKING
        # In calm air, probes that have sunk far, and alike, only seem to be blocked.
        sunk = kind == CREEPING and top_permille < 1000 - 2 * tuning.GROSS_PERMILLE
        if share.blocked and not (sunk or 0 < permille < 1000):
            kind = TRAPPING
        self.resume(kind, was_right or (all_still and not sunk), 0)
        if permille:
            self._top_cms, self._top_permille = share.top_cms(), min(top_permille, 1000)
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
        may_sink = self.kind == CREEPING and not (heated or self.sudden or self.closure_permille)
        return 2000 if may_sink else tuning.THAWED_PERMILLE

    def doubt(self) -> None:
        self.sudden, self._grew = False, True

    def pass_time(self, elapsed_ms: int) -> None:
        """The best probe's own fall gives the pace of ice that chokes."""
        self._age_ms = later_ms(self._age_ms, elapsed_ms)
        if self._top_cms and 2 * self._share.top_cms() < self._top_cms:
            fall_permille = self._top_permille * self._top_permille // 1000 * 3 >> 2
            pace_permille = fall_permille * 60_000 // max(self._age_ms, 1)
            self._top_cms = 0
            if self.kind == CHOKING or pace_permille > tuning.QUICKEST_CREEP_PERMILLE:
                self.kind, self.pace_permille = CHOKING, pace_permille // tuning.CHOKING_STEEPNESS

    def watch(self, trusted: bool) -> int:
        """While the reference is out. Returns the time for which the share only seemed steady."""
        share, missed_ms = self._share, 0
        if share.moved_ms or not share.followers:
            if self.steady and share.grew and share.moved_ms < tuning.LONGEST_DOUBT_MS:
                missed_ms = max(share.moved_ms - tuning.ALLOWED_MS // 2, 0)
            self.steady = False
            fell = 0 < self.permille < 1000 and (share.grew or not share.followers)
            if fell and self._age_ms > tuning.DIP_WAIT_MS:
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
        thawed_permille = self._follow(permille * permille // 1000) if self.kind == CREEPING else 0
        pace_permille = self.pace_permille or tuning.PACES_PERMILLE[1]
        pace_permille = min(max(pace_permille, tuning.PACES_PERMILLE[0]), tuning.PACES_PERMILLE[2])
        closure_permille = min(pace_permille * min(exposure_ms, 200_000) // 60_000, 1000)
        self.closure_permille = max(closure_permille - thawed_permille, 1)

    def hold(self) -> None:
        self.permille, self._followers = self._share.permille(), self._share.followers
        self._held_ms = 0
        self.closed = self.closed or (self._share.sound > 0 and not self.permille)

    def _follow(self, permille: int) -> int:
        """From the probes' share of its pressure. Returns what a thaw has given back to both."""
        if permille < self._least_permille:
            self._least_permille = permille
            if self._first_permille and not self.sudden:
                pace_permille = (self._first_permille - permille) * 60_000 // self._age_ms
                # Once closed, they may have been so for some time.
                self.pace_permille = max(pace_permille, 0 if permille else self.pace_permille)
        return max(permille - self._least_permille - 2 * tuning.STEADY_PERMILLE, 0)

    def _is_deep(self) -> bool:
        """Nearer to 1, the share stays where it is while ice lowers both."""
        return 0 < self._share.permille() < 1000 - 2 * tuning.GROSS_PERMILLE
