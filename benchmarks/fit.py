"""How often the steady model's 95 % intervals hold the truth, beside a fit that ignores noise.

`python -m benchmarks.fit [DATA_SETS]`
"""

import math
import sys
import time
from collections import Counter
from dataclasses import dataclass

import numpy as np

from host.wear import WearData, WearFit, fit_wear
from host.wear.series import Series

RATE = 20.0


@dataclass(frozen=True)
class Case:
    units: int
    intervals: int  # for each unit, irregular and 1 long on average
    shape: float
    noise_share: float  # of the standard deviation of one rise
    rounding: float = 0
    magnitudes: bool = False

    @property
    def truth(self) -> dict[str, float]:
        noise = math.hypot(self.noise_share * self.shape**0.5 / RATE, self.rounding / 12**0.5)
        return {"mean": self.shape / RATE, "shape": self.shape, "rate": RATE, "noise": noise}

    def draw(self, random: np.random.Generator) -> list[Series]:
        series = []
        for unit in range(self.units):
            durations = random.uniform(0.4, 1.6, self.intervals)
            start = 0 if self.magnitudes else random.uniform(0, 0.2)
            levels = np.cumsum([start, *random.gamma(self.shape * durations, 1 / RATE)])
            levels += random.normal(0, self.noise_share * self.shape**0.5 / RATE, len(levels))
            if self.rounding:
                levels = np.rint(levels / self.rounding) * self.rounding
            if self.magnitudes:
                levels = np.abs([0, *levels[1:]])
            times = np.cumsum([0, *durations])
            series.append(Series(str(unit), times, levels, self.magnitudes, self.magnitudes))
        return series


CASES = {
    "noise half a rise's scatter": Case(10, 15, 2, 0.5),
    "noise twice the scatter": Case(10, 15, 2, 2),
    "rare jumps": Case(10, 15, 0.2, 0.2),
    "noise hidden in rising readings": Case(8, 10, 8, 0.35),
    "coarse rounding": Case(10, 15, 1, 0, rounding=0.05),
    "magnitudes, as in logs": Case(9, 8, 0.7, 0.7, magnitudes=True),
    "one flight": Case(3, 6, 1.5, 0.5),
    "no noise": Case(10, 15, 2, 0),
}


def as_data(series: list[Series]) -> WearData:
    return WearData("simulated", series, "s", "s", [], None)


def holds(interval: tuple[float, float | None], truth: float) -> bool:
    return interval[0] * (1 - 1e-9) <= truth <= (interval[1] or math.inf) * (1 + 1e-9)


def covered(case: Case, fit: WearFit) -> list[str]:
    truths = case.truth.items()
    return [name for name, truth in truths if holds(getattr(fit, f"{name}_interval"), truth)]


def ignoring_noise(series: list[Series]) -> WearFit:
    """The usual shortcut: drop each reading that does not exceed all before it."""
    rising = []
    for unit in series:
        kept = np.diff(np.maximum.accumulate(unit.levels), prepend=-np.inf) > 0
        rising.append(Series(unit.name, unit.times[kept], unit.levels[kept]))
    return fit_wear(as_data(rising), noise=0, model="steady")


def main() -> None:
    data_sets = int(sys.argv[1]) if sys.argv[1:] else 300
    print(f"Coverage in % of {data_sets} data sets; chance alone gives", end=" ")
    print(f"95 +- {200 * math.sqrt(0.95 * 0.05 / data_sets):.1f}")
    for number, (title, case) in enumerate(CASES.items()):
        hits: Counter[str] = Counter()
        shortcut_hits, cpu_s = 0, 0.0
        for seed in range(data_sets):
            series = case.draw(np.random.default_rng([number, seed]))
            began_s = time.process_time()
            hits.update(covered(case, fit_wear(as_data(series), model="steady")))
            cpu_s += time.process_time() - began_s
            shortcut_hits += "shape" in covered(case, ignoring_noise(series))
        shares = ", ".join(f"{name} {100 * hits[name] / data_sets:.1f}" for name in case.truth)
        print(
            f"{title}: {shares}; {cpu_s / data_sets:.2f} s of CPU a fit; "
            f"shape, ignoring the noise: {100 * shortcut_hits / data_sets:.1f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
