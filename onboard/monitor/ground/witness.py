"""What the ground velocity says of the airspeed. It calls looks and spares them, and never
condemns."""

from onboard.events import EventLog
from onboard.monitor import calls
from onboard.monitor.ground import tuning
from onboard.monitor.ground.density import Density
from onboard.monitor.ground.dips import Dips
from onboard.monitor.ground.estimate import Estimate
from onboard.monitor.ground.fixes import Fixes
from onboard.monitor.ground.motion import Motion
from onboard.monitor.ground.proofs import Proofs
from onboard.monitor.ground.tested import Tested
from onboard.monitor.ground.wind import UNIT_CMS
from onboard.monitor.last_beat import LastBeat
from onboard.monitor.limits import Limits
from onboard.monitor.readings.history import History
from onboard.monitor.tables import FIXED_PROBES
from onboard.monitor.tuning import SPAN_BEATS
from onboard.monitor.unaided import GroundWitness
from onboard.units import NO_READING, later_ms, square_root


class Ground(GroundWitness):
    def __init__(
        self, limits: Limits, sensitivity_milli: int, last: LastBeat, events: EventLog
    ) -> None:
        GroundWitness.__init__(self)
        # For telemetry.
        self.status = "no_fix"
        self.speed_cms = self.implied_cms = NO_READING
        self.wind_north_cms = self.wind_east_cms = NO_READING
        self.fixes = Fixes(events)
        self.estimate = Estimate(sensitivity_milli)
        self.dips = Dips(self.estimate, last)
        self._density = Density()
        self._proofs = Proofs(self.estimate, self.dips, self._density, last)
        self._motion = Motion(self.fixes, limits.flying_cms, last)
        self._tested = Tested(limits, last)
        self._limits = limits
        self._last = last
        self._events = events
        self._implied = History(SPAN_BEATS[-1])
        self._siting_cms = self._vouching_s = 0
        self.begin_mission()

    def begin_mission(self) -> None:
        self.fixes.begin_mission()
        self.estimate.residual.forget()
        self._density.forget()
        self._second_ms, self._flown_ms, self._vouching_s = 1000, 0, 0
        self._land()

    def resume(self, north_cms: int, east_cms: int, scale_cms: int) -> None:
        """After a restart."""
        self.estimate.restart(north_cms, east_cms, scale_cms, tuning.MOST_DOUBT_CMS)
        self.estimate.prove(True)
        self._proofs.restart(True)

    def expect_siting(self, siting_e4: int) -> None:
        self._siting_cms = abs(siting_e4) * UNIT_CMS // 10_000

    def sense(self, elapsed_ms: int) -> None:
        fixes, estimate, motion = self.fixes, self.estimate, self._motion
        fixes.close_beat(elapsed_ms)
        self._second_ms += elapsed_ms
        if not fixes.present:
            self._go_without()
            return
        if self._second_ms >= 1000:
            self._close_second()
        if fixes.new:
            root_x4096, jump_cms = self._density.root_x4096, fixes.jump_cms
            if fixes.jumped:
                estimate.jump(jump_cms[0] * root_x4096 >> 12, jump_cms[1] * root_x4096 >> 12)
            estimate.take(fixes.velocity_cms, root_x4096)
        self.speed_cms, self.implied_cms = fixes.speed_cms, estimate.implied_cms
        self._implied.add(estimate.implied_cms)
        motion.run(elapsed_ms)
        self.present, self.standing = not fixes.held, motion.standing
        self.moving, self.rolling, self.racing = motion.moving_ms > 0, motion.rolling, motion.racing
        if fixes.new or self._last.ended:
            self._state()

    def compare(self, probes_cms: int, reference_cms: int, elapsed_ms: int) -> None:
        last, estimate, limits = self._last, self.estimate, self._limits
        tested, proofs = self._tested, self._proofs
        tested.add(probes_cms, reference_cms)
        if not self.fixes.present:
            return
        fast = last.believed and tested.reference_cms >= limits.min_speed_cms and not last.landed
        proofs.heed(tested.reference_cms, fast)
        if last.ended and last.believed and not fast:
            self._motion.note_deck()
        speed_cms = tested.when_fixed_cms(self.fixes.age_ms, estimate.implied_cms)
        flying = speed_cms >= limits.min_speed_cms and not last.landed
        expected = self.holds and self.estimate_cms >= limits.min_compare_cms
        if flying or (expected and speed_cms >= 0):
            estimate.compare(speed_cms)
        elif estimate.objecting or self._flown_ms:
            estimate.pause()
        self._flown_ms = later_ms(self._flown_ms, elapsed_ms) if flying else 0
        swung = last.doubted and last.look and not last.usable
        estimate.step(flying and not swung, not last.probes_lost)
        self.calls = self._motion.call() if last.landed else proofs.call(elapsed_ms)
        self._object()

    def explains(self, beats: int, from_cms: int, change_cms: int) -> bool:
        implied, limits = self._implied, self._limits
        if not self.fixes.steady or self.estimate.objecting or implied.length < beats:
            return False
        slowed = implied.ago_cms(SPAN_BEATS[-1]) - self.implied_cms > limits.agree_cms
        slow = self.implied_cms < limits.min_compare_cms and self.speed_cms < limits.min_speed_cms
        if slow and slowed:
            return True  # a landing roll, which meets less wind than the flight did
        shared_cms, most_cms = implied.ago_cms(0) - implied.ago_cms(beats), from_cms // 5
        if self.status == "agrees":  # then the residual is the sharper test
            beyond_cms = from_cms + change_cms - self.implied_cms
            if (
                100 * (beyond_cms if change_cms > 0 else -beyond_cms)
                < tuning.GUST_PERCENT * from_cms
            ):
                return True
        # The fixes may only be late. A fifth of the airspeed would call a look on an unaided rig.
        least_percent = 0 if self.status == "agrees" else tuning.SHARED_PERCENT
        mostly = 100 * shared_cms // change_cms >= least_percent
        return mostly and abs(change_cms - shared_cms) < most_cms

    def _state(self) -> None:
        """Until a turn has been proven, only the live wind is of use on a new heading."""
        estimate, dips = self.estimate, self.dips
        self.estimate_cms, doubt_cms = dips.speed_cms(), estimate.proven_doubt_cms
        unproven = doubt_cms > 2 * estimate.live_doubt_cms + tuning.MOST_DOUBT_CMS
        if unproven and not (estimate.on_trial or self._last.probes_lost):
            self.estimate_cms, doubt_cms = estimate.implied_cms, tuning.MOST_DOUBT_CMS
        gusts_cms = estimate.residual.gusts.size_cms
        wind_cms2 = doubt_cms * doubt_cms + estimate.stale_cms2
        self.doubt_cms = square_root(wind_cms2 + gusts_cms * gusts_cms)
        speed_cms, lost = max(self.estimate_cms, tuning.LEAST_SPEED_CMS), self._last.probes_lost
        percent = tuning.LONG_DOUBTS_PERCENT[int(self.holds)] if lost else tuning.MOST_DOUBT_PERCENT
        known = estimate.is_proven and not self._last.landed
        self.holds = known and 100 * self.doubt_cms < percent * speed_cms
        if lost or self.change_cms or self.loss_permille or self.trim_cms:
            self.change_cms, self.loss_permille = dips.change_cms(), dips.loss.permille()
            self.trim_cms = dips.trim_cms(self.doubt_cms) if lost else 0
            self.used_up = dips.loss.is_too_large()
            # The chance of a wrong estimate rises steeply with its doubt, so the wait falls so.
            risk_cms = self.doubt_cms + abs(self.change_cms) // 5
            percent = min(max(tuning.DIP_RISK_PERCENT * speed_cms // (5 * risk_cms), 70), 145)
            self.dip_wait_percent = percent * percent * percent // 10_000

    def _object(self) -> None:
        estimate, last = self.estimate, self._last
        self.unanswered = self._proofs.objected_ms > tuning.ANSWER_MS
        if estimate.objecting and last.armed and not last.landed:
            self.status, self.lasting_gap_cms = "disagrees", estimate.gap_cms(1)
            self.gap_cms = estimate.gap_cms(0) + estimate.proven_cms - self.estimate_cms
            return
        self.gap_cms = self.lasting_gap_cms = 0
        known = estimate.live_doubt_cms < 2 * estimate.residual.gusts.size_cms
        self.status = "agrees" if estimate.is_proven and known else "learning"
        rolling_out = self.speed_cms < self._limits.min_speed_cms
        fits = estimate.gap_cms(1) > -self._limits.agree_cms or rolling_out
        if fits and estimate.is_proven and self.present and not last.landed:
            self.calls |= calls.GROUND_AGREES

    def _land(self) -> None:
        """The next take-off may meet another wind."""
        self.estimate.restart(0, 0, UNIT_CMS, tuning.FIRST_WIND_CMS)
        self.dips.forget()
        self._proofs.restart(False)
        self._first_cms2 = tuning.DAY_DOUBT_CMS * tuning.DAY_DOUBT_CMS  # the scale's first variance
        self.gain_doubt_permille = 0

    def _close_second(self) -> None:
        estimate, last, density = self.estimate, self._last, self._density
        self._second_ms = 0
        density.follow(self.fixes.height_m, -self.fixes.velocity_cms[2])
        if last.landed:
            self._land()
            self._vouch(False)
            return
        estimate.loosen(
            tuning.WIND_WANDER_CMS2 + tuning.SHEAR_CMS2_A_M * abs(density.climb_cms) // 100, 1
        )
        estimate.residual.ladder.descend(1000)
        self._proofs.close_second(self._flown_ms)
        coasting = last.probes_lost and not self._flown_ms and estimate.is_proven
        self.dips.close_second(coasting)
        if not coasting:
            self._state_gain()
        if self._flown_ms or self.holds:
            wind = estimate.proven if estimate.objecting or estimate.on_trial else estimate.live
            self.wind_north_cms = (wind.state_cms(0) << 12) // density.root_x4096
            self.wind_east_cms = (wind.state_cms(1) << 12) // density.root_x4096
        sharp = 1000 * estimate.residual.bounds_cms[-1] < tuning.PROOF_PERMILLE * self.estimate_cms
        self._vouch(sharp and last.valid and last.source == FIXED_PROBES and not estimate.objecting)

    def _state_gain(self) -> None:
        """The scale may be out by the day, by a height that is not known, and by the siting. Its
        first guess draws it towards 1, which is taken out again."""
        day_cms = tuning.DAY_DOUBT_CMS * (1 if self._density.known else 3)
        first_cms2 = day_cms * day_cms + self._siting_cms * self._siting_cms
        if first_cms2 > self._first_cms2 and not self._proofs.wind_proven:
            self.estimate.loosen(0, first_cms2 - self._first_cms2)
            self._first_cms2 = first_cms2
        first_cms2, variance_cms2 = self._first_cms2 >> 4, self.estimate.proven.covariance[8] >> 4
        self.gain_doubt_permille = 0
        if self._siting_cms and self._proofs.wind_proven and 2 * variance_cms2 < first_cms2:
            error_cms = (
                (self.dips.loss.scale_cms() - UNIT_CMS) * first_cms2 // (first_cms2 - variance_cms2)
            )
            self.gain_permille = 1000 + 1000 * error_cms // UNIT_CMS
            doubt_cms = square_root((variance_cms2 << 4) + day_cms * day_cms)
            self.gain_doubt_permille = 1000 * doubt_cms // UNIT_CMS

    def _go_without(self) -> None:
        if self.speed_cms != NO_READING:
            GroundWitness.__init__(self)
            self.status, self.speed_cms, self.implied_cms = "no_fix", NO_READING, NO_READING
            self._implied.restart(0)
            self.estimate.pause()
            self.dips.interrupt()
            self._vouch(False)
        if self._second_ms >= 1000:
            self._second_ms = 0
            self.estimate.loosen(tuning.STALE_CMS2, 1)

    def _vouch(self, vouching: bool) -> None:
        """Once a second. It is slow to begin, and quick to end."""
        did = self._vouching_s == tuning.SETTLING_S
        self._vouching_s = min(self._vouching_s + 1, tuning.SETTLING_S) if vouching else 0
        if did != (self._vouching_s == tuning.SETTLING_S):
            self._events.record("ground_proof", 0, "ends" if did else "begins")
