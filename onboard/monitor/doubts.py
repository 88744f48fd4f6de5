"""What is unsettled among the fixed probes: whether it voids the airspeed, and when it is
worth a look."""

from onboard.events import EventLog
from onboard.monitor.channel import OVER_RANGE
from onboard.monitor.limits import Limits
from onboard.monitor.patience import Patience
from onboard.monitor.probe import FAILED, JUMPED, Probe
from onboard.monitor.vote import Vote

_BLIND_WAITS_MS = (0, 2500, 10_000, 30_000)
_SPLIT_WAITS_MS = (100, 1500, 5000, 30_000)
_ENVELOPE_WAITS_MS = (1000, 4000, 15_000, 60_000)
_DROPOUT_MS = 500  # most silences end sooner than the reference could come out
_AIRBORNE_MS = 3000
_RESTART_WATCH_MS = 2000
_RESTART_FALL_PERCENT = 15
_MAJORITY_TRUSTED_MS = 1200  # about the time that a look takes


class Doubts:
    def __init__(self, probes: list[Probe], vote: Vote, limits: Limits, events: EventLog) -> None:
        self._probes = probes
        self._vote = vote
        self._limits = limits
        self._events = events
        self.begin_mission()

    def begin_mission(self) -> None:
        self.majority_unsafe = False
        self._blind = Patience(_BLIND_WAITS_MS)
        self._split = Patience(_SPLIT_WAITS_MS)
        self._outside = Patience(_ENVELOPE_WAITS_MS)
        self._split_looked_at = False
        self._inside_ms = 0
        self._caller: Patience | None = None
        self._expected_cms = self._expecting_ms = 0
        self._fell_unseen = False

    def expect(self, speed_cms: int) -> None:
        """After a restart: ice may have come meanwhile, if the speed is well below this one."""
        if speed_cms >= self._limits.min_speed_cms:
            self._expected_cms = speed_cms * (100 - _RESTART_FALL_PERCENT) // 100
            self._expecting_ms = _RESTART_WATCH_MS

    def update(self, elapsed_ms: int) -> None:
        vote = self._vote
        self._blind.update(not vote.voters, elapsed_ms)
        self._split.update(vote.split, elapsed_ms)
        self._split_looked_at = self._split_looked_at and vote.split
        self._watch_envelope(elapsed_ms)
        if self._expecting_ms > 0 and vote.voters:
            self._expecting_ms -= elapsed_ms
            self._fell_unseen = self._fell_unseen or vote.speed_cms < self._expected_cms
        self.majority_unsafe = False
        for probe in self._probes:
            dissents = bool(probe.suspicion and vote.voters) and probe.has_say()
            dissents = dissents and vote.dissents(probe)
            probe.dissent.update(dissents, elapsed_ms)
            if dissents and not probe.outvoted and probe.dissent.lasted_ms > _MAJORITY_TRUSTED_MS:
                self.majority_unsafe |= probe.contested or not probe.looked_at

    def reason_to_look(self, last_look: bool) -> str:
        if self._blind.run_out(last_look) and self._blindness_is_curable():
            return self._called_by(self._blind, "no_probe")
        if self._split.run_out(last_look) and not self._split_looked_at:
            return self._called_by(self._split, "disagreement")
        for probe in self._probes:
            if not probe.looked_at and probe.dissent.run_out(last_look):
                return self._called_by(probe.dissent, "disagreement")
        if self._outside.run_out(last_look):
            return self._called_by(self._outside, "envelope")
        return "restart" if self._fell_unseen else ""

    def looked(self, found_something: bool, reference_cms: int | None) -> None:
        """`reference_cms` is what the reference read, if it read anything."""
        if self._caller is not None and not found_something:
            self._caller.cried_wolf()
        self._caller = None
        self._fell_unseen, self._expecting_ms = False, 0
        self._split_looked_at = self._vote.split
        if self._outside.lasted_ms:
            self._inside_ms = 0
        for probe in self._probes:
            if probe.dissent.lasted_ms:
                probe.looked_at = True
                # Faults that strike several probes alike lower their pressure, so a dissenter
                # that reads higher, or that the reference backs, may be the one that is right.
                # One that was seen to fall away from the others is not.
                probe.contested = probe.vote_cms > self._vote.centre_cms or (
                    probe.suspicion != JUMPED
                    and reference_cms is not None
                    and reference_cms >= self._limits.min_speed_cms
                    and not self._limits.differ(probe.vote_cms, reference_cms)
                )

    def _called_by(self, caller: Patience, reason: str) -> str:
        self._caller = caller
        return reason

    def _blindness_is_curable(self) -> bool:
        silent = True
        for probe in self._probes:
            recovering = probe.has_say() and not probe.needs_witness()
            if recovering or probe.channel.symptom == OVER_RANGE:
                return False
            silent = silent and not (probe.channel.measures and probe.grade != FAILED)
        return not silent or self._blind.lasted_ms > _DROPOUT_MS

    def _watch_envelope(self, elapsed_ms: int) -> None:
        """Ice that is slow enough to pass for flight ends below the envelope; so does a landing."""
        limits, vote = self._limits, self._vote
        outside = False
        if vote.voters:
            if limits.min_speed_cms <= vote.speed_cms <= limits.max_speed_cms:
                self._inside_ms = min(self._inside_ms + elapsed_ms, _AIRBORNE_MS)
            elif self._inside_ms == _AIRBORNE_MS:
                outside = True
            else:
                self._inside_ms = 0
        if outside and not self._outside.lasted_ms:
            self._events.record("left_envelope", 0, vote.speed_cms)
        self._outside.update(outside, elapsed_ms)
