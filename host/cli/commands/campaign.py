"""`campaign`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from host.cli.options import RigOption
from host.cli.output import JsonFlag, print_json, print_table
from host.errors import InputError
from host.progress import with_progress

if TYPE_CHECKING:
    from firmware_sim.campaign.draw import AirKind
    from host.rig import Rig

_ROUNDS = 3  # of every kind of fault
_AIDED_RIG = {"aiding": {"source": "ubx"}}


class Air(StrEnum):
    plain = "plain"
    windy = "windy"
    jsbsim = "jsbsim"


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: pitotwatch campaign --flights 230 --plot campaign.html")(campaign)


def campaign(
    flights: Annotated[
        int | None,
        typer.Option(
            min=1, max=1_000_000, help="Flights to fly; default 138, or 168 with the GNSS faults."
        ),
    ] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="Processes; default all cores.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="Random seed.")] = 0,
    scheduler: Annotated[str | None, typer.Option(help="Address of a Dask cluster.")] = None,
    export: Annotated[
        int | None, typer.Option(min=0, help="Fly nothing; write this flight's scenario and plan.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Page (.html) for the comparison.")] = None,
    as_released: Annotated[
        bool, typer.Option("--as-released", help="Fly release 0.2.0's faults, air and plan.")
    ] = False,
    aided: Annotated[bool, typer.Option("--aided", help="Give the rig a GNSS receiver.")] = False,
    rig: RigOption = None,
    air: Annotated[
        Air | None,
        typer.Option(
            help="plain; windy, with turns, heights and GNSS faults, the default with aiding; "
            "or the same flown by jsbsim."
        ),
    ] = None,
    direct: Annotated[
        bool, typer.Option("--direct", help="Quicker: emulate the board only for its own faults.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Fly random faults through the firmware, beside a median voter and a primary sensor."""
    from firmware_sim.campaign.faults import KINDS, WINDY_KINDS
    from firmware_sim.campaign.run import fly_campaign, summarise
    from host.plots import write_figure
    from host.report.campaign import campaign_figure

    if as_released and air not in (None, Air.plain):
        raise InputError("--as-released brings its own air; leave out --air")
    wiring = _rig(rig, aided)
    kind: AirKind = air.value if air else "windy" if wiring.aiding and not as_released else "plain"
    if export is not None:
        if plot:
            raise InputError("--export flies nothing, so there is nothing to --plot; give only one")
        _export(seed, export, as_released, kind, rig, aided)
        return
    flights = flights or _ROUNDS * len(KINDS if kind == "plain" else WINDY_KINDS)
    outcomes = fly_campaign(
        flights, seed, jobs or -1, scheduler, as_released, air=kind, rig=wiring, direct=direct
    )
    summary = summarise(with_progress(outcomes, flights, "Flying"))
    groups = summary["kinds"] | {"every kind": summary["overall"]}
    setting = f"{'aided' if wiring.aiding else 'unaided'}, in {kind} air"
    if plot:
        title = f"{flights} emulated flights, {setting}, seed {seed}"
        write_figure(campaign_figure(groups, title), plot)
    if as_json:
        print_json(summary)
        return
    print(f"Emulated, {setting}.")
    print("Means for a flight; triples are pitotwatch / median voter / primary sensor.")
    headings = ["Fault", "Misleading s", "Available %", "Worst s (flight)", "Detected", "Looks"]
    print_table([*headings, "Healthy condemned"], (_row(*group) for group in groups.items()))
    _print_headline(summary["overall"])


def _rig(path: Path | None, aided: bool) -> "Rig":
    from firmware_sim.campaign.draw import campaign_plan
    from host.rig import Rig, load_rig

    if path is None:
        return Rig.model_validate(_AIDED_RIG if aided else {})
    rig, probes = load_rig(path), campaign_plan().probes
    if aided and not rig.aiding:
        raise InputError(f"{path}: this rig has no [aiding]; add it, or leave out --aided")
    if len(rig.probe) != probes:
        raise InputError(
            f"{path}: a campaign's faults are for {probes} fixed probes and this rig has "
            f"{len(rig.probe)}; fly it with `pitotwatch sim`"
        )
    return rig


def _print_headline(overall: dict[str, Any]) -> None:
    misleading_s = overall["misleading_s"]
    print(
        f"Over all flights: {misleading_s['pitotwatch']:.1f} misleading seconds a flight (median "
        f"voter {misleading_s['median']:.1f}), and {overall['wrong_slow_s']:.1f} s wrong and valid "
        f"below 8 m/s; {100 * overall['availability']['pitotwatch']:.1f} % available."
    )
    if overall["not_restored"]:
        print(f"Probes still failed after their fault had passed: {overall['not_restored']}.")


def _row(kind: str, group: dict[str, Any]) -> list[str]:
    delay = "" if group["median_detect_s"] is None else f" in {group['median_detect_s']:.1f} s"
    return [
        kind,
        " / ".join(f"{seconds:.1f}" for seconds in group["misleading_s"].values()),
        " / ".join(f"{100 * share:.1f}" for share in group["availability"].values()),
        f"{group['worst_misleading_s']:.1f} ({group['worst_flight']})",
        f"{group['detected']}/{group['flights']}{delay}",
        f"{group['looks_spent']:.1f}",
        str(group["healthy_condemned"]),
    ]


def _export(
    seed: int, number: int, as_released: bool, air: "AirKind", rig: Path | None, aided: bool
) -> None:
    import tomli_w

    from firmware_sim.campaign.draw import campaign_plan, draw_flight
    from host.files.atomic import check_output, write_atomically
    from host.files.kinds import Kind
    from host.schedule import save_plan

    scenario, plan = Path(f"flight-{number}.toml"), Path(f"flight-{number}.json")
    fields = draw_flight(seed, number, as_released, air).scenario.model_dump(exclude_defaults=True)
    check_output(plan, Kind.PLAN)
    write_atomically(scenario, tomli_w.dumps(fields))
    save_plan(campaign_plan(as_released), plan)
    if aided and not rig:
        rig = Path(f"flight-{number}-rig.toml")
        write_atomically(rig, tomli_w.dumps(_AIDED_RIG))
    with_rig = f" --rig {rig}" if rig else ""
    print(f"Fly it again with: pitotwatch sim {scenario} --plan {plan}{with_rig}")
