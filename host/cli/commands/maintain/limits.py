"""`maintain limits`."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from host.cli.commands.maintain import _shared
from host.cli.options import evaluated_numbers
from host.cli.output import print_json, print_table
from host.cli.sweeps import Sweep, case_cells, run_sweep

if TYPE_CHECKING:
    from host.maintenance.estimate import Estimate
    from host.maintenance.limits import LimitPolicy, LimitsModel
    from host.maintenance.sweep_plot import Panels


class _Outcome(NamedTuple):
    priced: "LimitPolicy"
    simulated: "Estimate | None"


_Case = dict[str, _Outcome]  # by policy


def register(app: typer.Typer) -> None:
    example = "Example: pitotwatch maintain limits limits.toml --simulate"
    app.command(epilog=example)(_shared.with_common_options(limits))


def limits(
    common: _shared.Common,
    file: Annotated[Path, typer.Argument(help="Model file.")],
    method: Annotated[
        str, typer.Option(help="multistart, or the paper's projected gradient.")
    ] = "multistart",
    evaluate: Annotated[
        str | None, typer.Option(metavar="X1,X2,...", help="Price these limits, one for each unit.")
    ] = None,
    as_published: _shared.AsPublishedFlag = False,
    cycles: _shared.CyclesOption = None,
) -> None:
    """Choose the wear levels at which to renew units that share a stop."""
    from host.maintenance import limits as api
    from host.maintenance.limits.model import POLICIES

    model, given = api.load_limits(file), None
    if evaluate is not None:
        given = evaluated_numbers(evaluate, "limits with commas, as 2.5,4.1")

    def outcome(model: "LimitsModel", policy: str) -> _Outcome:
        if given is None:
            priced = api.optimise_limits(model, policy, method, as_published=as_published)
        else:
            priced = api.evaluate_limits(model, policy, given, as_published=as_published)
        wanted = common.simulate or cycles is not None
        return _Outcome(
            priced, api.simulate_limits(model, priced, cycles, common.seed) if wanted else None
        )

    def solve(model: "LimitsModel") -> _Case:
        return {policy: outcome(model, policy) for policy in POLICIES}

    settings = {"method": method if given is None else "given", "as_published": as_published}
    if common.sweep:
        sweep = run_sweep(common.sweep, model, solve, common.jobs)
        common.report_sweep(
            sweep, partial(_panels, model.unit_names), _record, _print_sweep, **settings
        )
        return
    case = solve(model)
    if common.plot:
        from host.maintenance.limits.plot import limits_figure
        from host.plots import write_figure

        policies = [priced for priced, _ in case.values()]
        write_figure(limits_figure(model, policies, as_published=as_published), common.plot)
    if common.as_json:
        print_json(settings | _record(case))
    else:
        _print_case(case, model.unit_names)


def _cheapest(case: _Case) -> str:
    """Of those equal but for rounding, the simplest."""
    least = min(priced.cost for priced, _ in case.values())
    return next(name for name, (priced, _) in case.items() if priced.cost <= least * (1 + 1e-9))


def _record(case: _Case) -> dict[str, object]:
    record: dict[str, object] = {
        name: asdict(priced) | ({"simulated": asdict(simulated)} if simulated else {})
        for name, (priced, simulated) in case.items()
    }
    return record | {"cheapest": _cheapest(case)}


def _print_case(case: _Case, unit_names: list[str]) -> None:
    policies = [priced for priced, _ in case.values()]
    rows = [
        [f"Limit of {name}", *(f"{policy.limits[i]:.6g}" for policy in policies)]
        for i, name in enumerate(unit_names)
    ]
    rows.append(["Stops", *(f"{policy.stop_rate:.4g}" for policy in policies)])
    rows.append(["Repairs", *(f"{sum(policy.repair_rates):.4g}" for policy in policies)])
    rows.append(["Cost", *(f"{policy.cost:.6g}" for policy in policies)])
    if simulated := [f"{estimate:.6g}" for _, estimate in case.values() if estimate]:
        rows.append(["Simulated cost", *simulated])
    print_table(["", *map(str.capitalize, case)], rows)
    print(f"Stops, repairs and cost are for each check. Cheapest: {_cheapest(case)}.")


def _print_sweep(sweep: Sweep[_Case]) -> None:
    rows = [
        case_cells(values)
        + [name, ", ".join(f"{x:.5g}" for x in priced.limits), f"{priced.cost:.6g}"]
        + ([f"{simulated:.6g}"] if simulated else [])
        for values, case in sweep.cases()
        for name, (priced, simulated) in case.items()
    ]
    print_table([*sweep.axes, "Policy", "Limits", "Cost", "Simulated cost"][: len(rows[0])], rows)


def _panels(unit_names: list[str], cases: list[_Case]) -> "Panels":
    costs = {name: [case[name].priced.cost for case in cases] for name in cases[0]}
    levels = {
        f"{unit}, {name}": [case[name].priced.limits[i] for case in cases]
        for name in ("classical", "predictive")
        for i, unit in enumerate(unit_names)
    }
    return {"Cost for each check": costs, "Limit": levels}
