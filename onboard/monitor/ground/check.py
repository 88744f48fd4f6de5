"""The airspeed against the ground velocity. It calls looks and spares them, and never condemns."""

from onboard.monitor import calls
from onboard.monitor import facts as f
from onboard.monitor.checks.check import Check
from onboard.monitor.ground import tuning
from onboard.monitor.ground.estimate import Estimate
from onboard.monitor.ground.fixes import Fixes
from onboard.monitor.ground.siding import side
from onboard.monitor.limits import far_apart
from onboard.monitor.readings.history import History
from onboard.monitor.tuning import SPAN_BEATS
from onboard.monitor.verdicts.tables import FIXED_PROBES, GROUND_SPEED, REFERENCE
from onboard.units import NO_READING, later_ms, square_root

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.monitor.evidence import Evidence
    from onboard.monitor.monitor import Monitor

_MOST_IMPLIED_CMS = 20_000  # a history holds 16 bits


class Ground(Check):
    def __init__(self, monitor: "Monitor", sensitivity_milli: int) -> None:
        self.status = "no_fix"
        self.speed_cms = self.implied_cms = NO_READING
        self.wind_north_cms = self.wind_east_cms = NO_READING
        self.fixes = Fixes(monitor.events)
        self._estimate = Estimate(sensitivity_milli)
        self._implied = History(SPAN_BEATS[-1])
        self._airspeeds = History(tuning.FIX_DELAY_BEATS)
        self._second_ms = self._rolling_ms = self._taxiing_ms = self._side = 0
        super().__init__(monitor)

    def begin_mission(self) -> None:
        self.fixes.begin_mission()
        self._estimate.forget()
        self._standing_in = False  # the airspeed under test is the reference's
        self._answered = False  # a look has been tried for the present objection
        self._vouching, self._vouching_s = False, 0
        self._bias_permille = 0  # of degraded probes, as the last look found it

    def explains(self, beats: int, change_cms: int) -> bool:
        """Whether a change of the airspeed over that many beats needs no look of its own."""
        estimate = self._estimate
        if not self.fixes.steady or estimate.objecting or self._implied.length < beats:
            return False
        limits = self._limits
        slowed = self._implied.ago_cms(SPAN_BEATS[-1]) - self.implied_cms > limits.agree_cms
        slow = self.implied_cms < limits.min_compare_cms and self.speed_cms < limits.min_speed_cms
        if slow and slowed:
            return True  # a landing roll, which meets less wind than the flight did
        shared_cms = self._implied.ago_cms(0) - self._implied.ago_cms(beats)
        if estimate.proven and estimate.is_sure():  # then the residual is the sharper test
            from_cms = self._monitor.evidence.swing.from_cms or self.implied_cms
            most_cms = from_cms * tuning.MOST_UNSHARED_PERCENT // 100
            quick_bound_cms = min(estimate.residual.bounds_cms[0], most_cms)
            if abs(change_cms - shared_cms) < quick_bound_cms:
                return True
        return 100 * shared_cms // change_cms >= tuning.SHARED_PERCENT

    def run(self, evidence: "Evidence", elapsed_ms: int) -> None:
        fixes, estimate = self.fixes, self._estimate
        fixes.close_beat(elapsed_ms)
        self._second_ms += elapsed_ms
        self._heed_look(evidence)
        airspeed_cms = self._airspeed_cms(evidence)
        if not fixes.present:
            self._go_without()
            return
        if fixes.new:
            self._take_fix()
        self._implied.add(self.implied_cms)
        limits = self._limits
        flying = airspeed_cms >= limits.min_speed_cms and (
            self.speed_cms > tuning.AT_REST_CMS or evidence.phase.calls & calls.FAST > 0
        )
        if flying or (self.implied_cms >= limits.min_compare_cms and not evidence.phase.landed):
            estimate.compare(airspeed_cms - self.implied_cms)
        else:
            estimate.pause()
        self._answered = self._answered and estimate.objecting
        if self._second_ms >= 1000:
            self._close_second(flying)
        self.facts = self._find(evidence) | self._take_sides(evidence, airspeed_cms)
        self.calls = self._call(evidence, airspeed_cms, elapsed_ms)

    def _airspeed_cms(self, evidence: "Evidence") -> int:
        """As it was when the fix was taken."""
        reference_cms = max(self._readings.reference.speed_cms, 0)
        if self._standing_in:
            self._airspeeds.add(reference_cms)
            return self._airspeeds.ago_cms(tuning.FIX_DELAY_BEATS)
        airspeed, speed_cms = self._monitor.airspeed, evidence.swing.speed_cms
        if self._verdicts.facts & f.PROBES_USABLE and airspeed.source != REFERENCE:
            speed_cms = airspeed.speed_cms
        if self._verdicts.believed and airspeed.source == FIXED_PROBES and evidence.comparison.fast:
            bias_permille = min(
                max(1000 * (speed_cms - reference_cms) // max(reference_cms, 1), -90), 90
            )
            self._bias_permille += (bias_permille - self._bias_permille) // 4
        if self._verdicts.degraded:
            speed_cms = speed_cms * 1000 // (1000 + self._bias_permille)
        self._airspeeds.add(speed_cms)
        return self._airspeeds.ago_cms(tuning.FIX_DELAY_BEATS - 1)  # it is a beat old already

    def _heed_look(self, evidence: "Evidence") -> None:
        looks, verdicts, estimate = self._monitor.looks, self._verdicts, self._estimate
        if verdicts.usable:
            self._standing_in = False
        elif verdicts.believed and not (self._standing_in or evidence.comparison.agreeing):
            self._standing_in = True
            estimate.disprove()
        if self._standing_in and estimate.objecting and evidence.stand_in.is_witnessed():
            estimate.prove()  # no look can come, and the failed probes say that it was the wind
        if not looks.ended:
            return
        self._answered = estimate.objecting
        if self._rolling_ms:
            self._rolling_ms = -tuning.ROLLING_AGAIN_MS
        # Standing in, the reference can prove nothing but the first estimate.
        borne_out = verdicts.usable or not estimate.proven
        if verdicts.believed and borne_out and self.fixes.present:
            needless = looks.ended == GROUND_SPEED and not looks.found_something
            if needless and estimate.objecting and estimate.doubt_cms < tuning.MOST_DOUBT_CMS:
                estimate.residual.count_needless_look()
            if evidence.comparison.fast or estimate.objecting:
                estimate.prove()
                self._second_ms = 1000

    def _take_fix(self) -> None:
        fixes, velocity_cms = self.fixes, self.fixes.velocity_cms
        if fixes.jumped:
            self._estimate.shift(fixes.jump_cms[0], fixes.jump_cms[1])
        north_cms, east_cms = velocity_cms[0], velocity_cms[1]
        self.speed_cms = square_root(north_cms * north_cms + east_cms * east_cms)
        self.implied_cms = min(self._estimate.wind.implied_cms(velocity_cms), _MOST_IMPLIED_CMS)

    def _close_second(self, flying: bool) -> None:
        estimate, airspeed = self._estimate, self._monitor.airspeed
        self._second_ms = 0
        heard = self._standing_in or self._verdicts.usable > 0
        estimate.close_second(self.fixes.velocity_cms, flying and heard)
        if flying:
            self.wind_north_cms = estimate.wind.part_cms(0)
            self.wind_east_cms = estimate.wind.part_cms(1)
        sharp = 1000 * estimate.residual.bounds_cms[-1] < tuning.PROOF_PERMILLE * self.implied_cms
        self._vouch(sharp and airspeed.valid and not estimate.objecting)

    def _find(self, evidence: "Evidence") -> int:
        estimate = self._estimate
        if not estimate.objecting:
            self.status = "agrees" if estimate.proven and estimate.is_sure() else "learning"
            return 0
        self.status, quick_cms = "disagrees", estimate.residual.smoothed_cms[0]
        if self._standing_in:
            return f.REFERENCE_FELL if quick_cms < 0 else 0
        gross = 1000 * abs(quick_cms) > tuning.GROSS_PERMILLE * self.implied_cms
        return f.GROUND_OBJECTS if gross and self._monitor.armed() else 0

    def _take_sides(self, evidence: "Evidence", airspeed_cms: int) -> int:
        """It keeps to its side for the outing, since the airspeed under test may change hands."""
        reference_cms, probes_cms = self._readings.reference.speed_cms, evidence.swing.speed_cms
        heard = evidence.facts & (f.REFERENCE_OUT | f.REFERENCE_UNFIT) == f.REFERENCE_OUT
        if not heard or self._standing_in:
            self._side &= f.GROUND_BACKS_REFERENCE if heard else 0
        elif not far_apart(probes_cms, reference_cms):
            self._side = 0
        elif not self._side and airspeed_cms >= self._limits.min_compare_cms:
            self._side = side(self._estimate, probes_cms, reference_cms, self.speed_cms)
        # The smoothed residual lags behind quick ice, so probes that are moving get no backing.
        if self._side == f.GROUND_BACKS_PROBES:
            nearer = 2 * abs(probes_cms - self.implied_cms) < abs(reference_cms - self.implied_cms)
            swung = evidence.swing.from_cms and probes_cms < reference_cms
            if swung or self._estimate.objecting or (self._estimate.proven and not nearer):
                self._side = 0
        return self._side

    def _call(self, evidence: "Evidence", airspeed_cms: int, elapsed_ms: int) -> int:
        estimate, landed = self._estimate, evidence.phase.landed
        if (
            landed
            and self.speed_cms >= self._limits.flying_cms
            and not evidence.phase.calls & calls.FLYING
        ):
            # It may be taking off with the covers on.
            self._rolling_ms = later_ms(self._rolling_ms, elapsed_ms)
            return calls.GROUND_CALLS if self._rolling_ms >= tuning.ROLLING_MS else 0
        self._rolling_ms = 0
        if estimate.objecting:
            return 0 if self._answered or self._standing_in else calls.GROUND_CALLS
        if self.fixes.held:
            return 0
        if landed:
            moving = self.speed_cms >= tuning.AT_REST_CMS
            self._taxiing_ms = later_ms(self._taxiing_ms, elapsed_ms) if moving else 0
            return calls.GROUND_AGREES if self._taxiing_ms < tuning.TAXIING_MS else 0
        plain = abs(airspeed_cms - self.speed_cms) < tuning.FIRST_WIND_CMS
        return calls.GROUND_AGREES if estimate.proven or plain else 0

    def _go_without(self) -> None:
        self.facts = self.calls = self._side = 0
        self.status, self.speed_cms, self.implied_cms = "no_fix", NO_READING, NO_READING
        self._implied.restart(0)
        self._estimate.pause()
        if self._second_ms >= 1000:
            self._second_ms = 0
            self._estimate.wind.age(0)
            self._vouch(False)

    def _vouch(self, vouching: bool) -> None:
        """Once a second. It is slow to begin, and quick to end."""
        self._vouching_s = min(self._vouching_s + 1, tuning.PROOF_S) if vouching else 0
        if self._vouching != (self._vouching_s == tuning.PROOF_S):
            self._vouching = not self._vouching
            self._monitor.events.record("ground_proof", 0, "begins" if self._vouching else "ends")
