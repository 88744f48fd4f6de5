"""`plan`."""

from pathlib import Path
from typing import Annotated

import typer

from host.cli.output import JsonFlag, print_json, print_table
from host.errors import InputError


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: pitotwatch plan mission.toml -o plan.json")(plan)


def plan(
    mission: Annotated[Path, typer.Argument(help="Mission file.")],
    method: Annotated[str, typer.Option(help="exact, periodic or ga.")] = "exact",
    seed: Annotated[int, typer.Option(min=0, help="GA: random seed.")] = 0,
    evaluate: Annotated[str | None, typer.Option(help="Price these steps: 9,14,17,20.")] = None,
    output: Annotated[Path | None, typer.Option("-o", "--output", help="Plan to write.")] = None,
    as_json: JsonFlag = False,
    population: Annotated[int | None, typer.Option(help="GA: individuals.")] = None,
    tournament: Annotated[int | None, typer.Option(help="GA: rivals for a parent.")] = None,
    generations: Annotated[int | None, typer.Option(help="GA: iterations.")] = None,
    crossover: Annotated[float | None, typer.Option(help="GA: chance for a pair.")] = None,
    mutation: Annotated[float | None, typer.Option(help="GA: chance for a bit.")] = None,
) -> None:
    """Choose when to inspect, or price given dates."""
    from host import schedule
    from host.files.settings import validate

    if output and output.resolve() == mission.resolve():
        raise InputError(f"{output}: the plan would overwrite the mission; give -o another name")
    loaded = schedule.load_mission(mission)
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
        chosen = schedule.evaluate_inspections(loaded, _dates(evaluate))
    if output:
        schedule.save_plan(chosen, output)
    periodic_cost = schedule.plan_inspections(loaded, "periodic").cost
    saving = 1 - chosen.cost / periodic_cost if periodic_cost else 0.0
    minutes = [step * chosen.step_s / 60 for step in chosen.inspections]
    if as_json:
        extras = {"inspections_min": minutes, "periodic_cost": periodic_cost, "saving": saving}
        print_json(chosen.model_dump() | extras)
        return
    dates = enumerate(zip(chosen.inspections, minutes, strict=True), 1)
    print_table(["Look", "Step", "Minute"], ([str(n), f"{s:g}", f"{m:g}"] for n, (s, m) in dates))
    terms = chosen.cost_terms
    print(
        f"Cost {chosen.cost:g} ({chosen.method}) = reference wear {terms['wear']:g}"
        f" + unseen degradation {terms['degraded']:g} + unseen failure {terms['failed']:g}"
    )
    print(f"Saving over the best periodic plan (cost {periodic_cost:g}): {100 * saving:.1f} %")


def _dates(text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise InputError(f"--evaluate {text!r}: give steps with commas, as 9,14,17,20") from None
