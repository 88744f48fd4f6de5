"""The exact planner beside the periodic search and a simulation, and our GA beside PyGAD."""

import statistics
import time
import tracemalloc
from typing import Any

import numpy as np

from host.examples import examples_folder
from host.schedule import GeneticSettings, Mission, assess_plan, load_mission, plan_inspections
from host.schedule.cost import interval_costs
from host.schedule.flights import simulated_terms
from host.schedule.wear import EmpiricalWear, GammaWear, Wear

SEEDS = range(5)


def large_mission() -> None:
    levels = np.random.default_rng(0).exponential(0.001, (1001, 7)).cumsum(axis=0)
    mission = Mission(100, 0.3, 0.7, 0.05, 0.1, 0.001, 50, levels)
    for method in ("exact", "periodic"):
        tracemalloc.start()
        began_s = time.perf_counter()
        cost = plan_inspections(mission, method).cost
        took_s, peak_bytes = time.perf_counter() - began_s, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"{method}: {took_s:.3f} s, {peak_bytes / 1e6:.0f} MB allocated, cost {cost:g}")


def large_random_mission(wear: tuple[Wear, ...] = ()) -> Mission:
    """500 steps, 7 probes and 20 looks. By default each probe has its own gamma process."""
    wear = wear or tuple(GammaWear(0.06 + 0.01 * n, 40 + 5 * n) for n in range(7))
    levels = np.linspace(0, 0.2, 7) + np.outer(np.arange(501), [each.mean for each in wear])
    return Mission(100, 0.3, 0.7, 0.05, 0.1, 0.1, 20, levels, wear)


def expected_cost() -> None:
    rng = np.random.default_rng(0)
    table = EmpiricalWear(rng.exponential(0.0015, 3500), 0.7, 500)
    for name, wear in (("gamma", ()), ("empirical, off any lattice", (table,) * 7)):
        mission, began_s = large_random_mission(wear), time.process_time()
        plan = plan_inspections(mission)
        planned_s = time.process_time()
        assess_plan(mission, plan)
        assessed_s = time.process_time()
        costs = simulated_terms(mission, plan.inspections, 10_000, rng).sum(axis=0)
        print(
            f"{name}: planned in {planned_s - began_s:.2f} s of CPU, assessed in "
            f"{assessed_s - planned_s:.2f} s, cost {plan.cost:.3f}; simulating that one plan takes "
            f"{time.process_time() - assessed_s:.2f} s for {costs.mean():.3f} "
            f"+- {costs.std() / 100:.3f}"
        )


def ours(mission: Mission, seed: int) -> float:
    return plan_inspections(mission, "ga", seed).cost


def with_pygad(mission: Mission, seed: int) -> float:
    """The same operators and table of costs; too many looks are penalised."""
    import pygad

    settings, costs = GeneticSettings(), interval_costs(mission).tolist()

    def fitness(_ga: Any, bits: Any, _index: int) -> float:
        dates = [step for step, bit in enumerate(bits.tolist(), 1) if bit] + [mission.steps]
        cost = sum(costs[before][date] for before, date in zip([0, *dates], dates, strict=False))
        return -float(cost + 10 * max(len(dates) - mission.look_budget, 0))

    ga = pygad.GA(
        num_generations=settings.generations,
        num_parents_mating=settings.population,
        sol_per_pop=settings.population,
        num_genes=mission.steps - 1,
        gene_space=[0, 1],
        gene_type=int,
        fitness_func=fitness,
        parent_selection_type="tournament",
        K_tournament=settings.tournament,
        crossover_type="single_point",
        crossover_probability=settings.crossover,
        mutation_probability=settings.mutation,
        random_seed=seed,
        suppress_warnings=True,
    )
    ga.run()
    return -float(ga.best_solution()[1])


def main() -> None:
    large_mission()
    expected_cost()
    mission = load_mission(examples_folder() / "mission.toml")
    for solve in (ours, with_pygad):
        began_s = time.perf_counter()
        mean_cost = statistics.mean(solve(mission, seed) for seed in SEEDS)
        took_s = (time.perf_counter() - began_s) / len(SEEDS)
        print(f"GA, {solve.__name__}: {took_s:.3f} s a run, mean cost {mean_cost:.3f}")
    hits = sum(abs(ours(mission, seed) - 1.05) < 1e-9 for seed in range(100))
    print(f"GA, ours: the optimum on {hits} of 100 seeds")


if __name__ == "__main__":
    main()
