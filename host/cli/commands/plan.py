"""`plan`."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from host.cli.options import evaluated_numbers
from host.cli.output import JsonFlag, print_json, print_table

if TYPE_CHECKING:
    from host.schedule import Mission, Outlook, Plan

_MOST_ROWS = 25


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: pitotwatch plan mission.toml -o plan.json")(plan)


def plan(
    mission: Annotated[Path, typer.Argument(help="Mission file.")],
    method: Annotated[str, typer.Option(help="exact, periodic, ga or adaptive.")] = "exact",
    seed: Annotated[int, typer.Option(min=0, help="Seed for the GA and for simulations.")] = 0,
    evaluate: Annotated[str | None, typer.Option(help="Price these steps: 9,14,17,20.")] = None,
    reserve: Annotated[
        int | None, typer.Option(help="Looks to keep for unplanned inspections.")
    ] = None,
    output: Annotated[Path | None, typer.Option("-o", "--output", help="Plan to write.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the plan over the wear (.html).")] = None,
    as_json: JsonFlag = False,
    population: Annotated[int | None, typer.Option(help="GA: individuals.")] = None,
    tournament: Annotated[int | None, typer.Option(help="GA: rivals for a parent.")] = None,
    generations: Annotated[int | None, typer.Option(help="GA: iterations.")] = None,
    crossover: Annotated[float | None, typer.Option(help="GA: chance for a pair.")] = None,
    mutation: Annotated[float | None, typer.Option(help="GA: chance for a bit.")] = None,
) -> None:
    """Choose when to inspect, or price given dates."""
    from host import schedule
    from host.files.atomic import refuse_overwriting
    from host.files.settings import validate
    from host.plots import check_page, write_figure

    loaded = schedule.load_mission(mission)
    refuse_overwriting(output, *loaded.files)
    check_page(plot, *loaded.files, output)
    if reserve is not None:
        loaded = replace(loaded, reserve_looks=reserve)
    options = {
        "population": population,
        "tournament": tournament,
        "generations": generations,
        "crossover": crossover,
        "mutation": mutation,
    }
    given = {name: value for name, value in options.items() if value is not None}
    genetic = validate(given, schedule.GeneticSettings, "the GA's options")
    if evaluate is None:
        chosen = schedule.plan_inspections(loaded, method, seed, genetic)
    else:
        dates = evaluated_numbers(evaluate, "steps with commas, as 9,14,17,20")
        chosen = schedule.evaluate_inspections(loaded, dates)
    if output:
        schedule.save_plan(chosen, output)
    if plot:
        write_figure(schedule.plot_plan(loaded, chosen), plot)
    periodic_cost = schedule.plan_inspections(loaded, "periodic").cost
    if as_json:
        extras = {
            "inspections_min": [step * chosen.step_s / 60 for step in chosen.inspections],
            "periodic_cost": periodic_cost,
            "saving": _saving(chosen, periodic_cost),
            "reserve_looks": loaded.reserve_looks,
            "notes": loaded.notes,
        }
        outlook = asdict(schedule.assess_plan(loaded, chosen, seed))
        print_json(chosen.model_dump(exclude_none=True) | extras | outlook)
        return
    _print_plan(loaded, chosen, periodic_cost)
    if loaded.wear:
        _print_outlook(loaded, chosen, schedule.assess_plan(loaded, chosen, seed))
    for note in loaded.notes:
        print(f"Note: {note}")


def _print_plan(mission: "Mission", chosen: "Plan", periodic_cost: float) -> None:
    dates = enumerate(chosen.inspections, 1)
    rows = ([str(n), f"{step:g}", f"{step * chosen.step_s / 60:g}"] for n, step in dates)
    print_table(["Look", "Step", "Minute"], rows)
    if chosen.rule:
        print("The board chooses each date in flight; these are its choices on mean wear.")
    elif chosen.method == "adaptive":
        why = "No rule was found to beat them" if mission.wear else "The wear is known in advance"
        print(f"These are the best fixed dates. {why}, so the board will keep to them.")
    if mission.reserve_looks:
        print(f"In reserve: {mission.reserve_looks} of the {mission.look_budget} looks.")
    terms, error = chosen.cost_terms, chosen.cost_standard_error
    how = f"{chosen.method}; simulated, standard error {error:.2g}" if error else chosen.method
    print(
        f"{'Expected cost' if mission.wear else 'Cost'} {chosen.cost:g} ({how})"
        f" = reference wear {terms['wear']:g}"
        f" + unseen degradation {terms['degraded']:g} + unseen failure {terms['failed']:g}"
    )
    _print_saving(chosen, "periodic plan", periodic_cost)


def _print_outlook(mission: "Mission", chosen: "Plan", outlook: "Outlook") -> None:
    costs, most = outlook.cost_by_looks, mission.planned_looks
    if chosen.rule:
        _print_saving(chosen, "fixed dates", costs[:most][-1])
    low, median, high = outlook.cost_percentiles.values()
    print(
        f"Spread over {outlook.simulated_flights:,} simulated flights: standard deviation "
        f"{outlook.cost_sd:.3g}, median {median:.3g}, 90 % from {low:.3g} to {high:.3g}"
    )
    chances = (f"probe {n} {100 * p:.1f} %" for n, p in enumerate(outlook.failure_chances, 1))
    print(f"Chance of failing in the mission: {', '.join(chances)}\n")
    rows = [
        [
            f"{looks} (over the limit)" if looks > most else str(looks),
            f"{cost:g}",
            f"{costs[looks - 2] - cost:.3g}" if looks > 1 else "",
        ]
        for looks, cost in enumerate(costs, 1)
    ]
    every = len(rows) // _MOST_ROWS + 1
    print_table(["Looks", "Best fixed dates", "Last look saves"], rows[:-2:every] + rows[-2:])
    if len(costs) <= most:
        print("On fixed dates, a further look would save no more than it wears.")


def _print_saving(chosen: "Plan", rival: str, cost: float) -> None:
    print(f"Saving over the best {rival} (cost {cost:g}): {100 * _saving(chosen, cost):.1f} %")


def _saving(chosen: "Plan", other_cost: float) -> float:
    return 1 - chosen.cost / other_cost if other_cost else 0.0
