"""The adaptive rule beside the true optimum, and beside fixed dates on the real firmware."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.planner import large_random_mission
from firmware_sim import fly, interpreter, load_scenario
from host.examples import examples_folder
from host.flightlog import FlightLog
from host.schedule import Mission, Plan, load_mission, plan_inspections
from host.schedule.adaptive.lattice import lattice_of
from host.schedule.common_fault import expected_costs
from host.schedule.document import board_document
from host.schedule.wear import ROUNDING

FLIGHTS = 40
# The costs of degradation and of failure, a look's wear, and the looks.
CASES = (
    (0.05, 0.1, 0.2, 4),
    (0.25, 0.5, 0.1, 8),
    (0.05, 0.1, 0.2, 12),
    (0.5, 2, 0.05, 5),
    (1, 1, 0.1, 3),
    (0.1, 1, 0.05, 10),
    (0.25, 0.5, 0.05, 20),
    (0.25, 0.5, 0, 12),
)
_DECISION = """
import json, time
from onboard.documents import Document
from onboard.monitor.schedule.rule import Rule
rule = Rule(Document(json.loads(%r)), 7)
def decide():
    for index in range(7):
        rule.set_probe(index, 200, 600)
    rule.wait(rule.steps, 20, rule.steps)
def nothing(value):
    return value
def calls():
    for index in range(100):
        nothing(index)
def least_us(job):
    least = 1 << 30
    for _ in range(500):
        began = time.ticks_us()
        for _ in range(10):
            job()
        least = min(least, time.ticks_diff(time.ticks_us(), began))
    return least / 10
took_us = least_us(decide)
print("%%.0f us, as long as %%d empty calls" %% (took_us, 100 * took_us / least_us(calls)))
"""


def optimum(mission: Mission) -> float:
    """Dynamic programming over every joint level, step and number of looks."""
    lattice = lattice_of(mission)
    assert lattice is not None
    states = np.arange(lattice.levels.shape[1])
    looking = mission.wear_per_inspection + expected_costs(mission, np.arange(mission.steps + 1.0))
    looking[mission.longest_wait + 1 :] = 1e6  # not infinity, which a chance of 0 cannot weigh
    waiting = [
        looking[n] + lattice.unseen_costs(states, np.full_like(states, n)).sum(0)
        for n in range(mission.steps + 1)
    ]
    best = np.array([0 * waiting[0], *waiting[1:]])  # by the steps that are left, with one look
    for _ in range(mission.planned_looks - 1):
        for after, later in enumerate(best[1:].copy(), 1):
            for wait in range(1, mission.steps - after + 1):
                for moves in lattice.moves:
                    later = (later.reshape(len(moves), -1).T @ moves.T).ravel()
                best[after + wait] = np.minimum(best[after + wait], waiting[wait] + later)
    return float(best[-1, 0]) + mission.takeoff_look * mission.wear_per_inspection


def cost_as_flown(flown: Mission, log: FlightLog) -> float:
    """The looks spent, and each step in which a probe was worse than the board's verdict on it.

    The verdicts count, not the dates: a level within its uncertainty of a threshold is graded
    at once, and that crossing is then never unseen.
    """
    true = np.digitize(flown.levels[:-1] + ROUNDING, [flown.degraded_level, flown.failed_level])
    known = np.tile(true[0], (flown.steps, 1))
    for event in log.events:
        if event.name == "graded":
            step = int(event.mission_s // flown.step_s)
            known[step:, event.probe - 1] = ("ok", "degraded", "failed").index(str(event.value))
    unseen = np.array([0, flown.degraded_cost, flown.failed_cost])[true[true > known]]
    in_mission = [s for s in log.samples if s.mission_s < (flown.steps + 1) * flown.step_s]
    looks = flown.look_budget - in_mission[-1].looks_left
    return flown.wear_per_inspection * looks + float(unseen.sum())


def against_the_optimum() -> None:
    paper = load_mission(examples_folder() / "empirical-mission.toml")
    for degraded, failed, wear, looks in CASES:
        costs = replace(paper, degraded_cost=degraded, failed_cost=failed)
        mission = replace(costs, wear_per_inspection=wear, look_budget=looks)
        plan, least = plan_inspections(mission, "adaptive"), optimum(mission)
        print(
            f"costs ({degraded}, {failed}), wear {wear}, {looks} looks: rule {plan.cost:.5f}, "
            f"optimum {least:.5f} (+{100 * (plan.cost / least - 1):.2f} %), "
            f"fixed dates {plan_inspections(mission).cost:.5f}; {_bytes(plan)} bytes"
        )


def with_a_longest_gap() -> None:
    paper = load_mission(examples_folder() / "empirical-mission.toml")
    dear = replace(paper, degraded_cost=0.25, failed_cost=0.5, wear_per_inspection=0.1)
    for looks, gap_min, per_hour in ((7, 20, 0), (9, 20, 0.1), (9, 35, 0.5), (13, 15, 0.1)):
        mission = replace(dear, look_budget=looks, takeoff_look=True, longest_gap_min=gap_min)
        mission = replace(mission, common_faults_per_hour=per_hour)
        plan, least = plan_inspections(mission, "adaptive"), optimum(mission)
        print(
            f"{looks} looks, gaps of {gap_min} min, {per_hour} common faults an hour: rule "
            f"{plan.cost:.5f}, optimum {least:.5f} (+{100 * (plan.cost / least - 1):.2f} %), "
            f"fixed dates {plan_inspections(mission).cost:.5f}; {_bytes(plan)} bytes"
        )


def at_full_size() -> None:
    mission, began_s = large_random_mission(), time.process_time()
    plan = plan_inspections(mission, "adaptive")
    print(
        f"500 steps, 7 probes, 20 looks: {time.process_time() - began_s:.1f} s of CPU, "
        f"rule {plan.cost:.3f} +- {plan.cost_standard_error:.3f}, "
        f"fixed dates {plan_inspections(mission).cost:.3f}; {_bytes(plan)} bytes"
    )
    if interpreter.has_micropython():
        program = _DECISION % json.dumps(board_document(plan)["rule"])
        printed = subprocess.check_output(interpreter.command(program, True), text=True)
        print(f"Its longest decision, on this computer's MicroPython: {printed.strip()}")


def through_the_firmware(flights: int) -> None:
    mission = load_mission(examples_folder() / "gamma-mission.toml")
    costs = {}
    for method in ("exact", "adaptive"):
        plan = plan_inspections(mission, method)
        costs[method] = np.array(list(_flown_costs(mission, plan, flights)))
        print(
            f"{method}: expected {plan.cost:.3f}, {flights} emulated flights {_mean(costs[method])}"
        )
    print(f"Saved on the same wear: {_mean(costs['exact'] - costs['adaptive'])}")


def _flown_costs(mission: Mission, plan: Plan, flights: int) -> Iterator[float]:
    scenario = load_scenario(examples_folder() / "random-wear.toml")
    for seed in range(flights):
        log = fly(scenario.model_copy(update={"seed": seed}), plan)
        yield cost_as_flown(mission.drawn(seed), log)


def _mean(values: np.ndarray) -> str:
    return f"{values.mean():.3f} +- {values.std(ddof=1) / np.sqrt(len(values)):.3f}"


def _bytes(plan: Plan) -> int:
    return len(json.dumps(board_document(plan), separators=(",", ":")))


if __name__ == "__main__":
    against_the_optimum()
    with_a_longest_gap()
    at_full_size()
    through_the_firmware(int(sys.argv[1]) if sys.argv[1:] else FLIGHTS)
