"""The fixed probes among themselves: who is heard, who dissents, and their weighted speed."""

from onboard.events import EventLog
from onboard.monitor.channel import STILL
from onboard.monitor.limits import Limits
from onboard.monitor.probe import DEGRADED, DISAGREES, FULL_WEIGHT_MILLI, JUMPED, Probe
from onboard.units import later_ms

_OUTLYING_BEATS = 2
_DRIFTING_MS = 5000
_CLEARLY_FLYING_CMS = 250  # above the envelope's floor; drift alone reads that floor at rest


class Vote:
    def __init__(self, probes: list[Probe], limits: Limits, events: EventLog) -> None:
        self.voters = 0
        self.split = False  # no group of probes is a majority
        self.speed_cms = 0
        self.centre_cms = 0  # the median vote
        self.before_jump_cms = 0
        self.jump_age_ms = 0
        self._probes = probes
        self._limits = limits
        self._events = events
        self._sorted_cms = [0] * len(probes)
        self._sound_voters = 0

    def watch_motion(self, elapsed_ms: int) -> None:
        self.jump_age_ms = later_ms(self.jump_age_ms, elapsed_ms)
        one_is_still = False
        for probe in self._probes:
            one_is_still = one_is_still or probe.suspicion == STILL
        for probe in self._probes:
            if one_is_still:
                probe.channel.stillness.follow()
            if not probe.channel.watch_motion(elapsed_ms):
                continue
            if probe.votes():
                self._suspend_with_companions(probe)
            elif probe.suspicion == DISAGREES and self.dissents(probe):
                probe.suspend(JUMPED)

    def count(self, elapsed_ms: int) -> None:
        ordered = self._sorted_cms
        voters = self._sound_voters = 0
        for probe in self._probes:
            if probe.votes():
                self._sound_voters += probe.grade != DEGRADED
                place = voters
                while place and ordered[place - 1] > probe.vote_cms:
                    ordered[place] = ordered[place - 1]
                    place -= 1
                ordered[place] = probe.vote_cms
                voters += 1
        self.voters = voters
        self.split = False
        if voters:
            # Of two middle votes take the higher: ice and leaks lower a pressure.
            self.centre_cms = ordered[voters >> 1]
            self._weigh(elapsed_ms)

    def dissents(self, probe: Probe) -> bool:
        return self.conflicting(probe.vote_cms, self.centre_cms)

    def conflicting(self, one_cms: int, other_cms: int) -> bool:
        flying = max(one_cms, other_cms) >= self._limits.min_speed_cms + _CLEARLY_FLYING_CMS
        return flying and self._limits.differ(one_cms, other_cms)

    def _weigh(self, elapsed_ms: int) -> None:
        total = weights_milli = agreeing = sound_agreeing = 0
        limits = self._limits
        # Too slow to suspend a probe that is far off, yet fast enough for it to spoil the mean.
        barely_flying = 0 <= self.centre_cms - limits.min_speed_cms < _CLEARLY_FLYING_CMS
        for probe in self._probes:
            if not probe.votes() or self.dissents(probe):
                continue
            probe.outlying_beats = 0
            agreeing += 1
            sound_agreeing += probe.grade != DEGRADED
            self._report_drift(probe, elapsed_ms)
            if barely_flying and limits.differ(probe.vote_cms, self.centre_cms):
                continue
            degraded = probe.grade == DEGRADED
            probe.weight_milli = limits.degraded_weight_milli if degraded else FULL_WEIGHT_MILLI
            total += probe.weight_milli * probe.channel.speed_cms
            weights_milli += probe.weight_milli
        self.speed_cms = total // weights_milli
        # Probes that were found degraded may have gone on worsening, so they outvote no sound one.
        self.split = 2 * agreeing <= self.voters or (self._sound_voters > 0 and not sound_agreeing)
        if agreeing < self.voters and not self.split:
            self._suspend_outliers()

    def _suspend_outliers(self) -> None:
        for probe in self._probes:
            if probe.votes() and self.dissents(probe):
                probe.outlying_beats += 1
                if probe.outlying_beats >= _OUTLYING_BEATS:
                    probe.outlying_beats = 0
                    probe.suspend(DISAGREES)

    def _suspend_with_companions(self, jumper: Probe) -> None:
        """Probes that went the same way are as doubtful, though their own check is a beat late."""
        before_cms = jumper.channel.jump.before_cms
        leap_cms = jumper.channel.speed_cms - before_cms
        self.before_jump_cms = before_cms
        self.jump_age_ms = 0
        jumper.suspend(JUMPED)
        for probe in self._probes:
            beside = 2 * abs(probe.vote_cms - jumper.vote_cms) < abs(leap_cms)
            if probe.votes() and beside and probe.channel.jump.is_leaping(leap_cms):
                probe.suspend(JUMPED)

    def _report_drift(self, probe: Probe, elapsed_ms: int) -> None:
        """Near rest, a lasting gap to the other probes is a zero that has moved."""
        if self.centre_cms >= self._limits.min_speed_cms + _CLEARLY_FLYING_CMS:
            return
        if probe.drifting_ms < _DRIFTING_MS:
            drifting = self._limits.differ(probe.vote_cms, self.centre_cms)
            probe.drifting_ms = probe.drifting_ms + elapsed_ms if drifting else 0
            if probe.drifting_ms >= _DRIFTING_MS:
                self._events.record("zero_drift", probe.number, probe.channel.pressure_cpa)
