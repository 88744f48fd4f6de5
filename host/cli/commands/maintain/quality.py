"""`maintain quality`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from host.cli.commands.maintain import _shared
from host.cli.output import print_json, print_table
from host.cli.sweeps import Sweep, case_cells, case_name, run_sweep
from host.errors import InputError
from host.progress import with_progress

if TYPE_CHECKING:
    from host.maintenance.quality import Policy, QualityModel, SimulatedPolicy
    from host.maintenance.sweep_plot import Panels

_PLOT_GAP = 0.01


class _Outcome(NamedTuple):
    policy: "Policy"
    is_optimised: bool  # a saved policy's bound says nothing about another model
    simulated: "SimulatedPolicy | None"


_Case = dict[str, _Outcome]  # by policy


def register(app: typer.Typer) -> None:
    example = "Example: pitotwatch maintain quality quality.toml --simulate -o policy.json"
    app.command(epilog=example)(_shared.with_common_options(quality))


def quality(
    common: _shared.Common,
    file: Annotated[Path, typer.Argument(help="Model file.")],
    period: Annotated[
        list[float] | None, typer.Option(help="Try only this period; may be repeated.")
    ] = None,
    quality: Annotated[int | None, typer.Option(help="Fix the quality of P1 and P3.")] = None,
    threshold: Annotated[int | None, typer.Option(help="Fix the threshold of P1 and P2.")] = None,
    gap: Annotated[
        float | None, typer.Option(help="Stop this near the optimum: 0.003 is 0.3 %.")
    ] = None,
    policy: Annotated[
        str | None, typer.Option(help="Solve, draw and save only P, P1, P2 or P3.")
    ] = None,
    compare: Annotated[
        str | None, typer.Option(metavar="P1,P2", help="Solve and compare only these policies.")
    ] = None,
    depth: Annotated[int, typer.Option(min=0, help="Checks in the decision tree.")] = 2,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", help="Save the policy; P by default.")
    ] = None,
    evaluate: Annotated[
        Path | None, typer.Option(metavar="POLICY", help="Price this saved policy on the model.")
    ] = None,
    runs: Annotated[int | None, typer.Option(help="Horizons to simulate.")] = None,
) -> None:
    """Choose how often and how carefully to check a unit on the ground, and when to replace it."""
    from host.maintenance import quality as api
    from host.maintenance.quality.policy import NAMES

    choices: dict[str, object] = {"--period": period or None, "--quality": quality}
    choices |= {"--threshold": threshold}
    choices |= {"--gap": gap, "--policy": policy, "--compare": compare, "-o": output}
    _refuse_with("--evaluate", evaluate, choices)
    _refuse_with("--policy", policy, {"--compare": compare})
    _refuse_with("--sweep", common.sweep or None, {"-o": output})
    model, saved = api.load_quality(file), evaluate and api.load_policy(evaluate)
    names = NAMES if policy is None else [policy.upper()]
    if compare is not None:
        names = [name.strip() for name in compare.upper().split(",")]

    def optimise(
        model: "QualityModel", periods: list[float] | None, gap: float | None
    ) -> dict[str, "Policy"]:
        with _about(file):
            return api.optimise_policies(
                model, periods=periods, quality=quality, threshold=threshold, gap=gap, names=names
            )

    def solve(model: "QualityModel") -> _Case:
        if saved:
            with _about(file):
                cost = api.evaluate_policy(saved, model)
            found = {saved.name: replace(saved, model=model, cost=cost)}
        else:
            found = optimise(model, period or None, gap)
        wanted = common.simulate or runs is not None
        return {
            name: _Outcome(
                each,
                not saved,
                api.simulate_policy(each, runs=runs, seed=common.seed) if wanted else None,
            )
            for name, each in found.items()
        }

    if common.sweep:
        sweep = run_sweep(common.sweep, model, solve, common.jobs)
        for values, case in sweep.cases():
            _warn_of_gaps(case, gap, f"at {case_name(values)}, ")
        grid = len(sweep.axes) > 1
        panels = _grid_panels if grid else _panels
        show = _print_grid if grid and len(sweep.results[0]) > 1 else _print_sweep
        common.report_sweep(sweep, panels, _swept_record, show, correlations=_correlations(sweep))
        return
    case = solve(model)
    policies = {name: outcome.policy for name, outcome in case.items()}
    shown = next(iter(policies.values()))
    tree = api.decision_tree(shown, depth) if depth and not common.as_json else None
    if output:
        api.save_policy(shown, output)
    if common.plot:
        from host.maintenance.quality.plot import plotted_periods, policies_figure
        from host.plots import write_figure

        periods = [] if saved else period or plotted_periods(policies)
        others = (optimise(model, [each], _PLOT_GAP) for each in periods)
        curve = list(with_progress(others, len(periods), "Pricing each period"))
        write_figure(policies_figure(policies, shown, curve), common.plot)
    _warn_of_gaps(case, gap)
    if common.as_json:
        print_json(_record(case) | {"qualities": _qualities(model)})
    else:
        _print_case(case, model, tree)


@contextmanager
def _about(file: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _refuse_with(option: str, value: object, others: dict[str, object]) -> None:
    for other, given in others.items():
        if value is not None and given is not None:
            raise InputError(f"{other} does not go with {option}; drop one of them")


def _qualities(model: "QualityModel") -> list[dict[str, float]]:
    pairs = enumerate(zip(model.inspection.sigmas, model.inspection.costs, strict=True), 1)
    return [{"quality": number, "sigma": sigma, "cost": cost} for number, (sigma, cost) in pairs]


def _record(case: _Case) -> dict[str, object]:
    return {
        name: {key: getattr(policy, key) for key in ("cost", "period", "quality", "threshold")}
        | ({"lower_bound": policy.lower_bound, "gap": policy.gap} if is_optimised else {})
        | ({"simulated": asdict(simulated)} if simulated else {})
        for name, (policy, is_optimised, simulated) in case.items()
    }


def _cells(outcome: _Outcome) -> dict[str, str]:
    policy, is_optimised, simulated = outcome
    cells = {
        "Policy": policy.name,
        "Period": f"{policy.period:g}",
        "Quality": str(policy.quality or "adapts"),
        "Threshold": str(policy.threshold or "adapts"),
        "Cost": f"{policy.cost:.6g}",
    }
    if policy.period >= policy.model.horizon:
        cells |= {"Period": "no check", "Quality": "-", "Threshold": "-"}
    if is_optimised:
        cells |= {"Lower bound": f"{policy.lower_bound:.6g}", "Gap": f"{100 * policy.gap:.2f} %"}
    return cells | ({"Simulated": f"{simulated.cost:.5g}"} if simulated else {})


def _print_rows(rows: list[dict[str, str]]) -> None:
    print_table(list(rows[0]), [list(row.values()) for row in rows])


def _print_case(case: _Case, model: "QualityModel", tree: str | None) -> None:
    _print_rows([_cells(outcome) for outcome in case.values()])
    print("\nCosts are expected totals over the horizon.")
    name, (_, _, simulated) = next(iter(case.items()))
    if simulated:
        print(
            f"Simulated on the continuous process, {name} has {simulated.checks:.3g} checks,"
            f" {simulated.preventive_replacements:.3g} preventive replacements"
            f" and {simulated.failures:.3g} failures."
        )
    print()
    qualities = _qualities(model)
    _print_rows([{key.capitalize(): f"{x:.4g}" for key, x in row.items()} for row in qualities])
    if tree:
        print(f"\nPolicy {name}. A unit found failed is replaced without a check.\n{tree}")


def _warn_of_gaps(case: _Case, gap: float | None, where: str = "") -> None:
    from host.maintenance.quality.search import ACCEPTED_GAP

    for name, outcome in case.items():
        if outcome.is_optimised and outcome.policy.gap > max(gap or ACCEPTED_GAP, 1e-6):
            print(
                f"warning: {where}{name} is only known to be within"
                f" {100 * outcome.policy.gap:.2g} % of its optimum; fewer `states` or a longer"
                " `time_step` would tighten that",
                file=sys.stderr,
            )


def _differences(case: _Case) -> dict[str, float]:
    from host.maintenance.quality.comparison import cost_differences

    return cost_differences({name: outcome.policy.cost for name, outcome in case.items()})


def _difference_curves(cases: list[_Case]) -> dict[str, list[float]]:
    differences = list(map(_differences, cases))
    return {pair: [each[pair] for each in differences] for pair in differences[0]}


def _correlations(sweep: Sweep[_Case]) -> dict[str, dict[str, float | None]]:
    from host.maintenance.quality.comparison import correlation

    settings = {key: [values[key] for values, _ in sweep.cases()] for key in sweep.axes}
    return {
        pair: {key: correlation(values, curve) for key, values in settings.items()}
        for pair, curve in _difference_curves(sweep.results).items()
    }


def _swept_record(case: _Case) -> dict[str, object]:
    return _record(case) | {"differences_percent": _differences(case)}


def _print_sweep(sweep: Sweep[_Case]) -> None:
    rows = [(values, _cells(each)) for values, case in sweep.cases() for each in case.values()]
    print_table(
        [*sweep.axes, *rows[0][1]],
        ([*case_cells(values), *cells.values()] for values, cells in rows),
    )


def _print_grid(sweep: Sweep[_Case]) -> None:
    correlations = _correlations(sweep)
    print_table(
        [*sweep.axes, *sweep.results[0], *(f"{pair}, %" for pair in correlations)],
        (
            case_cells(values)
            + [
                f"{policy.cost:.6g}" + (f" ({simulated.cost:.5g})" if simulated else "")
                for policy, _, simulated in case.values()
            ]
            + [f"{difference:z.2f}" for difference in _differences(case).values()]
            for values, case in sweep.cases()
        ),
    )
    print("\nEach policy's cost, then its change from one to another; a saving is negative.")
    print("The Pearson correlation of each change with each setting:\n")
    print_table(
        ["", *sweep.axes],
        (
            [pair, *("-" if r is None else f"{r:z.2f}" for r in row.values())]
            for pair, row in correlations.items()
        ),
    )


def _costs(cases: list[_Case]) -> "Panels":
    return {"Cost": {name: [case[name].policy.cost for case in cases] for name in cases[0]}}


def _panels(cases: list[_Case]) -> "Panels":
    savings = {
        f"{pair.removeprefix('P1 to ')} over P1": [-difference for difference in curve]
        for pair, curve in _difference_curves(cases).items()
        if pair.startswith("P1 ")
    }
    return {**_costs(cases), **({"Saving over P1, %": savings} if savings else {})}


def _grid_panels(cases: list[_Case]) -> "Panels":
    changes = _difference_curves(cases)
    return {"Change of cost, %": changes} if changes else _costs(cases)
