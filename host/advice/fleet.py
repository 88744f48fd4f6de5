"""From flight logs to advice."""

from host.advice.costs import Costs
from host.advice.outlook import Outlook, reading_noise
from host.advice.process import Process
from host.advice.result import Advice
from host.advice.rig import Adviser
from host.errors import InputError
from host.schedule import Mission
from host.wear import WearData, WearFit, fit_wear
from host.wear.fleet import Life

_LIVES_IN_MISSIONS = (1e-3, 1e7)


def advise(
    data: WearData, costs: Costs, wear: WearFit | None = None, mission: Mission | None = None
) -> Advice:
    """For each probe of each rig in `data`, which must hold a flight log.

    Without `wear`, it is fitted to `data`. Without `mission`, each rig's next one has the length
    and the thresholds of its last.
    """
    if data.fleet is None:
        raise InputError(f"{data.source}: advice is for the probes in flight logs; name a log")
    try:
        fit = wear or fit_wear(data)
    except InputError as error:
        raise InputError(f"{error}. Or give --wear, a fit of other data") from None
    if fit.shape_per_min is None:
        raise InputError(
            f"--wear: this fit was timed in `{fit.time_unit:.60}`, not in flying time; "
            "run `fit --save` again with --time-unit"
        )
    shape_per_s = fit.shape_per_min / 60
    noise = reading_noise(data.fleet.lives, shape_per_s, fit.rate)
    advisers: dict[tuple[Process, int], Adviser] = {}
    rigs, warnings = [], list(fit.warnings)
    for _, lives in sorted(data.fleet.fitted.items()):
        flight = lives[0].flight
        mission_s = 60 * mission.duration_min if mission else flight.planned_s
        limits = mission or flight
        process = Process(
            shape_per_s * mission_s, fit.rate, limits.degraded_level, limits.failed_level
        )
        _check_scale(process, flight.path)
        outlooks = [Outlook(life, fit, shape_per_s, noise, process.failed_level) for life in lives]
        if (kind := (process, len(lives))) not in advisers:
            new = Outlook(Life("", flight, 0, 0.0), fit, shape_per_s, noise, process.failed_level)
            advisers[kind] = Adviser(process, costs, len(lives), mission_s, new)
        rigs.append(advisers[kind].advise(lives, outlooks))
        warnings += [_unmeasured(life) for life in lives if not life.readings]
        if (risk := float(process.risk(0.0))) > 0.5:
            warnings.append(
                f"{lives[0].rig}: even a new probe fails in {100 * risk:.0f} % of such missions; "
                "shorten the mission."
            )
    return Advice(tuple(rigs), fit, tuple(warnings), tuple(data.notes))


def _check_scale(process: Process, path: str) -> None:
    life = process.failed_level / process.mean
    if not _LIVES_IN_MISSIONS[0] < life < _LIVES_IN_MISSIONS[1]:
        raise InputError(
            f"{path}: with this wear a probe lasts {life:.2g} missions; "
            "check that the fit's levels and time are in the right units"
        )


def _unmeasured(life: Life) -> str:
    return (
        f"{life.rig} probe {life.probe}: no look has measured its wear; its level is the plan's "
        "initial one plus the mean wear since."
    )
