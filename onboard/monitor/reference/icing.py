"""An encounter with ice, in which the reference's time in the stream is a resource.

It stays out while something vouches for it: a heater, or failed probes that keep a steady share of
its speed. Otherwise it goes in, and dips out to keep the wind true and to look for a thaw. With no
estimate to fly on it stays out a little longer, or for good if this ice is of the sudden kind that
it would show on the reference too.
"""

from onboard.events import EventLog
from onboard.monitor import tuning
from onboard.monitor.calls import DIP_DUE
from onboard.monitor.facts import RATIONED
from onboard.monitor.last_beat import LastBeat
from onboard.monitor.limits import far_apart
from onboard.monitor.probes.witness import ProbesWitness
from onboard.monitor.readings.stillness import Stillness
from onboard.monitor.reference.growth import Growth
from onboard.monitor.reference.heater import Heater
from onboard.monitor.reference.travel import Travel
from onboard.monitor.reference.witness import ReferenceWitness
from onboard.monitor.tables import CHOKING, DIP, FIXED_PROBES
from onboard.monitor.unaided import GroundWitness
from onboard.units import later_ms


class Icing:
    def __init__(
        self,
        travel: Travel,
        stillness: Stillness,
        probes: ProbesWitness,
        reference: ReferenceWitness,
        heater: Heater,
        ground: GroundWitness,
        last: LastBeat,
        events: EventLog,
    ) -> None:
        self._travel = travel
        self._stillness = stillness
        self._probes = probes
        self._reference = reference
        self._heater = heater
        self._ground = ground
        self._last = last
        self._events = events
        self.growth = Growth(reference.share)
        self.dipped = False  # a dip has seen enough
        self._lost_ms: int
        self._trusted: bool  # its last outing was believed, and it had lost little
        # While ice may be growing, the share of the reference's speed that shows a probe thawed.
        self.thawed_permille = 0
        self.may_spread = False  # some have failed though their sensors work, and no two are left
        self.begin_mission()

    def begin_mission(self) -> None:
        self.weathered_ms = 0  # the reference's time in this flight's ice, unheated
        self._leaks = False
        self._worked_ms = 0  # the fixed probes' in this flight
        self._clear()

    def resume(self, spent_ms: int, weathered_ms: int) -> None:
        """`spent_ms` is negative if there is no ice."""
        self.iced, self.spent_ms = spent_ms >= 0, max(spent_ms, 0)
        self.weathered_ms, self._worked_ms = weathered_ms, tuning.AIRBORNE_MS

    def run(self, measuring: int, elapsed_ms: int) -> None:
        last, reference, ground = self._last, self._reference, self._ground
        if last.landed:
            self._worked_ms = 0
        elif last.valid and last.source == FIXED_PROBES and not (last.look and last.taking_off):
            self._worked_ms = min(self._worked_ms + elapsed_ms, tuning.AIRBORNE_MS)
        if last.outvoted:  # a leak is as bad as ice
            self.weathered_ms, self._leaks = max(self.weathered_ms, tuning.NEARLY_USED_UP_MS), True
        elif last.believed and last.agreeing & last.usable:
            self._leaks = False
        self.dipped = last.look == DIP and reference.out_beats >= tuning.DIP_BEATS
        if self.iced and (last.landed or not last.probes_lost):
            self._events.record("ice", 0, "ended")
            if self.growth.closed and self._trusted and ground.holds:
                self.weathered_ms = 0  # a plain thaw, and the estimate bore its last dip out
            self._clear()
        elif self.iced:
            self._ration(elapsed_ms)
        elif last.probes_lost and reference.fit and not last.landed:
            self._lost_ms = later_ms(self._lost_ms, elapsed_ms) if measuring else 0
            self.backed = reference.share.followers > 0 and not reference.fell_from_cms
            if self._lost_ms >= tuning.CLEAR_MS:
                self._suspect(measuring)
        else:
            self.backed, self._lost_ms = False, 0
        suspected = last.probes_lost and last.doubted and self._worked_ms == tuning.AIRBORNE_MS
        self.thawed_permille = 0
        if self.iced or suspected:
            self.thawed_permille = self.growth.thawed_permille(self._heater.vouches())
        self.may_spread = bool(measuring & last.failed) and not last.usable & last.usable - 1
        self._heater.drive(self.iced, reference.no_air, elapsed_ms)

    def _clear(self) -> None:
        self.iced = self.rationed = False
        self.backed = False  # the failed probes vouch for the reference even against the estimate
        self.spent_ms = 0  # in the stream, with nothing to vouch for it
        self.facts = self.calls = 0
        self._trusted = self._untold = True
        self._idle_ms = self._heated_ms = self._refusals = self._lost_ms = 0
        self.growth.resume(CHOKING, False, 0)
        self._heater.resume(0)

    def _suspect(self, measuring: int) -> None:
        """Ice blocks a probe that has worked, or lowers its reading. Covers are there from the
        start, and a dead sensor is no sign of it."""
        reference, share = self._reference, self._reference.share
        still, before_cms = self._stillness.objects & measuring, self._probes.swing.before_cms
        has_come = self._worked_ms == tuning.AIRBORNE_MS or (share.moved_ms and share.grew)
        if still:  # unless the air is only calm
            gusty = 12 * (self._stillness.gusts[-1].bends - 1) > reference.out_beats
            has_come = has_come and (gusty or self._probes.differs_from(reference.speed_cms))
        if has_come and (still or share.permille() < 1000):
            self.iced = True
            was_right = before_cms > 0 and not far_apart(before_cms, reference.speed_cms)
            self.growth.begin(was_right, still == measuring)
            self._events.record("ice", 0, "began")

    def _ration(self, elapsed_ms: int) -> None:
        last, ground = self._last, self._ground
        reference, growth = self._reference, self.growth
        growth.pass_time(elapsed_ms)
        if self._travel.commanded_out:
            self._spend(elapsed_ms)
        else:
            self._idle_ms = later_ms(self._idle_ms, elapsed_ms)
        if reference.out_beats >= tuning.DIP_BEATS or (reference.out and not reference.fit):
            self._hear()
        self.backed = growth.has_stopped()
        shows = growth.sudden and not reference.share.followers
        allowed = (self.spent_ms < tuning.ALLOWED_MS or shows) and not ground.holds
        vouched = self._heater.vouches() or growth.steady or last.agreeing or allowed
        self.rationed = not (vouched and self._trusted)
        self.facts = RATIONED if last.look == DIP or (self.rationed and not last.look) else 0
        self.calls = DIP_DUE if not self._travel.commanded_out and self._dip_is_due() else 0
        spent = self.spent_ms >= tuning.NEARLY_USED_UP_MS or growth.closure_permille > 500
        lost = self.rationed and not ground.holds
        if self._untold and (self._refusals > 1 or (not growth.steady and (spent or lost))):
            self._untold = False
            self._events.record("reference_low", self._travel.number, self.weathered_ms // 1000)

    def _hear(self) -> None:
        """The reference has been out for long enough to be judged."""
        last, heater, loss_permille = self._last, self._heater, self._ground.loss_permille
        self._refusals = 0 if last.believed else min(self._refusals + 1, 9)
        if self._refusals and heater.vouches():  # so it may have been cold all along
            heater.doubt()
            self.growth.doubt()
            self.weathered_ms = max(self.weathered_ms, self._heated_ms)
        elif self.dipped:
            heater.hear_dip(last.believed and loss_permille < tuning.GROSS_PERMILLE >> 1)
        sound = heater.vouches() or last.agreeing or loss_permille < tuning.GROSS_PERMILLE
        self._trusted = last.believed and bool(sound) and not self._leaks
        self._idle_ms = 0

    def _spend(self, elapsed_ms: int) -> None:
        growth, missed_ms = self.growth, 0
        if self.dipped:
            growth.compare(self._idle_ms, self.weathered_ms)
        elif self._reference.out_beats > 2:
            missed_ms = growth.watch(self._trusted)
        if self._last.look != DIP and self._reference.out_beats > 2:
            growth.hold()
        if self._heater.vouches():
            self._heated_ms = min(self._heated_ms + elapsed_ms, tuning.LONGEST_DOUBT_MS)
        else:
            self.weathered_ms = later_ms(self.weathered_ms, elapsed_ms)
            spent_ms = missed_ms if growth.steady and self._trusted else missed_ms + elapsed_ms
            self.spent_ms = later_ms(self.spent_ms, spent_ms)

    def _dip_is_due(self) -> bool:
        """The more of the reference is spent, the longer the waits."""
        wait_ms = min(tuning.DIP_WAIT_MS + self.spent_ms // 3 * 2, tuning.LONGEST_DIP_WAIT_MS)
        percent = 300 if self._refusals > 1 else self._ground.dip_wait_percent
        closed = self._probes.is_at_rest() or not self._probes.sound
        if closed and not (self._ground.present or self._heater.on):
            percent = 600  # no thaw has begun, so a dip can show only a landing
        telling = self._stillness.lively or (self._trusted and self.growth.permille)
        if telling or self._refusals == 1:
            percent = 100 if self.growth.sudden else min(percent, 100)
        return not self.rationed or self._idle_ms >= wait_ms * percent // 100
