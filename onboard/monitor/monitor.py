"""The monitor: samples in, one airspeed and its validity out. It allocates nothing in flight."""

from onboard.events import EventLog
from onboard.monitor.channel import Channel
from onboard.monitor.hush import Hush
from onboard.monitor.looks import Looks
from onboard.monitor.probe import FAILED, FULL_WEIGHT_MILLI, Probe
from onboard.monitor.reference import Reference
from onboard.monitor.schedule.plan import Plan
from onboard.monitor.vote import Vote
from onboard.rig import Rig
from onboard.units import later_ms

_HURRY = 3


class Monitor:
    def __init__(self, rig: Rig, events: EventLog) -> None:
        limits = rig.limits
        channels = [
            Channel(limits, s.noise_cpa, s.range_cpa, rig.samples_a_beat) for s in rig.sensors
        ]
        self.probes = [Probe(index + 1, c, events) for index, c in enumerate(channels[:-1])]
        self.reference = Reference(
            len(channels), channels[-1], rig.travel_ms, rig.settle_ms, events
        )
        self.vote = Vote(self.probes, limits, events)
        self.looks = Looks(self.probes, self.reference, self.vote, limits, events)
        self.screens = [channel.screen for channel in channels]
        self.airspeed_cms = 0
        self.valid = False
        self.mission_ms = 0
        self._hush = Hush(self.probes, channels[-1], limits, rig.samples_a_beat)
        self._limits = limits
        self._events = events
        self._known = False  # the airspeed has a source, though it may be outside the envelope
        self._exposed_agreed = False

    def armed(self) -> bool:
        return self.looks.schedule is not None

    def at_rest(self) -> bool:
        slow = self._known and self.airspeed_cms < self._limits.min_compare_cms
        return slow and not self.valid and not self.looks.reason

    def in_flight(self) -> bool:
        """Or it cannot tell."""
        return self.armed() and not self.at_rest()

    def set_plan(self, plan: Plan) -> None:
        self.looks.budget = plan.look_budget
        self.looks.inspection.degraded_milli = plan.degraded_milli
        self.looks.inspection.failed_milli = plan.failed_milli

    def begin_mission(self, plan: Plan) -> None:
        self.mission_ms = self._events.mission_ms = 0
        for probe, level_milli in zip(self.probes, plan.initial_milli):
            probe.begin_mission(plan.grade(level_milli), level_milli)
        self.looks.doubts.begin_mission()
        self.looks.schedule = plan.schedule(self._events)

    def end_mission(self) -> None:
        self.looks.end_mission()

    def add_samples(self, samples_cpa: list[int]) -> None:
        """Zeroed and calibrated, the reference last."""
        screens = self.screens
        for index in range(len(screens)):
            screens[index].add(samples_cpa[index])

    def decide(self, elapsed_ms: int) -> None:
        """Once a beat."""
        if self.armed():
            self.mission_ms = self._events.mission_ms = later_ms(self.mission_ms, elapsed_ms)
        elapsed_ms = min(elapsed_ms, 10_000)
        for probe in self.probes:
            probe.close_beat(elapsed_ms)
        self.reference.close_beat(elapsed_ms, self.airspeed_cms)
        self.vote.watch_motion(elapsed_ms)
        believed = self._hear_reference(elapsed_ms)
        self._hush.listen(believed)
        self.vote.count(elapsed_ms)
        self._choose_airspeed(believed)
        self._recover_suspects(believed, elapsed_ms)
        self.looks.step(elapsed_ms, self.mission_ms, self.airspeed_cms if self._known else 0)
        limits = self._limits
        self.valid = (
            self._known
            and limits.min_speed_cms <= self.airspeed_cms <= limits.max_speed_cms
            and (believed or not (self.vote.split or self.looks.doubts.majority_unsafe))
        )

    def _hear_reference(self, elapsed_ms: int) -> bool:
        reference, arbiter = self.reference, self.looks.arbiter
        if reference.in_position():
            arbiter.listen(elapsed_ms)
            if arbiter.believed:
                arbiter.overrule()
            return arbiter.believed
        if not reference.exposed:
            self._exposed_agreed = False
            arbiter.stand_down()
            return False
        # Jammed out, it is a spare sensor, if it agreed with the others while they were heard.
        arbiter.listen(elapsed_ms)
        if self.vote.voters and self.valid and not self._exposed_agreed:
            self._exposed_agreed = not self._limits.differ(
                reference.channel.speed_cms, self.airspeed_cms
            )
        if self._exposed_agreed and arbiter.believed:
            arbiter.overrule()
            return True
        return False

    def _choose_airspeed(self, believed: bool) -> None:
        self._known = believed or self.vote.voters > 0
        if self.vote.voters:
            self.airspeed_cms = max(self.vote.speed_cms, 0)
        elif believed:
            self.airspeed_cms = max(self.reference.channel.speed_cms, 0)
            self.reference.weight_milli = FULL_WEIGHT_MILLI

    def _recover_suspects(self, believed: bool, elapsed_ms: int) -> None:
        vote, reference = self.vote, self.reference
        # Stillness proves a blockage only beside a sensor that still feels the gusts.
        witness = self._hush.reference if self._hush.probes.still else reference.channel.stillness
        calm = witness.still if believed else self._cannot_look()
        if calm and self._hush.probes.still:
            self._hush.dismiss()
        for probe in self.probes:
            if not probe.suspicion or probe.grade == FAILED:
                continue
            if calm and probe.channel.stillness.still:
                probe.channel.stillness.restart(False)
            if believed:
                agrees = not vote.conflicting(probe.vote_cms, reference.channel.speed_cms)
            elif vote.voters:
                agrees = not vote.dissents(probe)
            elif probe.needs_witness():
                agrees = self._is_back(probe)
            else:
                agrees = True
            hurry = 1 if vote.voters else _HURRY
            probe.recover(agrees and probe.has_say(), elapsed_ms, hurry)

    def _is_back(self, probe: Probe) -> bool:
        """With no witness left, only a return to the speed before the jump lifts the doubt."""
        before_cms = self.vote.before_jump_cms
        return 2 * abs(probe.vote_cms - before_cms) <= self._limits.tolerance_cms(before_cms)

    def _cannot_look(self) -> bool:
        hopeless = not (self.armed() and self.reference.alive()) or self.looks.arbiter.in_conflict()
        return hopeless and not self.vote.voters
