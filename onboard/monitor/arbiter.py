"""The reference against the fixed probes, beat by beat: is it to be believed, and whom does
it contradict? This restores the airspeed within a second; only `inspection` condemns.

Every way in which a reference fails unseen (ice, a jam, a leak) makes it read low. So it is
believed over any probe that reads lower, and over a higher one only with support.
"""

from onboard.monitor.limits import Limits
from onboard.monitor.probe import JUMPED, OVERRULED, Probe
from onboard.monitor.reference import Reference
from onboard.monitor.vote import Vote
from onboard.units import NO_READING

_CONVINCING_BEATS = 2
_CONFLICT_BEATS = 6


class Arbiter:
    def __init__(
        self, probes: list[Probe], reference: Reference, vote: Vote, limits: Limits
    ) -> None:
        self._probes = probes
        self._reference = reference
        self._vote = vote
        self._limits = limits
        self.stand_down()

    def stand_down(self) -> None:
        self.believed = False
        self._listening = self._fell = False
        self._credible_beats = self._doubtful_beats = 0

    def in_conflict(self) -> bool:
        return self._doubtful_beats >= _CONFLICT_BEATS

    def listen(self, elapsed_ms: int) -> None:
        channel = self._reference.channel
        if not self._listening:
            self._begin()
        if channel.watch_motion(elapsed_ms) and channel.speed_cms < channel.jump.before_cms:
            if not self._fell:
                self._before_fall_cms = channel.jump.before_cms
            self._fell = True
        if self._is_credible():
            self._credible_beats = min(self._credible_beats + 1, _CONVINCING_BEATS)
            self._doubtful_beats = 0
        else:
            self._credible_beats = 0
            if not self._all_silent():  # a stuck bus is no fault of the reference
                self._doubtful_beats = min(self._doubtful_beats + 1, _CONFLICT_BEATS)
        self.believed = self._credible_beats == _CONVINCING_BEATS

    def overrule(self) -> None:
        speed_cms = self._reference.channel.speed_cms
        for probe in self._probes:
            if probe.has_say() and self._vote.conflicting(probe.vote_cms, speed_cms):
                probe.outvoted = probe.outvoted or probe.suspicion != ""
                probe.suspend(OVERRULED)

    def saw_it_jump(self, probe: Probe) -> bool:
        """The probe jumped, and the reference still reads the speed from before."""
        speed_cms = self._reference.channel.speed_cms
        before_cms = self._vote.before_jump_cms
        nearer = 2 * abs(speed_cms - before_cms) < abs(probe.vote_cms - before_cms)
        return probe.suspicion == JUMPED and nearer

    def _begin(self) -> None:
        self._listening = True
        channel = self._reference.channel
        channel.jump.forget()
        channel.stillness.restart(True)
        for probe in self._probes:
            if probe.suspicion == JUMPED and not self._vote.voters:
                channel.jump.resume(self._vote.before_jump_cms, self._vote.jump_age_ms)

    def _all_silent(self) -> bool:
        silent = self._reference.channel.pressure_cpa == NO_READING
        for probe in self._probes:
            silent = silent and probe.channel.pressure_cpa == NO_READING
        return silent

    def _is_credible(self) -> bool:
        reference = self._reference
        if not reference.channel.measures or not reference.alive() or reference.falls_short():
            return False
        speed_cms = reference.channel.speed_cms
        agreeing = witnesses = higher = 0
        for probe in self._probes:
            if not probe.has_say():
                continue
            if not self._vote.conflicting(probe.vote_cms, speed_cms):
                agreeing += 1
                witnesses += probe.suspicion != JUMPED
            elif probe.vote_cms > speed_cms and not self.saw_it_jump(probe):
                higher += 1
        if self._fell:
            back = speed_cms >= self._before_fall_cms - self._limits.tolerance_cms(speed_cms)
            self._fell = not (back or agreeing)
        # A reference jammed in reads still air, and one dead probe would agree with it.
        feels_air = speed_cms >= self._limits.min_speed_cms
        return not self._fell and (witnesses >= higher or (witnesses > 0 and feels_air))
