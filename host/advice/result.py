"""The advice."""

from dataclasses import dataclass, field
from typing import Literal

from host.advice.ground_checks import Check
from host.wear import WearFit

MODELS = {
    "level": "the looks in the logs, filtered with the fitted gamma process",
    "life": "first passage of the gamma process, over the doubt in the fit and in the level",
    "action": "maintenance limits (Chu, Proth and Wolff), priced with the gamma process",
    "check_due": "availability calendar (Chouikhi, Khatab and Rezg), with costs for downtimes",
    "check_quality": "inspection quality, policy P (Nguyen and others)",
}


@dataclass(frozen=True)
class ProbeAdvice:
    """Level, life and chance are of the probe now fitted; `check` is of the one after `action`."""

    probe: int
    level: float
    level_sd: float
    life_min: float  # the median flying time until the failed level
    life_interval_min: tuple[float, float]  # 95 %
    chance_to_last: float  # through the next mission
    action: Literal["keep", "replace", "inspect"]  # inspect: it had a sudden fault
    reason: str
    check: Check | None  # None if no ground check would pay


@dataclass(frozen=True)
class RigAdvice:
    rig: str  # the board's id; for an emulated flight, the name of its first log
    mission_min: float
    policy: str  # classical renews each probe on its own; predictive, all at once
    limit: float  # the level from which that policy replaces
    cost_per_mission: float  # of that policy, in the long run
    probes: tuple[ProbeAdvice, ...]


@dataclass(frozen=True)
class Advice:
    rigs: tuple[RigAdvice, ...]
    wear: WearFit
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    models: dict[str, str] = field(default_factory=MODELS.copy)  # behind each answer
