"""`maintain verify`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from host.cli.output import JsonFlag, print_json, print_table
from host.progress import with_progress

_CHANCES = {
    13: ("move", "From state 3 to state 4"),
    14: ("reading", "Reading 2 in state 3"),
}


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: pitotwatch maintain verify 13 --plot figure-13.html")(verify)


def verify(
    figure: Annotated[int, typer.Argument(min=13, max=15, help="The paper's figure: 13 to 15.")],
    runs: Annotated[
        int, typer.Option(min=100, max=10_000_000, help="Draws for each simulated chance.")
    ] = 50_000,
    seed: Annotated[int, typer.Option(min=0, help="Random seed of the simulation.")] = 0,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Plot to write.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Repeat the tests of its own arithmetic that the quality model's paper makes."""
    if figure in _CHANCES:
        _check_chances(figure, runs, seed, plot, as_json)
    else:
        _check_beliefs(plot, as_json)


def _check_chances(figure: int, runs: int, seed: int, plot: Path | None, as_json: bool) -> None:
    from host.maintenance.quality.verification import checked_chances

    kind, title = _CHANCES[figure]
    chances = list(checked_chances(kind, runs, seed))
    if plot:
        from host.maintenance.quality.verification_plot import chances_figure
        from host.plots import write_figure

        write_figure(chances_figure(chances, title), plot)
    worst = max(abs(c.simulated - c.computed) / (c.standard_error or 1 / runs) for c in chances)
    if as_json:
        print_json({"chances": list(map(asdict, chances)), "worst_standard_errors": worst})
        return
    rows = ([c.setting, f"{c.value:g}", f"{c.computed:.5f}", f"{c.simulated:.5f}"] for c in chances)
    print_table(["Setting", "Value", "Computed", "Simulated"], rows)
    print(f"{title}: the largest of {len(chances)} differences is {worst:.1f} standard errors.")


def _check_beliefs(plot: Path | None, as_json: bool) -> None:
    import numpy as np

    from host.examples import examples_folder
    from host.maintenance.quality import load_quality, optimise_policies
    from host.maintenance.quality.verification import neighbour_differences

    model = load_quality(examples_folder() / "quality.toml")
    policies = optimise_policies(model, names=["P", "P2", "P3"]).values()
    percents = {
        policy.name: 100 * neighbour_differences(policy)
        for policy in with_progress(policies, len(policies), "Pricing each belief")
    }
    if plot:
        from host.maintenance.quality.verification_plot import differences_figure
        from host.plots import write_figure

        write_figure(differences_figure(percents), plot)
    summary = {
        name: {"median_percent": float(np.median(each)), "largest_percent": float(each.max())}
        for name, each in percents.items()
    }
    if as_json:
        print_json(summary)
        return
    rows = ([name, *(f"{x:.2f} %" for x in row.values())] for name, row in summary.items())
    print_table(["Policy", "Median", "Largest"], rows)
    print(f"Differences of cost between consecutive beliefs, of {len(percents['P']) + 1:,}.")
