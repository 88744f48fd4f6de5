"""`advise`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from host.cli.output import JsonFlag, print_json, print_table

if TYPE_CHECKING:
    from host.advice import ProbeAdvice, RigAdvice

_HEADINGS = ["Probe", "Level", "Life, min (95 %)", "Lasts", "Action", "Check due", "Check quality"]
_ANSWERS = {
    "level": "Level",
    "life": "Life, Lasts",
    "action": "Action",
    "check_due": "Check due",
    "check_quality": "Check quality",
}


def register(app: typer.Typer) -> None:
    example = "pitotwatch advise flight-*.jsonl --costs costs.toml --wear fit.json"
    app.command(epilog=f"Example: {example}")(advise)


def advise(
    logs: Annotated[list[Path], typer.Argument(help="Flight logs, in the order flown.")],
    costs: Annotated[Path, typer.Option(help="File of costs; `init` writes one.")] = Path(
        "costs.toml"
    ),
    wear: Annotated[
        Path | None, typer.Option(help="From `fit --save`. Without it, the logs are fitted.")
    ] = None,
    mission: Annotated[
        Path | None, typer.Option(help="The next mission. Without it, one like the last.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Say how long each probe will last, which to replace, and when to check the rest."""
    from dataclasses import asdict

    from host import advice
    from host.schedule import load_mission
    from host.wear import load_fit, read_wear

    prices = advice.load_costs(costs)
    fit = load_fit(wear) if wear else None
    following = load_mission(mission) if mission else None
    result = advice.advise(read_wear(logs), prices, fit, following)
    if as_json:
        print_json(asdict(result) | {"wear": result.wear.model_dump()})
        return
    for rig in result.rigs:
        _print_rig(rig)
    print("Models")
    for answer, model in result.models.items():
        print(f"  {_ANSWERS[answer]}: {model}")
    for note in result.notes:
        print(f"Note: {note}")
    for warning in result.warnings:
        print(f"Warning: {warning}")


def _print_rig(rig: "RigAdvice") -> None:
    print(f"{rig.rig}, before a mission of {rig.mission_min:g} min")
    print_table(_HEADINGS, map(_row, rig.probes))
    for probe in rig.probes:
        if probe.action != "keep":
            print(f"{probe.action.capitalize()} probe {probe.probe}: {probe.reason}.")
    print(
        f"Policy to follow: {rig.policy}, with a limit of {rig.limit:.2f}; "
        f"it costs {rig.cost_per_mission:.4g} a mission.\n"
    )


def _row(probe: "ProbeAdvice") -> list[str]:
    shortest, longest = map(_rounded, probe.life_interval_min)
    due, quality = "none pays", "-"
    if check := probe.check:
        count = check.due_missions
        due = f"in {count} mission{'s' * (count > 1)}" if count else "now"
        quality = f"{check.quality} (error {check.sigma:g})"
    chance = 100 * probe.chance_to_last
    return [
        str(probe.probe),
        f"{probe.level:.2f}",
        f"{_rounded(probe.life_min)} ({shortest} to {longest})",
        ">99.9 %" if chance > 99.9 else f"{chance:.1f} %",
        probe.action,
        due,
        quality,
    ]


def _rounded(minutes: float) -> str:
    return f"{minutes:,.0f}" if minutes >= 10 else f"{minutes:.1f}"
