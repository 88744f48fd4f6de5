"""Fitting a mission's wear and costs into the board's few kilobytes and small integers."""

import base64

import numpy as np

from host.arrays import Array
from host.schedule import common_fault
from host.schedule.adaptive.rule import Rule, weighed_crossings
from host.schedule.mission import Mission
from host.schedule.wear import EmpiricalWear, steady
from onboard.monitor.schedule import rule as board

_TABLE_BYTES = 4300  # in base64 and with the rest of the plan, under 8 kB
_CHANCE_BYTES = 2700
_MOST_DISTANCES = 60
_MOST_LOOK_ROWS = 24
_MOST_NODES = 25
_WAITS_PAST_THE_GAP = 6
_COMMON_COST_BYTES = 8  # what one takes in JSON, less base64's third
_CERTAIN = 255
_RISK_HEADROOM = 16  # times the risk at take-off


def rule_without_values(mission: Mission) -> Rule:
    # The board's chances do not change with time. The rule's values and its price do follow age.
    laws = [steady(wear) for wear in mission.wear]
    models = list(dict.fromkeys(laws))
    steps, looks = mission.steps, mission.planned_looks
    waits = _waits(mission)
    rows = min(_MOST_DISTANCES, _CHANCE_BYTES // (len(models) * len(waits)))
    edges_milli, distances = _distances(mission, rows)
    chances = np.array([1 - model.below(distances, np.array(waits)).T for model in models])
    roots = np.round(_CERTAIN * np.sqrt(chances.clip(0, 1))).astype(np.uint8)
    look_rows = _ladder(looks - 1, _MOST_LOOK_ROWS, 1)
    common_costs = common_fault.expected_costs(mission, np.array(waits, dtype=float))
    room = _TABLE_BYTES - roots.size - _COMMON_COST_BYTES * int(np.count_nonzero(common_costs))
    words_a_row = room // (2 * len(look_rows))
    weight = board.MAX_WEIGHT / max(mission.degraded_cost, mission.failed_cost)
    rule = Rule(
        steps=steps,
        reserve_looks=mission.reserve_looks,
        growths_milli=tuple(
            round(min(1000 * wear.mean * steps, board.MAX_GROWTH_MILLI)) for wear in mission.wear
        ),
        waits=waits,
        edges_milli=edges_milli,
        tables=tuple(map(models.index, laws)),
        chances=base64.b64encode(roots.tobytes()).decode(),
        degraded_weight=round(weight * mission.degraded_cost),
        failed_weight=round(weight * mission.failed_cost),
        risk_shift=16,
        look_cost=0,
        looks=look_rows,
        nodes=min(steps, _MOST_NODES, (words_a_row - 1) // 3),
        values="",
    )
    # The finest units that hold the risks to come: small ones must not round to nothing.
    risk = int(weighed_crossings(rule, mission, mission.levels[:1].T)[0].max())
    of_every_crossing = mission.probes * (rule.degraded_weight + rule.failed_weight)
    common_risk = int(weight * common_costs[-1] / steps)
    largest = min(max(_RISK_HEADROOM * (risk + 1), common_risk), of_every_crossing)
    shift = 17 - (board.MAX_RISK // largest).bit_length()
    units_a_cost = weight * _CERTAIN**2 / (1 << shift) * (board.MISSION_TICKS // steps)
    look_cost = round(min(units_a_cost * mission.wear_per_inspection, board.MAX_LOOK_COST))
    common = np.round(units_a_cost * common_costs).clip(max=board.MAX_COMMON_COST)
    return rule.model_copy(
        update={
            "risk_shift": shift,
            "look_cost": look_cost,
            "common_costs": tuple(map(int, common)) if common.any() else None,
        }
    )


def _waits(mission: Mission) -> tuple[int, ...]:
    """Those past the longest gap are never chosen; they tell what the rest of the mission holds."""
    steps, longest = mission.steps, mission.longest_wait
    beyond = min(_WAITS_PAST_THE_GAP, steps - longest)
    allowed = _ladder(longest, board.MAX_WAITS - beyond, steps / mission.planned_looks / 4)
    past = _ladder(steps - longest + 1, board.MAX_WAITS - len(allowed) + 1, longest)[1:]
    return (*allowed, *(longest - 1 + wait for wait in past))


def _ladder(top: int, rungs: int, even_below: float) -> tuple[int, ...]:
    """Whole numbers up to `top`, from 1: evenly spaced at first, then in a constant ratio."""
    ladder = [1]
    while ladder[-1] < top:
        start = ladder[-1] + even_below
        ratio = ((top + even_below) / start) ** (1 / (rungs - len(ladder)))
        ladder.append(max(round(start * ratio - even_below), ladder[-1] + 1))
    return tuple(ladder)


def _distances(mission: Mission, rows: int) -> tuple[tuple[int, ...], Array]:
    """Where one row of chances ends and the next begins, and the distance that each stands for."""
    wear, top = mission.wear[0], mission.failed_level
    if isinstance(wear, EmpiricalWear) and 0.004 <= wear.unit < top:
        # Rows hold whole points of the lattice, and edges lie as far from any level as can be.
        count = int(np.ceil(top / wear.unit))
        points = np.array(_ladder(count, rows, count / 20))
        gaps = np.subtract.outer((mission.degraded_level, top), mission.levels[0]) / wear.unit
        offset = (1 - np.round(-gaps, 6) % 1).min() / 2
        edges = np.ceil(1000 * wear.unit * (points[:-1] + offset)).clip(
            max=board.MAX_DISTANCE_MILLI
        )
        return tuple(map(int, edges)), wear.unit * (np.append(0, points[:-1]) + 1 + points) / 2
    top_milli = max(round(1000 * top), 3)
    ladder = np.array(_ladder(top_milli, rows + 1, top_milli / 20)[1:])
    middles = (np.append(1, ladder[:-1]) + ladder - 1) / 2000
    return tuple(map(int, ladder[:-1])), middles
