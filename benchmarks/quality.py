"""The four policies of the inspection quality model, beside a solve at the corners alone.

The paper reports 27,440 s for the same four on a laptop.
"""

import time
import tracemalloc
from collections.abc import Sequence

from host.examples import examples_folder
from host.maintenance.quality import QualityModel, load_quality, optimise_policies, simulate_policy
from host.maintenance.quality.bracket import Bracket
from host.maintenance.quality.chain import Discretisation
from host.maintenance.quality.policy import rule_of

PAPER_PERIODS = range(1, 16)


def solve(label: str, model: QualityModel, periods: Sequence[float] | None = None) -> None:
    began_s, began_cpu_s = time.perf_counter(), time.process_time()
    policies = optimise_policies(model, periods=periods)
    took_s, cpu_s = time.perf_counter() - began_s, time.process_time() - began_cpu_s
    tracemalloc.start()  # in a run of its own, since tracing is slow
    optimise_policies(model, periods=periods)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(f"{label}: {took_s:.2f} s ({cpu_s:.2f} s of CPU), {peak_bytes / 1e6:.0f} MB allocated")
    for name, policy in policies.items():
        print(
            f"  {name}: period {policy.period:g}, cost {policy.cost:.2f},"
            f" bound {policy.lower_bound:.2f}, gap {100 * policy.gap:.3f} %"
        )
    simulated = simulate_policy(policies["P"]).cost
    print(f"  P on the continuous process: {simulated:.2f}")


def corners_only(model: QualityModel) -> None:
    """The fast informed bound, and the policy that its beliefs give."""
    began_cpu_s = time.process_time()
    bracket = Bracket(Discretisation(model).chain(1), rule_of(model, None, None))
    while bracket.rounds < 2:
        bracket.refine()
    print(
        f"Baseline, P at period 1 from the corners alone: {time.process_time() - began_cpu_s:.2f} s"
        f" of CPU, cost {bracket.cost:.2f}, bound {bracket.lower_bound:.2f},"
        f" gap {100 * (1 - bracket.lower_bound / bracket.cost):.3f} %"
    )


def main() -> None:
    model = load_quality(examples_folder() / "quality.toml")
    solve("The paper's case, periods 1 to 15", model, PAPER_PERIODS)
    corners_only(model)
    for states in (10, 20):
        solve(f"{states} states, every period", model.model_copy(update={"states": states}))


if __name__ == "__main__":
    main()
