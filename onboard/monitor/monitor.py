"""The monitor: samples in, one airspeed and its flag out. It allocates nothing in flight.

A beat flows one way, and each value has one writer:

    readings/ -> ground/, probes/, reference/ -> arbiter/ -> verdicts/ -> inspection/ -> airspeed.py

Each part is handed the earlier parts that it reads. What it needs from later ones is in `LastBeat`.
"""

from onboard.events import EventLog
from onboard.marks import machine_code
from onboard.monitor import facts as f
from onboard.monitor import tables
from onboard.monitor.airspeed import Airspeed
from onboard.monitor.arbiter.arbiter import Arbiter
from onboard.monitor.arbiter.siting import Siting
from onboard.monitor.arbiter.zeros import Zeros
from onboard.monitor.inspection.blindness import Blindness
from onboard.monitor.inspection.looks import Looks
from onboard.monitor.inspection.outcome import Outcome
from onboard.monitor.inspection.phase import Phase
from onboard.monitor.last_beat import LastBeat
from onboard.monitor.probes.witness import ProbesWitness
from onboard.monitor.readings.readings import Readings
from onboard.monitor.readings.signal import Signal
from onboard.monitor.readings.stillness import Stillness
from onboard.monitor.reference.heater import Heater
from onboard.monitor.reference.icing import Icing
from onboard.monitor.reference.shelter import Shelter
from onboard.monitor.reference.travel import Travel
from onboard.monitor.reference.witness import ReferenceWitness
from onboard.monitor.schedule.plan import Plan
from onboard.monitor.unaided import GroundWitness
from onboard.monitor.verdicts.level import Level
from onboard.monitor.verdicts.recovery import Recovery
from onboard.monitor.verdicts.verdicts import Verdicts
from onboard.rig import Rig
from onboard.units import later_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.monitor.ground.witness import Ground

_LONGEST_BEAT_MS = 10_000


class Monitor:
    def __init__(self, rig: Rig, events: EventLog) -> None:
        limits, last = rig.limits, LastBeat()
        self.rig, self.limits = rig, limits
        self.events, self._last = events, last
        self.mission_ms = self._elapsed_ms = 0

        readings = self.readings = Readings(rig)
        signal = self._signal = Signal(rig, readings, events)
        stillness = self.stillness = Stillness(rig, readings, last)
        self._inlets = [(channel.index, channel.screen.add) for channel in readings.channels]

        self.ground = _aided_witness(rig, last, events)
        ground = self._third = self.ground or GroundWitness()
        fixed = self.fixed = ProbesWitness(limits, readings, ground, last)
        travel = self.reference = Travel(len(rig.sensors), rig.travel_ms, rig.settle_ms, events)
        self.shelter = Shelter(rig, readings.reference, travel, last, events)
        reference = self.retractable = ReferenceWitness(
            limits, readings, travel, signal, stillness, fixed.swing.ordinary, last
        )
        self.heater = Heater(rig.has_heater, travel.number, events)
        icing = Icing(travel, stillness, fixed, reference, self.heater, ground, last, events)
        self.icing = icing

        self.zeros = Zeros(limits, readings, self.shelter, last, events)
        self.siting = Siting(readings, events)
        arbiter = self.arbiter = Arbiter(limits, readings, fixed, reference, ground, last, events)

        level = self._level = Level(limits, readings, fixed, arbiter, last, events)
        recovery = Recovery(limits, readings, stillness.gusts, fixed, ground, arbiter, level, last)
        self.verdicts = Verdicts(signal, stillness, fixed, arbiter, level, recovery, events)
        self.probes = self.verdicts.probes

        self.phase = Phase(limits, last, events)
        self._blindness = Blindness(signal, fixed.swing, self.verdicts)
        outcome = Outcome(limits, readings.reference, reference, arbiter, level)
        self.looks = Looks(travel, icing, arbiter, self.verdicts, self.phase, outcome, events)
        self.airspeed = Airspeed(limits, readings, fixed, ground)

    @machine_code
    def add_samples(self, samples_cpa: list[int]) -> None:
        """Zeroed and calibrated, the reference last."""
        for index, add in self._inlets:
            add(samples_cpa[index])

    def add_fix(
        self, age_ms: int, north_cms: int, east_cms: int, down_cms: int, height_m: int
    ) -> None:
        """Each new good fix, on a rig with aiding. Its age is how much later it came than the
        quickest has. Its height is above sea level, or `NO_READING`."""
        if self.ground is not None:
            self.ground.fixes.add(age_ms, north_cms, east_cms, down_cms, height_m)

    def decide(
        self, elapsed_ms: int, reference_at_end: bool | None = None, on_the_bench: bool = False
    ) -> None:
        """Once a beat. The board takes the two halves in two turns."""
        self.begin_beat(elapsed_ms, reference_at_end, on_the_bench)
        self.finish_beat()

    def begin_beat(
        self, elapsed_ms: int, reference_at_end: bool | None, on_the_bench: bool
    ) -> None:
        """The readings, and what the witnesses say. Until `finish_beat`, only samples and fixes
        may be added; they go to the next beat."""
        if self.armed():
            self.set_clock(later_ms(self.mission_ms, elapsed_ms))
        elapsed_ms = self._elapsed_ms = min(elapsed_ms, _LONGEST_BEAT_MS)
        last, signal = self._last, self._signal
        ground, reference = self._third, self.retractable
        self._note_last_beat()
        self.reference.begin_beat(elapsed_ms, reference_at_end, on_the_bench)
        best_cms = reference.speed_cms if reference.fit and last.believed else last.speed_cms
        self.readings.close_beat(self.probes, self.zeros.zeros_cpa, self.siting.siting_e4, best_cms)
        signal.run(self.reference.moving, elapsed_ms)
        ground.sense(elapsed_ms)
        self.shelter.run(signal.measuring, ground.moving, elapsed_ms)
        reference.locate(self.shelter.exposed)
        self.stillness.run(signal.sound, reference.out)
        self.fixed.run(signal.sound & ~self.stillness.objects, elapsed_ms)

    def finish_beat(self) -> None:
        """The ruling, and what follows from it."""
        last, elapsed_ms = self._last, self._elapsed_ms
        ground, fixed = self._third, self.fixed
        reference, icing = self.retractable, self.icing
        arbiter, heater = self.arbiter, self.heater
        if self.looks.owes_plan:  # while the verdicts are still those of that look
            self.looks.replan()
        reference.run(icing.iced, icing.weathered_ms, elapsed_ms)
        reference_cms = reference.speed_cms if reference.fit else -1
        ground.compare(self._tested_cms(), reference_cms, elapsed_ms)
        icing.run(self._signal.measuring & self.readings.every_probe, elapsed_ms)
        self._correct(elapsed_ms)
        can_look = not (self.shelter.exposed or self._signal.objects & self.readings.reference.bit)
        may_be_trapped = icing.may_spread and bool(self.stillness.objects & last.failed)
        arbiter.run(can_look, icing.backed, heater.vouches(), may_be_trapped)

        verdicts, looks, phase = self.verdicts, self.looks, self.phase
        looking = self.reference.in_position and last.look != tables.DIP and bool(last.look)
        self._level.run(looking, looks.planned, self._signal.measuring)
        verdicts.decide(looks.may_judge, elapsed_ms)
        eligible = verdicts.usable & self.readings.fresh & ~fixed.consensus.outlying
        facts = fixed.facts | icing.facts | arbiter.facts | (f.PROBES_USABLE if eligible else 0)
        if not (fixed.heard or last.armed) and fixed.is_at_rest():
            facts |= f.AT_REST

        phase.run(ground.standing, self.reference.in_position, elapsed_ms)
        if self.rig.has_reference:
            calls = fixed.calls | ground.calls | icing.calls | self.zeros.calls | phase.calls
            calls |= self._blindness.calls(
                eligible > 0, fixed.sound & ~verdicts.objected, elapsed_ms
            )
            looks.step(facts, calls, can_look, elapsed_ms)

        undecided = (
            bool(fixed.heard and (looks.reason or arbiter.contradicted or arbiter.dispute_e4))
            and not arbiter.probes_lost
        )
        lean_e4 = self.siting.lean_e4 + arbiter.lean_e4
        self.airspeed.fuse(facts, eligible, verdicts.degraded, undecided, lean_e4)

    def armed(self) -> bool:
        return self.looks.timetable is not None

    def at_rest(self) -> bool:
        airspeed, reason = self.airspeed, self.looks.reason
        slow = airspeed.known and airspeed.speed_cms < self.limits.min_compare_cms
        measured = airspeed.source != tables.ESTIMATE and not airspeed.valid
        return slow and measured and (not reason or reason == tables.SLOW_READING)

    def in_flight(self) -> bool:
        """Or it cannot tell."""
        return self.armed() and not self.at_rest()

    def changes(self) -> int:
        """Differs whenever there is something new that a restart must not lose."""
        return self.looks.changes + self.verdicts.changes + self.arbiter.changes

    def set_clock(self, mission_ms: int) -> None:
        self.mission_ms = mission_ms
        self.events.set_mission_clock(mission_ms)

    def set_plan(self, plan: Plan) -> None:
        self.looks.set_budget(plan.look_budget * self.rig.has_reference)
        self._level.set_thresholds(plan.degraded_milli, plan.failed_milli)

    def begin_mission(self, plan: Plan) -> None:
        self.set_clock(0)
        for index, level_milli in enumerate(plan.initial_milli):
            worn_milli = min(max(level_milli, self.probes[index].level_milli), 10_000)
            self.siting.expect_wear(index, worn_milli * self.limits.level_scale_permille // 100)
            self.verdicts.set_probe(index, plan.grade(level_milli), level_milli)
        self.arbiter.resume(0, False)
        self._third.begin_mission()
        self.fixed.begin_mission()
        self.icing.begin_mission()
        self._level.begin_mission()
        self.phase.begin_mission()
        self.looks.begin_mission(plan)

    def end_mission(self) -> None:
        self.arbiter.resume(0, False)
        self.looks.end_mission()

    def renew_reference(self) -> None:
        self.looks.set_used(0)
        self.reference.set_exposure(0)

    def forget_corrections(self, siting: bool) -> None:
        """After a new zero; the siting too after a new probe or new gains."""
        self.zeros.forget()
        if siting:
            self.siting.forget()

    def _note_last_beat(self) -> None:
        last, airspeed, verdicts = self._last, self.airspeed, self.verdicts
        arbiter, looks, phase = self.arbiter, self.looks, self.phase
        last.note_airspeed(airspeed.read_cms, airspeed.source, airspeed.known, airspeed.valid)
        last.note_verdicts(verdicts.usable, verdicts.degraded, verdicts.failed, verdicts.doubted)
        last.note_ruling(
            arbiter.believed,
            arbiter.outvoted or (self._level.done and self._level.reference_low),
            arbiter.probes_lost,
            arbiter.agreeing,
            arbiter.overruled | arbiter.contradicted,
        )
        icing = self.icing
        last.note_icing(
            icing.backed, self.heater.vouches(), icing.thawed_permille, icing.weathered_ms
        )
        growth = icing.growth
        last.note_growth(growth.kind, growth.closed, growth.closure_permille)
        last.note_looks(
            self.armed(), looks.reason, looks.at_take_off, looks.ended, looks.found_something
        )
        last.note_phase(phase.landed, phase.parked, phase.slow)

    def _tested_cms(self) -> int:
        """The fixed probes' airspeed, for the ground estimate to test."""
        return self.fixed.mean_cms() if self.fixed.heard else -1

    def _correct(self, elapsed_ms: int) -> None:
        """Siting and drift are learned only from a reference that has been in no ice."""
        last, fixed = self._last, self.fixed
        siting, reference = self.siting, self.retractable
        at_take_off = last.taking_off and not last.parked
        if last.look and reference.fit and not self.icing.weathered_ms:
            if reference.speed_cms >= self.limits.min_speed_cms:
                self.zeros.compare(fixed.sound, siting.siting_e4, not at_take_off)
                siting.compare(0 if last.probes_lost else fixed.heard, at_take_off)
        elif last.ended:
            siting.end_look(last.believed and self.arbiter.fast and not last.parked)
            self._third.expect_siting(siting.kept_e4)
        elif self._third.gain_doubt_permille and siting.kept_e4:
            siting.weigh(self._third.gain_permille, self._third.gain_doubt_permille)
        self.zeros.run(fixed.sound, fixed.speed_cms, elapsed_ms)


def _aided_witness(rig: Rig, last: LastBeat, events: EventLog) -> "Ground | None":
    if rig.aiding is None:
        return None
    from onboard.monitor.ground.witness import Ground

    return Ground(rig.limits, rig.aiding.number("sensitivity_milli", 250, 4000), last, events)
