"""Decides among the three witnesses. None is right by rank: each has a speed and a doubt."""

from onboard.events import EventLog
from onboard.monitor import facts as f
from onboard.monitor import tuning
from onboard.monitor.arbiter.odds import blame, testimony
from onboard.monitor.last_beat import LastBeat
from onboard.monitor.limits import Limits, far_apart
from onboard.monitor.probes.witness import ProbesWitness
from onboard.monitor.readings.readings import Readings
from onboard.monitor.reference.witness import ReferenceWitness
from onboard.monitor.tables import DIP
from onboard.monitor.unaided import GroundWitness
from onboard.units import share_e4

# The reference's standing.
STOWED, UNFIT, OUTVOTED, DISPUTED, BELIEVED = 0, 1, 2, 3, 4


class Arbiter:
    def __init__(
        self,
        limits: Limits,
        readings: Readings,
        probes: ProbesWitness,
        reference: ReferenceWitness,
        ground: GroundWitness,
        last: LastBeat,
        events: EventLog,
    ) -> None:
        self.standing = STOWED
        self.believed = False  # the reference, for long enough to act on
        self.outvoted = False  # for one beat: it felt the air, and was found to read low
        self.fast = False  # it feels air in which agreement means something
        self.upheld = False  # in this outing, against probes that differed from it
        self.refused_beats = 0  # for which it has been out, and not believed
        self.agreeing = 0  # the probes that agree with the witness that is believed
        self.overruled = 0  # by the reference
        self.contradicted = 0  # by the estimate, where no look can be had
        self.lean_e4 = 0  # how far the airspeed should lean towards a witness that differs
        self.complaint = ""  # against the reference, when it is not believed
        self.facts = 0
        self.changes = 0  # counts what a restart must not lose
        self._limits = limits
        self._readings = readings
        self._probes = probes
        self._reference = reference
        self._ground = ground
        self._last = last
        self._events = events
        self._standing_beats = 0
        self.resume(0, False)

    def resume(self, dispute_e4: int, probes_lost: bool) -> None:
        self.dispute_e4 = dispute_e4  # by which the reference read higher, until that is settled
        self.probes_lost = probes_lost  # it has found none of them right, and none is back
        self.discredited = False  # its last outing was not believed

    def run(self, can_look: bool, backed: bool, heated: bool, may_be_trapped: bool) -> None:
        """`backed`: failed probes that follow the air vouch for the reference. `may_be_trapped`:
        one probe is left, and others are blocked."""
        reference, ground, last = self._reference, self._ground, self._last
        self.agreeing = self.overruled = self.contradicted = 0
        self.outvoted = False
        if last.usable & self._probes.heard:
            self.probes_lost = False
        self.fast = reference.fit and reference.speed_cms >= self._limits.min_compare_cms
        if reference.fit:
            self._note(self._hear_reference(backed, heated, may_be_trapped))
        elif reference.out or self.standing != STOWED:
            self._note(UNFIT if reference.out else STOWED)
        facts = f.REFERENCE_BELIEVED if self.believed else 0
        gross = self._is_gross(ground.gap_cms, tuning.GROUND_GROSS_PERMILLE)
        if abs(self.dispute_e4) > tuning.WIDEST_DISPUTE_E4 or (self.dispute_e4 and gross):
            facts |= f.UNSETTLED
        self.lean_e4 = 0 if self.believed else self.dispute_e4 >> 1
        alone = ground.present and (self.discredited or not can_look) and not self.believed
        if alone and not self.probes_lost:
            self._hear_ground()
        elif gross and ground.gap_cms < 0 and not ground.unanswered:
            facts |= f.GROUND_OBJECTS
        if ground.rolling:
            facts |= f.GROUND_OBJECTS
        if ground.unanswered and not (backed or self.lean_e4 or self.contradicted):
            lean_e4 = share_e4(-ground.lasting_gap_cms >> 1, max(ground.estimate_cms, 2))
            self.lean_e4 = min(max(lean_e4, -tuning.MOST_LEAN_E4 >> 1), tuning.MOST_LEAN_E4)
        self.facts = facts | (f.ESTIMATE_HOLDS if ground.holds else 0)

    def _hear_reference(self, backed: bool, heated: bool, may_be_trapped: bool) -> int:
        probes, reference = self._probes, self._reference
        differing = self._differing(probes.sound, reference.speed_cms)
        self.agreeing = probes.sound & ~differing
        if self._last.thawed_permille and not reference.no_air:
            for channel in self._readings.fixed:
                if 1000 * channel.smooth_cms < self._last.thawed_permille * reference.speed_cms:
                    self.agreeing &= ~channel.bit
        if self.probes_lost or not probes.heard:
            standing = self._hear_alone(backed, heated)
        elif self._differs(probes.speed_cms, reference.speed_cms):
            backers = self._differing(self.agreeing & probes.heard, probes.speed_cms)
            standing = self._weigh(backers, may_be_trapped)
            self.upheld = standing == BELIEVED
        elif self.discredited and self._ground.lasting_gap_cms < 0:
            standing = OUTVOTED  # the probes have only sunk to where it was
        else:  # a probe that has had the same ice vouches for nothing
            doubtful = self.discredited or reference.low_permille > tuning.EXPOSED_DOUBT_PERMILLE
            standing = self._hear_alone(False, False) if doubtful else BELIEVED
        if standing != BELIEVED:
            self.agreeing = 0
            higher = reference.speed_cms > probes.speed_cms and not self.probes_lost
            self.complaint = "reads_high" if higher else "reads_low"
        elif self.standing == BELIEVED:
            self.overruled = differing & probes.heard
        return standing

    def _weigh(self, backers: int, may_be_trapped: bool) -> int:
        """The reference against the fixed probes. `backers` side with it against the rest."""
        probes, reference, ground = self._probes, self._reference, self._ground
        probes_cms, reference_cms = probes.speed_cms, reference.speed_cms
        if probes_cms < reference_cms:
            odds = blame(probes.low_permille, reference.high_permille)
        else:
            odds = blame(probes.high_permille, reference.low_permille)
        trapped = may_be_trapped and reference.low_permille == tuning.PLAIN_DOUBT_PERMILLE
        if backers:  # unless they were seen to fall away, as it may have
            odds += tuning.BACKING if backers & ~probes.jump.fell_away else -tuning.BACKING
        elif trapped:
            odds += tuning.BACKING
        if self.discredited and probes_cms < reference_cms and self.complaint == "reads_high":
            odds -= tuning.CONCLUSIVE  # had it read low, its own doubt would have grown
        if ground.present:
            odds += testimony(
                probes_cms, reference_cms, ground.estimate_cms, self._ground_doubt_cms()
            )
        before_cms = probes.swing.before_cms
        if before_cms:  # what they read before they swung is a witness too
            odds += max(testimony(probes_cms, reference_cms, before_cms, before_cms >> 3), 0)
        # To condemn probes that nothing else accuses, and fly on a leak, is the worse mistake.
        needed = (
            tuning.DECISIVE
            if probes_cms < reference_cms or backers or before_cms or trapped
            else tuning.CONCLUSIVE
        )
        if -tuning.DECISIVE < odds < needed:
            return DISPUTED
        return BELIEVED if odds > 0 else OUTVOTED

    def _hear_alone(self, backed: bool, heated: bool) -> int:
        """The reference against the estimate, or else against its own past."""
        reference, ground = self._reference, self._ground
        if reference.no_air and ground.racing:
            return OUTVOTED
        is_dip = self._last.look == DIP
        if not (ground.holds or (is_dip and ground.present)) or (backed and not is_dip):
            return OUTVOTED if reference.fell_from_cms else BELIEVED
        short_cms = ground.estimate_cms - reference.speed_cms
        if is_dip:
            return OUTVOTED if self._falls_short(short_cms, backed) else BELIEVED
        permille = tuning.NO_SHEAR_PERMILLE if heated else tuning.GROUND_GROSS_PERMILLE
        gap_cms = ground.lasting_gap_cms if heated else ground.gap_cms
        far = gap_cms < -2 * ground.doubt_cms and self._is_gross(gap_cms, permille)
        fell = reference.fell_from_cms and short_cms > 2 * ground.doubt_cms
        return OUTVOTED if far or fell else BELIEVED

    def _falls_short(self, short_cms: int, backed: bool) -> bool:
        """Whether the estimate contradicts a dip. Ice never raises a reading."""
        ground = self._ground
        estimate_cms, doubt_cms = ground.estimate_cms, ground.doubt_cms
        shear_cms = max(ground.change_cms, 0)  # which would explain that much
        if self.agreeing and not self._last.probes_closed:  # it may have sunk to them, unthawed
            most_cms = estimate_cms * tuning.GROUND_GROSS_PERMILLE // 1000
            return short_cms - shear_cms > min(self._ground_doubt_cms(), most_cms)
        if ground.used_up and not backed:
            return short_cms > doubt_cms
        if not self.agreeing:  # or else it would show a thaw, and so have lost nothing
            short_cms -= estimate_cms * ground.loss_permille // 1000
        is_far = 1000 * short_cms > tuning.NO_SHEAR_PERMILLE * estimate_cms
        return is_far or short_cms - shear_cms > 4 * doubt_cms

    def _hear_ground(self) -> None:
        """With no look to be had, the estimate picks among the probes, and may suspend them."""
        probes, ground = self._probes, self._ground
        low_cms, high_cms = self._limits.max_speed_cms, 0
        for channel in self._readings.fixed:
            if probes.heard & channel.bit:
                low_cms, high_cms = min(low_cms, channel.vote_cms), max(high_cms, channel.vote_cms)
        best_cms = probes.speed_cms
        if low_cms < high_cms and far_apart(low_cms, high_cms):
            odds = blame(probes.low_permille, probes.high_permille)
            odds += testimony(low_cms, high_cms, ground.estimate_cms, self._ground_doubt_cms())
            if abs(odds) < 2 * tuning.DECISIVE:
                return
            best_cms = high_cms if odds > 0 else low_cms
            self.contradicted = self._differing(probes.heard, best_cms)
        permille = tuning.GROUND_GROSS_PERMILLE * (3 if self._last.usable else 2) // 3
        gap_cms = ground.lasting_gap_cms  # probes seldom read high
        far = abs(gap_cms) > 2 * ground.doubt_cms and not self.contradicted
        if far and self._is_gross(gap_cms, permille if gap_cms < 0 else 3 * permille):
            self.contradicted = probes.heard
        elif not ground.gap_cms and abs(best_cms - ground.estimate_cms) < ground.doubt_cms * 3 >> 1:
            self.agreeing = probes.heard & ~self.contradicted

    def _ground_doubt_cms(self) -> int:
        return self._ground.doubt_cms + tuning.SHEAR_DOUBT_CMS

    def _is_gross(self, gap_cms: int, permille: int) -> bool:
        return 1000 * abs(gap_cms) > permille * self._ground.estimate_cms

    def _differs(self, probe_cms: int, witness_cms: int) -> bool:
        """Beside a reference that feels no air, only a probe at rest agrees."""
        limits, slack_cms = self._limits, self._readings.slack_cms
        at_rest_cms = max(limits.min_speed_cms - tuning.AT_REST_CMS, tuning.WITNESS_CMS) + slack_cms
        moving = self._reference.fit and self._reference.no_air and probe_cms > at_rest_cms
        return moving or limits.conflict(probe_cms, witness_cms, slack_cms)

    def _differing(self, probes: int, witness_cms: int) -> int:
        differing = 0
        for channel in self._readings.fixed:
            if probes & channel.bit and self._differs(channel.vote_cms, witness_cms):
                differing |= channel.bit
        return differing

    def _note(self, standing: int) -> None:
        beats = min(self._standing_beats + 1, 100) if standing == self.standing else 1
        if self.probes_lost and (standing == BELIEVED) != (self.standing == BELIEVED):
            self.changes = (self.changes + 1) & 0xFFFF
        self.standing, self._standing_beats = standing, beats
        self.believed = standing == BELIEVED and beats >= tuning.CONVINCING_BEATS
        if standing == STOWED or standing == BELIEVED:  # noqa: SIM109 (a tuple would allocate)
            self.refused_beats = 0
            self.upheld = self.upheld and standing == BELIEVED
        elif self._readings.fresh:  # a stuck bus is no fault of the reference
            self.refused_beats = min(self.refused_beats + 1, 100)
        if self.believed and not (self.agreeing & self._probes.heard or self._last.usable):
            self.probes_lost = True
        if standing == DISPUTED and beats >= tuning.CONVINCING_BEATS:
            probes_cms = max(self._probes.speed_cms, 2)
            self._dispute(share_e4(self._reference.speed_cms - probes_cms, probes_cms) or 1)
        elif standing == BELIEVED and beats >= tuning.CONFLICT_BEATS and self.fast:
            # In slow air everything agrees, so that settles nothing.
            self.discredited = self.discredited and self.upheld and not self.probes_lost
            self._dispute(0)
        elif self.probes_lost and self._last.look == DIP and beats >= tuning.CONVINCING_BEATS:
            self.discredited = standing != BELIEVED
        elif standing != DISPUTED and self.refused_beats >= tuning.CONFLICT_BEATS:
            self.discredited = True
            if standing == OUTVOTED and not self._reference.no_air:
                self.outvoted = self.complaint == "reads_low" and not self.probes_lost
                self._dispute(0)

    def _dispute(self, dispute_e4: int) -> None:
        if bool(dispute_e4) != bool(self.dispute_e4):
            self.changes = (self.changes + 1) & 0xFFFF
            self._events.record("unsettled" if dispute_e4 else "conflict_settled")
        self.dispute_e4 = dispute_e4
