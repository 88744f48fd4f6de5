"""The availability and limits solvers, beside the papers' methods and SciPy's global search."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from scipy.optimize import differential_evolution, minimize_scalar

from host.examples import examples_folder
from host.maintenance.availability import (
    AvailabilityModel,
    evaluate_calendar,
    load_availability,
    optimise_calendar,
)
from host.maintenance.limits import LimitsModel, evaluate_limits, load_limits, optimise_limits

Result = TypeVar("Result")

DURATIONS = (24, 12, 2, 0), (72, 12, 2, 0), (24, 12, 12, 0), (24, 12, 2, 12)
OTHER_ONSETS: dict[str, dict[str, float]] = {
    "gamma": {"mean": 1100, "shape": 5},
    "lognormal": {"mean": 1100, "shape": 0.5},
    "exponential": {"mean": 1100},
}


def timed(solve: Callable[[], Result]) -> tuple[Result, str]:
    began_s = time.process_time()
    return solve(), f"{time.process_time() - began_s:.3f} s"


def evolved(cost: Callable[[Any], float], bounds: list[tuple[float, float]]) -> float:
    return float(differential_evolution(cost, bounds, tol=1e-7, maxiter=150, seed=0).fun)


def calendars(label: str, model: AvailabilityModel) -> None:
    results = []
    for method in ("global", "nelder-mead"):
        calendar, took = timed(partial(optimise_calendar, model, method))
        value, count = getattr(calendar, model.objective), len(calendar.inspections)
        results.append(f"{method} {value:.6f} with {count} dates in {took}")
    print(f"{label}, {model.objective}: {'; '.join(results)}")


def availability() -> None:
    model = load_availability(examples_folder() / "availability.toml")
    printed = model.model_dump()
    cases: dict[str, dict[str, Any]] = {
        str(row): {"durations": dict(zip(printed["durations"], row, strict=True))}
        for row in DURATIONS
    }
    for family, law in OTHER_ONSETS.items():
        cases[f"{family} onset"] = {"onset": {"distribution": family, **law}}
    for label, changes in cases.items():
        for objective in ("availability", "clean_availability"):
            changed = printed | changes | {"objective": objective}
            calendars(label, AvailabilityModel.model_validate(changed))

    def unavailability(gaps: Any) -> float:
        return 1 - evaluate_calendar(model, gaps.cumsum()).availability

    least, took = timed(partial(evolved, unavailability, [(1, 2000)] * 7))
    print(f"{DURATIONS[0]}, differential evolution told to use 7 dates: {1 - least:.6f} in {took}")


def long_calendar(onset_scale: float, corrective: float) -> None:
    model = AvailabilityModel.model_validate(
        {
            "onset": {"distribution": "weibull", "scale": onset_scale, "shape": 1.5},
            "delay": {"distribution": "weibull", "scale": 20, "shape": 3},
            "durations": {"corrective": corrective, "preventive": 5, "inspection": 0.05},
        }
    )
    best, took = timed(partial(optimise_calendar, model))
    periodic = minimize_scalar(
        lambda period: -evaluate_calendar(model, [], repeat_every=period).availability,
        bounds=(1, 100),
    )
    print(
        f"onset scale {onset_scale:g}, delay scale 20: {best.availability:.6f} with"
        f" {len(best.inspections)} dates in {took}; every {periodic.x:.3g}: {-periodic.fun:.6f}"
    )


def policies(label: str, model: LimitsModel) -> None:
    def all_three(method: str) -> float:
        names = "corrective", "classical", "predictive"
        return [optimise_limits(model, name, method).cost for name in names][-1]

    def cost(limits: Any) -> float:
        return evaluate_limits(model, "predictive", limits).cost

    solvers = {
        "multistart, three policies": partial(all_three, "multistart"),
        "projected gradient, three policies": partial(all_three, "gradient"),
        "differential evolution": partial(evolved, cost, [(0, u.breakdown) for u in model.unit]),
    }
    for name, solve in solvers.items():
        least, took = timed(solve)
        print(f"{label}, {name}: predictive cost {least:.6g} in {took}")


def limits() -> None:
    paper = load_limits(examples_folder() / "limits.toml")
    for count in (2, 8):
        for rate in (1, 100):
            units = [{"rate": rate, "breakdown": 5 + 2 * i / (count - 1)} for i in range(count)]
            model = LimitsModel.model_validate({"costs": paper.costs, "unit": units})
            policies(f"{count} units at rate {rate}", model)


if __name__ == "__main__":
    availability()
    long_calendar(1e4, 500)
    long_calendar(1e6, 5e4)
    limits()
