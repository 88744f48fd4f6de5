"""The advice for one rig's probes, which share their stops."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal

from host.advice.costs import Costs
from host.advice.ground_checks import Check, GroundChecks
from host.advice.outlook import Outlook
from host.advice.process import Process
from host.advice.replacement import best_policy, costs_of_replacing
from host.advice.result import ProbeAdvice, RigAdvice
from host.wear.fleet import Life


class Adviser:
    """Serves every rig that has this many probes and flies this mission."""

    def __init__(
        self, process: Process, costs: Costs, probes: int, mission_s: float, new: Outlook
    ) -> None:
        self._new = new
        self._process, self._prices, self._mission_s = process, costs.costs, mission_s
        self._policy = best_policy(process, costs.costs, probes)
        self._checks = GroundChecks(process, costs, self._policy.cost / probes)

    def advise(self, lives: Sequence[Life], outlooks: Sequence[Outlook]) -> RigAdvice:
        replaced = self._to_replace(lives, outlooks)
        probes = []
        for life, outlook in zip(lives, outlooks, strict=True):
            shortest_s, median_s, longest_s = outlook.remaining_s
            action: Literal["keep", "replace", "inspect"]
            if life.probe in replaced:
                action, reason, check = "replace", replaced[life.probe], self._first_check
            elif life.fault:
                action, check = "inspect", self._checks.at_once()
                reason = f"{life.fault}, which is a fault and not wear; replace it if that lasts"
            else:
                action, reason = "keep", "replacing it now would not pay"
                check = self._next_check(outlook)
            probes.append(
                ProbeAdvice(
                    life.probe,
                    outlook.level,
                    outlook.level_sd,
                    median_s / 60,
                    (shortest_s / 60, longest_s / 60),
                    outlook.chance_to_last(self._mission_s),
                    action,
                    reason,
                    check,
                )
            )
        policy, mission_min = self._policy, self._mission_s / 60
        return RigAdvice(
            lives[0].rig, mission_min, policy.name, policy.limit, policy.cost, tuple(probes)
        )

    def _to_replace(self, lives: Sequence[Life], outlooks: Sequence[Outlook]) -> dict[int, str]:
        """The probes' numbers, each with its reason."""
        ranked = sorted(
            (
                (self._has_failed(life, outlook), outlook.level, life.probe, outlook)
                for life, outlook in zip(lives, outlooks, strict=True)
            ),
            reverse=True,
        )
        failed, levels, numbers, ranked_outlooks = zip(*ranked, strict=True)
        risks = [1 - outlook.chance_to_last(self._mission_s) for outlook in ranked_outlooks]
        costs = costs_of_replacing(self._process, self._prices, self._policy, levels, risks)
        least = sum(failed)
        count = min(range(least, len(costs)), key=costs.__getitem__)
        reasons = dict.fromkeys(numbers[:least], "it has worn to the failed level")
        for rank in range(least, count):
            saving = f"{costs[rank] - costs[count]:,.{_decimals(costs[rank] - costs[count])}f}"
            if rank == 0:
                reasons[numbers[rank]] = f"a stop now saves {saving} over flying on"
            elif levels[rank] >= self._policy.limit:
                reasons[numbers[rank]] = "it is past the limit too"
            else:
                others = " and the less worn" * (rank + 1 < count)
                reasons[numbers[rank]] = f"replacing it{others} at the same stop saves {saving}"
        return reasons

    def _has_failed(self, life: Life, outlook: Outlook) -> bool:
        """The board condemns a little early, within its doubt; far earlier, it saw a fault."""
        flight = life.flight
        near = outlook.level >= self._process.failed_level - flight.degraded_level / 2
        condemned = life.probe in flight.condemned and near and not life.fault
        return condemned or outlook.level >= self._process.failed_level

    def _next_check(self, outlook: Outlook) -> Check | None:
        shortest_life = outlook.remaining_s[0] / self._mission_s
        return self._checks.next_for(outlook.level, outlook.level_sd, shortest_life)

    @cached_property
    def _first_check(self) -> Check | None:
        return self._next_check(self._new)


def _decimals(amount: float) -> int:
    return 0 if amount >= 10 else 2
