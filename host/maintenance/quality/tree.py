"""A policy as a decision tree."""

from functools import cache
from itertools import groupby

from host.errors import InputError
from host.maintenance.quality.plans import REPLACE
from host.maintenance.quality.policy import Policy

_MAX_LINES = 20_000
_MAX_DEPTH = 100


def decision_tree(policy: Policy, depth: int = 2) -> str:
    """The first `depth` checks of the unit fitted at time 0. Readings that act alike are merged."""
    if not 1 <= depth <= _MAX_DEPTH:
        raise InputError(f"depth {depth}: give a number of checks from 1 to {_MAX_DEPTH}")
    model, plan = policy.model, policy._plans[0]

    @cache
    def lines(check: int, row: int) -> tuple[str, ...]:
        if check == len(plan):
            return ("run to the horizon with no check",)
        quality, *following = plan[check][row - 1].tolist()
        age = model.time_at((check + 1) * policy._period_steps)
        found = [f"at age {age:g}, check with quality {quality}"]
        if check == depth:
            return tuple(found)
        outcomes = [("replace",) if r == REPLACE else _kept(lines(check + 1, r)) for r in following]
        last = 0
        for (first_line, *rest), group in groupby(outcomes):
            first, last = last + 1, last + len(list(group))
            branch, stem = ("`- ", "   ") if last == len(outcomes) else ("|- ", "|  ")
            found.append(f"{branch}{_readings(policy, first, last)}: {first_line}")
            found += [stem + line for line in rest]
        if len(found) > _MAX_LINES:
            raise InputError(f"depth {depth}: the tree has over {_MAX_LINES:,} lines; ask for less")
        return tuple(found)

    return "New unit: " + "\n".join(lines(0, 1))


def _kept(lines: tuple[str, ...]) -> tuple[str, ...]:
    return (f"keep; {lines[0]}", *lines[1:])


def _readings(policy: Policy, first: int, last: int) -> str:
    width, is_top = policy.model.state_width, last > policy.model.states
    low, high = f"{(first - 1) * width:.4g}", f"{last * width:.4g}"
    if first == 1 and is_top:
        return "any reading"
    states = f"{first}" if first == last else f"{first}-{last}"
    levels = f"under {high}" if first == 1 else f"{low} or more" if is_top else f"{low} to {high}"
    return f"reads {states} ({levels})"
