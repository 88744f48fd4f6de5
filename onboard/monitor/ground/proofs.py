"""What each look teaches the wind, and when the wind calls for one."""

from onboard.monitor import calls
from onboard.monitor.ground import tuning
from onboard.monitor.ground.density import Density
from onboard.monitor.ground.dips import Dips
from onboard.monitor.ground.estimate import Estimate
from onboard.monitor.ground.wind import UNIT_CMS
from onboard.monitor.last_beat import LastBeat
from onboard.monitor.tables import DIP, GROUND_SPEED, WIND
from onboard.units import later_ms


class Proofs:
    def __init__(self, estimate: Estimate, dips: Dips, density: Density, last: LastBeat) -> None:
        self._estimate = estimate
        self._dips = dips
        self._density = density
        self._last = last
        self.restart(False)

    def restart(self, wind_proven: bool) -> None:
        self.wind_proven = wind_proven  # since the first turn
        self.objected_ms = 0  # with no look under way
        self._answered_cms = 0  # the gap when a look last failed to settle it
        self._waiting_ms = 0  # after needless looks
        self._were_lost = False

    def heed(self, reference_cms: int, flying: bool) -> None:
        """Once a beat. `flying`: the reference was believed, in air that fast."""
        last, estimate, dips = self._last, self._estimate, self._dips
        handed_over = last.probes_lost != self._were_lost
        self._were_lost = last.probes_lost
        if handed_over or (last.ended == DIP and flying and (last.heated or last.agreeing)):
            dips.thaw()
            if flying and not (handed_over and last.probes_lost and last.weathered_ms):
                dips.teach(reference_cms)
            elif flying:  # it has been in ice before, or leaks
                dips.take(reference_cms)
            if not last.probes_lost:
                dips.forget()
        elif last.ended == DIP and flying:
            dips.take(reference_cms)
        elif last.ended == DIP:
            dips.refuse()
        elif last.probes_lost:
            if last.backed and estimate.objecting:
                estimate.prove(False)
        elif last.ended and last.believed:
            self._heed_proof(reference_cms, flying)
        if last.ended and estimate.objecting:
            self._answered_cms = abs(estimate.gap_cms(1))

    def close_second(self, flown_ms: int) -> None:
        """If no look comes, the take-off and the first turn must do without."""
        estimate = self._estimate
        overdue = not self.wind_proven and estimate.turn.turned_s > 3 * tuning.SETTLING_S
        self.wind_proven = self.wind_proven or overdue
        first = not estimate.is_proven and flown_ms > 1000 * tuning.SETTLING_S
        if first or (overdue and not (estimate.objecting or self._last.probes_lost)):
            estimate.prove(True)

    def call(self, elapsed_ms: int) -> int:
        """Once a beat, in flight."""
        estimate, last = self._estimate, self._last
        self._waiting_ms = max(self._waiting_ms - elapsed_ms, 0)
        turned_s = 0 if self.wind_proven else estimate.turn.turned_s
        if not (estimate.objecting and last.armed):
            self.objected_ms = self._answered_cms = 0
            return calls.WIND_DUE if turned_s == tuning.SETTLING_S + 1 else 0
        if not last.look:
            self.objected_ms = later_ms(self.objected_ms, elapsed_ms)
        if self.objected_ms > tuning.TRIAL_MS and not estimate.on_trial:
            estimate.try_wind()
        grown = 2 * abs(estimate.gap_cms(1)) >= 3 * self._answered_cms
        if self._waiting_ms or last.probes_lost or not grown:
            return 0
        return calls.GROUND_CALLS | (calls.WIND_DUE if turned_s else 0)

    def _heed_proof(self, reference_cms: int, flying: bool) -> None:
        """A look has ended with the reference believed, and some probe right."""
        last, estimate, density = self._last, self._estimate, self._density
        if last.ended == WIND or estimate.turn.turned_s > tuning.SETTLING_S:
            self.wind_proven = True
        if flying and estimate.implied_cms - reference_cms > tuning.NO_WIND_CMS:
            share_x4096 = (reference_cms << 12) // estimate.implied_cms
            density.refute(density.root_x4096 * share_x4096 >> 12)
            estimate.restart(0, 0, UNIT_CMS, 2 * tuning.FIRST_WIND_CMS)
            estimate.take(estimate.velocity_cms, share_x4096)
        if flying and not last.outvoted and (last.found_something or not estimate.is_proven):
            estimate.teach(reference_cms)
        elif flying or estimate.objecting:
            ladder = estimate.residual.ladder
            if last.ended == GROUND_SPEED and estimate.live_doubt_cms < tuning.MOST_DOUBT_CMS:
                ladder.climb()
                self._waiting_ms = tuning.NEEDLESS_WAITS_MS[ladder.rung]
            estimate.prove(True)
