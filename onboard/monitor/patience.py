"""How long a symptom must last before it is worth the reference's wear."""

from onboard.units import later_ms

_FORGIVEN_AFTER_MS = 600_000


class Patience:
    """Each look that found nothing moves one rung up a ladder of waits; quiet moves down."""

    def __init__(self, waits_ms: tuple[int, ...]) -> None:
        self.rung = 0
        self.lasted_ms = 0
        self._waits_ms = waits_ms
        self._quiet_ms = 0

    def update(self, present: bool, elapsed_ms: int) -> None:
        if present:
            self.lasted_ms = later_ms(self.lasted_ms, elapsed_ms)
            self._quiet_ms = 0
            return
        self.lasted_ms = 0
        if self.rung:
            self._quiet_ms += elapsed_ms
            if self._quiet_ms >= _FORGIVEN_AFTER_MS:
                self._quiet_ms = 0
                self.rung -= 1

    def run_out(self, last_look: bool) -> bool:
        """A symptom that has cried wolf gets the last look only after the longest wait."""
        rung = -1 if last_look and self.rung else self.rung
        return self.lasted_ms > self._waits_ms[rung]

    def cried_wolf(self) -> None:
        self.rung = min(self.rung + 1, len(self._waits_ms) - 1)
