"""The best period, quality and threshold of each policy, by branch and bound."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from host.errors import InputError
from host.maintenance.quality.bracket import Bracket
from host.maintenance.quality.chain import Chain, Discretisation
from host.maintenance.quality.model import QualityModel
from host.maintenance.quality.policy import NAMES, Policy, rule_of
from host.progress import progress

ACCEPTED_GAP = 0.003
_FINE_GAP = 0.0005
_FINE_EFFORT = 5.0  # see Bracket.next_effort
_MAX_EFFORT = 60.0
_MAX_TABLE_ENTRIES = 2e7
_SPECIAL_CASES = {"P": ("P1", "P2", "P3"), "P1": (), "P2": ("P1",), "P3": ("P1",)}


@progress("Solving the policies")
def optimise_policies(
    model: QualityModel,
    *,
    periods: Sequence[float] | None = None,
    quality: int | None = None,
    threshold: int | None = None,
    gap: float | None = None,
    names: Sequence[str] = NAMES,
) -> dict[str, Policy]:
    """The best of each policy in `names`.

    P1 fixes the quality and the replacement threshold, P2 the threshold, P3 the quality, and P
    neither. The search covers every period up to the horizon, the best and the worst quality,
    and every threshold; `periods`, `quality` and `threshold` narrow it. It aims at a `gap` of
    0.003, and of 0.0005 while that is cheap. Its effort is capped, so read `Policy.gap`.
    """
    names = [names] if isinstance(names, str) else names
    _check(model, quality, threshold, gap, names)
    chains = _chains(model, periods)
    qualities = [quality] if quality else sorted({1, len(model.inspection.sigmas)})[::-1]
    thresholds = [threshold] if threshold else range(1, model.states + 1)
    free = [Bracket(chain, rule_of(model, None, None)) for chain in chains]
    for bracket in free:
        bracket.refine()
    found = {}
    for name in filter(names.__contains__, NAMES):
        fixed_quality, fixed_threshold = name in ("P1", "P3"), name in ("P1", "P2")
        settings = product(
            free, qualities if fixed_quality else [None], thresholds if fixed_threshold else [None]
        )
        # No rule does better than the free one, so its bound serves for a start.
        brackets = [
            b if name == "P" else Bracket(b.chain, rule_of(model, q, m), b.lower_bound)
            for b, q, m in settings
        ]
        best = _search(brackets, 1e-8 if name == "P1" else gap)
        found[name] = Policy(
            name,
            model,
            model.time_at(best.chain.period_steps),
            best.rule.qualities[0] if fixed_quality else None,
            best.rule.threshold,
            best.cost,
            min(best.cost, *(bracket.lower_bound for bracket in brackets)),
            tuple(best.plans),
        )
    return {name: _with_special_cases(policy, found) for name, policy in found.items()}


def _search(brackets: list[Bracket], gap: float | None) -> Bracket:
    best, effort = brackets[0], 0.0
    while True:
        aim = gap or (_FINE_GAP if effort < _FINE_EFFORT else ACCEPTED_GAP)
        brackets = [b for b in brackets if b.lower_bound < best.cost * (1 - aim)]
        if best.cost < math.inf:
            brackets = [
                b for b in brackets if b.rounds == 0 or effort + b.next_effort < _MAX_EFFORT
            ]
        if not brackets:
            return best
        # Every promising setting gets a price before any gets a second, dearer round.
        if unpriced := [b for b in brackets if b.cost == math.inf]:
            chosen = min(unpriced, key=lambda b: b.lower_bound)
        else:
            chosen = min(brackets, key=lambda b: b.next_effort)
        effort += chosen.next_effort if chosen.rounds else 0
        chosen.refine()
        if chosen.cost < best.cost:
            best = chosen


def _with_special_cases(policy: Policy, found: dict[str, Policy]) -> Policy:
    """Within the gap, a narrower policy can come out ahead; it is then the answer here too."""
    rivals = [found[name] for name in _SPECIAL_CASES[policy.name] if name in found]
    best = min([policy, *rivals], key=lambda rival: rival.cost)
    return replace(
        best,
        name=policy.name,
        quality=policy.quality and best.quality,
        threshold=policy.threshold and best.threshold,
        lower_bound=min(policy.lower_bound, best.cost),
    )


def _chains(model: QualityModel, periods: Sequence[float] | None) -> list[Chain]:
    steps = set(range(1, model.steps + 1))
    if periods is not None:
        steps = {model.period_steps(period) for period in periods}
    if not steps:
        raise InputError("`periods` is empty; give at least one, or leave it out")
    tables = Discretisation(model)
    shortest = tables.chain(min(steps))
    entries = shortest.decisions * shortest.checks * model.states**2
    if entries > _MAX_TABLE_ENTRIES:
        raise InputError(
            f"{shortest.decisions} decisions, {shortest.checks} checks in a unit's life and"
            f" {model.states} `states` are too many together; raise `time_step` or lower `states`"
        )
    return [shortest, *map(tables.chain, sorted(steps)[1:])]


def _check(
    model: QualityModel,
    quality: int | None,
    threshold: int | None,
    gap: float | None,
    names: Sequence[str],
) -> None:
    model.check_choices(quality, threshold)
    if gap is not None and not 0 < gap < 1:
        raise InputError(f"gap {gap:g}: give a share above 0 and below 1, as 0.003 for 0.3 %")
    if not names or not set(names) <= set(NAMES):
        raise InputError(f"policy {' '.join(names)!r:.60}: choose among {', '.join(NAMES)}")
