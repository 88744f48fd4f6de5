"""What following the advice costs, beside the best fixed replacement level.

`python -m benchmarks.replacing [FLEETS]`

Each fleet's wear is fitted once, to ten earlier probes. Then a rig of three flies on, and after
each mission the advice is taken from the looks at its probes. All policies meet the same probes.
"""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from benchmarks.fit import as_data
from benchmarks.fleets import DEGRADED, FAILED, Fleet
from host.advice import Costs, load_costs
from host.advice.draws import Draws
from host.advice.evidence import gauge_of
from host.advice.histories import NEW_PROBE, History, RigHistory
from host.advice.outlook import outlooks
from host.advice.rig import Adviser
from host.arrays import Array
from host.examples import examples_folder
from host.wear import fit_wear
from host.wear.series import Series

FLEET = Fleet(spread=0.4, noise=0.02)
PROBES, MISSIONS, LOOKS = 3, 30, 3  # looks in a mission, 1 apart
TIMES = np.arange(MISSIONS * LOOKS + 1.0)
LEVELS = np.arange(0.3, 0.7, 0.02)


@dataclass
class Probe:
    pace: float
    levels: Array
    read: Array
    risks: list[float]  # of failing in each mission


Fitted = Sequence[tuple[Probe, int]]  # with the looks that each has had
Policy = Callable[[Fitted], list[int]]


def spares(random: np.random.Generator) -> list[Probe]:
    probes = []
    for pace in FLEET.paces(random, MISSIONS + 1):
        levels, read = FLEET.path(random, TIMES, pace)
        starts = levels[::LOOKS][levels[::LOOKS] < FAILED]
        risks = [1 - FLEET.chance_to_last(pace, level, 0, LOOKS) for level in starts]
        probes.append(Probe(pace, levels, read, risks))
    return probes


def mission_cost(policy: Policy, shelves: Sequence[list[Probe]], costs: Costs) -> float:
    """A failure is known at once. It is charged by its chance, which spares a draw's luck."""
    prices, spent = costs.costs, 0.0
    taken, looks = [0] * PROBES, [0] * PROBES
    for _ in range(MISSIONS):
        probes = [shelf[index] for shelf, index in zip(shelves, taken, strict=True)]
        spent += prices.surcharge * sum(
            p.risks[n // LOOKS] for p, n in zip(probes, looks, strict=True)
        )
        looks = [count + LOOKS for count in looks]
        replaced = policy(list(zip(probes, looks, strict=True)))
        spent += prices.stop * bool(replaced) + prices.preventive * len(replaced)
        for place in replaced:
            taken[place], looks[place] = taken[place] + 1, 0
    return spent / MISSIONS


def readings(fitted: Fitted) -> list[float]:
    return [np.inf if probe.levels[n] >= FAILED else probe.read[n] for probe, n in fitted]


def fixed(level: float, along: float, fitted: Fitted) -> list[int]:
    """Stops when a probe reads `level`, and then replaces those that read `along` or more."""
    read = readings(fitted)
    return [i for i, each in enumerate(read) if each >= along] if max(read) >= level else []


def advised(random: np.random.Generator, costs: Costs) -> Policy:
    earlier = FLEET.draw(random)[0]
    fit = fit_wear(as_data(earlier))
    draws, gauge = Draws.of(fit), gauge_of(earlier, fit)
    adviser = Adviser(draws, costs, RigHistory("", (NEW_PROBE,) * PROBES, LOOKS, DEGRADED, FAILED))

    def policy(fitted: Fitted) -> list[int]:
        histories = []
        for (probe, n), read in zip(fitted, readings(fitted), strict=True):
            series = Series("", TIMES[: n + 1], probe.read[: n + 1], exact_start=True)
            histories.append(
                History("", series, n, check=(2 * FAILED, 0) if read == np.inf else None)
            )
        return list(adviser.to_replace(histories, outlooks(histories, draws, gauge, FAILED)))

    return policy


def main() -> None:
    fleets, costs = (
        int(sys.argv[1]) if sys.argv[1:] else 200,
        load_costs(examples_folder() / "costs.toml"),
    )
    rivals: dict[str, list[tuple[float, float]]] = {
        "one fixed level": [(level, level) for level in LEVELS],
        "one fixed level, replacing all at each stop": [(level, -1) for level in LEVELS],
        "two fixed levels": [
            (level, along) for level in LEVELS[7:] for along in LEVELS[:12] - 0.14
        ],
    }
    pairs = sorted({pair for group in rivals.values() for pair in group})
    ours, theirs = [], []
    for seed in range(fleets):
        random = np.random.default_rng(seed)
        shelves = [spares(random) for _ in range(PROBES)]
        ours.append(mission_cost(advised(random, costs), shelves, costs))
        theirs.append([mission_cost(partial(fixed, *pair), shelves, costs) for pair in pairs])
    print(f"Following the advice costs {np.mean(ours):.1f} a mission")
    spent = dict(zip(pairs, np.transpose(theirs), strict=True))
    for title, group in rivals.items():
        best = min(group, key=lambda pair: spent[pair].mean())
        error = np.std(spent[best] - ours) / fleets**0.5
        print(
            f"The best of {title}, chosen afterwards ({best[0]:.2f}): {spent[best].mean():.1f}; "
            f"the difference has a standard error of {error:.1f}"
        )


if __name__ == "__main__":
    main()
