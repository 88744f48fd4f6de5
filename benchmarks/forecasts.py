"""Whether the intervals of `fit` and the forecasts of `advise` hold, beside the steady model's.

`python -m benchmarks.forecasts [FLEETS]`
"""

import sys
import tempfile
import time
from collections import defaultdict
from contextlib import redirect_stdout, suppress
from dataclasses import replace
from io import StringIO
from pathlib import Path

import numpy as np

from benchmarks.fit import as_data, holds
from benchmarks.fleets import FAILED, Fleet
from host import cli
from host.advice.draws import Draws
from host.advice.evidence import gauge_of
from host.advice.histories import History
from host.advice.outlook import outlooks
from host.wear import fit_wear
from host.wear.result import law_of

CASES = {
    "alike probes": Fleet(),
    "rates differ by 25 %": Fleet(spread=0.25),
    "rates differ by 40 %": Fleet(spread=0.4),
    "age to the power 1.5": Fleet(power=1.5),
    "rounded to three mean steps": Fleet(step=0.075, shape=0.7),
    "40 %, power 1.5 and noise": Fleet(spread=0.4, power=1.5, noise=0.01),
    "one rig, 10 noisy looks, shapes differ by 40 %": Fleet(
        3, 10, 0.035, spread=0.4, noise=0.005, by_shape=True
    ),
}
MISSIONS = (2, 5, 9, 14)  # their lengths
BINS = (0.1, 0.3, 0.5, 0.7, 0.9, 0.99)
_SCORED = 4  # probes of each fleet
_HELD = ("life", "mean", "shape")
Scores = dict[str, list[float]]


def score(case: Fleet, random: np.random.Generator, scores: dict[str, Scores]) -> None:
    """A forecast is scored by the true chance of what it says, which spares a draw's luck."""
    series, truths = case.draw(random)
    began_s = time.process_time()
    fit = fit_wear(as_data(series))
    scores["chosen"]["cpu"].append(time.process_time() - began_s)
    gauge = gauge_of(series, fit)
    series, steady = series[:_SCORED], fit.model_copy(update={"law": None})
    histories = [History(unit.name, unit, unit.times[-1]) for unit in series]
    for kind, used in (("chosen", fit), ("steady", steady)):
        law, found = law_of(used), scores[kind]
        age = law_of(fit).age
        shape = float(case.shapes_by(age)) / age
        found["shape"].append(holds(law.shape_interval, shape))
        if used.law:
            found["mean"].append(holds(law.mean_interval, shape / case.rate(1)))
        ahead = outlooks(histories, Draws.of(used), gauge, FAILED)
        for unit, outlook, truth in zip(series, ahead, truths, strict=False):
            if truth[1] < FAILED:  # a probe that has failed needs no forecast
                shortest, _, longest = outlook.remaining_s
                lasts = [
                    case.chance_to_last(*truth, unit.times[-1], t) for t in (shortest, longest)
                ]
                found["life"].append(lasts[0] - lasts[1])
                found["said"] += map(outlook.chance_to_last, MISSIONS)
                found["true"] += [case.chance_to_last(*truth, unit.times[-1], t) for t in MISSIONS]


def bin_errors(scores: Scores) -> list[float]:
    """In points, for each bin of the chance that was said."""
    said, true = np.array(scores["said"]), np.array(scores["true"])
    bins = np.digitize(said, BINS)
    return [100 * float(np.mean((said - true)[bins == index])) for index in np.unique(bins)]


def time_a_long_table(case: Fleet) -> float:
    series = case.draw(np.random.default_rng(0))[0]
    rows = (
        f"{u.name},{t:.4f},{y:.9f}" for u in series for t, y in zip(u.times, u.levels, strict=True)
    )
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "wear.csv")
        table.write_text("unit,hours,level\n" + "\n".join(rows))
        began_s = time.process_time()
        with redirect_stdout(StringIO()) as printed, suppress(SystemExit):
            cli.main(["fit", str(table)])
        print(printed.getvalue().splitlines()[1], end=": ")
    return time.process_time() - began_s


def time_long_tables() -> None:
    noisy = Fleet(1000, 99, noise=0.01)
    for case in (
        Fleet(1000, 99),
        noisy,
        replace(noisy, spread=0.4, power=1.5),
        replace(noisy, units=10_000, readings=9, spread=0.4, power=1.5),
        replace(noisy, units=1, readings=99_999),
        Fleet(1000, 99, step=0.075, shape=0.7, spread=0.4, power=1.5),
    ):
        print(f"100,000 readings of {case.units} units. ", end="")
        print(f"{time_a_long_table(case):.1f} s of CPU", flush=True)


def main() -> None:
    fleets = int(sys.argv[1]) if sys.argv[1:] else 200
    for number, (title, case) in enumerate(CASES.items()):
        scores: dict[str, Scores] = defaultdict(lambda: defaultdict(list))
        for seed in range(fleets):
            score(case, np.random.default_rng([number, seed]), scores)
        print(f"{title}: {np.mean(scores['chosen']['cpu']):.2f} s of CPU a fit")
        for kind, found in scores.items():
            shares = (f"{key} {100 * np.mean(found[key]):.1f}" for key in _HELD if key in found)
            errors = " ".join(f"{error:+.1f}" for error in bin_errors(found))
            print(
                f"  {kind}: intervals hold {', '.join(shares)} %; bins are off by {errors}",
                flush=True,
            )
    time_long_tables()


if __name__ == "__main__":
    main()
