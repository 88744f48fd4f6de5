"""The limit on the time between looks: what it asks of a plan, and the warning without one."""

import math
from collections.abc import Sequence
from itertools import pairwise

from host.errors import InputError
from host.schedule.mission import Mission
from host.schedule.plan import Plan
from host.schedule.wear import ROUNDING
from onboard.monitor.schedule.plan import MAX_DATES

USUAL_GAP_MIN = 5.0  # of a plan made without a mission file; a longer gap draws a warning


def fewest_dates(mission: Mission, whole_steps: bool) -> int:
    """That keep to the longest gap. Refuses a mission that cannot afford them."""
    if mission.longest_gap_min is None:
        return 1
    place = f"{mission.files[0]}: " if mission.files else ""
    place += f"reference.longest_gap_min: gaps of {mission.longest_gap_min:g} min"
    if mission.duration_min > MAX_DATES * mission.longest_gap_min:
        raise InputError(
            f"{place} take more than the {MAX_DATES} looks that the board holds; "
            f"raise it to at least {mission.duration_min / MAX_DATES:g}"
        )
    evenly = max(math.ceil(mission.duration_min / mission.longest_gap_min - ROUNDING), 1)
    if evenly > mission.inspection_budget:
        raise InputError(f"{place} {_shortfall(mission, evenly)}")
    if not whole_steps:
        return evenly
    if not mission.longest_wait:
        raise InputError(
            f"{place} are shorter than a step, {mission.step_s / 60:g} min; "
            f"raise mission.steps to at least {evenly}, or use `--method periodic`"
        )
    fewest = math.ceil(mission.steps / mission.longest_wait)
    if fewest > mission.inspection_budget:
        raise InputError(
            f"{place}, on whole steps, {_shortfall(mission, fewest)}, or use `--method periodic`"
        )
    return fewest


def _shortfall(mission: Mission, dates: int) -> str:
    looks, reserve = dates + mission.takeoff_look, mission.reserve_looks
    return (
        f"take {looks} looks"
        + (" with the one at take-off" if mission.takeoff_look else "")
        + f", and the wear limit allows {mission.look_budget - reserve}"
        + (f" beside the {reserve} in reserve" if reserve else "")
        + f"; raise `wear_limit` to {(looks + reserve) * mission.wear_per_inspection:g}"
        + (", keep fewer in reserve" if reserve else "")
        + ", or allow longer gaps"
    )


def require_short_gaps(mission: Mission, dates: Sequence[float]) -> None:
    for before, date in pairwise([0, *dates]):
        gap_min = (date - before) * mission.step_s / 60
        if gap_min > (mission.longest_gap_min or math.inf) * (1 + ROUNDING):
            raise InputError(
                f"the given looks: from step {before:g} to {date:g} is {gap_min:g} min, and "
                f"`longest_gap_min` is {mission.longest_gap_min:g}; add a look between them"
            )


def gap_warnings(mission: Mission, plan: Plan) -> list[str]:
    """Wear alone asks for few looks, and late ones. A limit that the mission sets is not judged."""
    gap_min = plan.longest_gap_s / 60
    if plan.limits_gaps or (gap_min <= USUAL_GAP_MIN + ROUNDING and plan.looks > 1):
        return []
    keys = "`longest_gap_min`" if mission.takeoff_look else "`takeoff_look` and `longest_gap_min`"
    return [
        f"the longest gap without a look is {gap_min:g} min. Slow ice or a blockage on all probes "
        f"can go unseen for that long; set {keys} under [reference]."
    ]
