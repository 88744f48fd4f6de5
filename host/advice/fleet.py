"""From flight logs or bench readings to advice."""

from collections.abc import Mapping, Sequence

from host.advice.costs import Costs
from host.advice.evidence import check_scale, weigh_evidence
from host.advice.histories import (
    GroundReading,
    RigHistory,
    rigs_in,
    with_ground_readings,
)
from host.advice.outlook import Outlook, outlooks
from host.advice.result import Advice
from host.advice.rig import Adviser
from host.progress import with_progress
from host.schedule import Mission
from host.wear import WearData, WearFit


def advise(
    data: WearData,
    costs: Costs,
    wear: WearFit | None = None,
    mission: Mission | None = None,
    checks: Sequence[GroundReading] = (),
    names: Mapping[str, str] | None = None,
) -> Advice:
    """For each probe of each rig in the logs of `data`; without a log, for its tables' units.

    Without `wear`, it is fitted to `data`. Without `mission`, each rig's next one has the length
    and the thresholds of its last. `names` maps a board's id to a name for its rig. With too little
    data it raises `InputError`, which says what to add.
    """
    rigs = rigs_in(data, mission, names or {})
    rigs = with_ground_readings(rigs, checks, costs.inspection.sigmas)
    evidence = weigh_evidence(data, rigs, wear)
    check_scale(evidence.fit, rigs, data.source)
    advisers: dict[tuple[float, ...], Adviser] = {}
    advice, warnings = [], list(evidence.warnings)
    for rig in with_progress(rigs, len(rigs), "Advising"):
        kind = len(rig.probes), rig.mission_s, rig.degraded_level, rig.failed_level
        if kind not in advisers:
            advisers[kind] = Adviser(evidence.draws, costs, rig)
            if (risk := advisers[kind].new_risk) > 0.5:
                warnings.append(
                    f"{rig.name}: even a new probe fails in {100 * risk:.0f} % of such missions; "
                    "shorten the mission."
                )
        ahead = outlooks(rig.probes, evidence.draws, evidence.gauge, rig.failed_level)
        advice.append(advisers[kind].advise(rig, ahead))
        warnings += _cautions(rig, ahead)
    return Advice(tuple(advice), evidence.fit, tuple(warnings), tuple(data.notes))


def _cautions(rig: RigHistory, ahead: Sequence[Outlook]) -> list[str]:
    cautions = []
    for probe, outlook in zip(rig.probes, ahead, strict=True):
        if not probe.measured and not probe.fault:
            cautions.append(
                f"{rig.name} probe {probe.name}: no look has measured its wear; its level is the "
                "plan's initial one plus the mean wear since."
            )
        if outlook.level_before_check is not None:
            cautions.append(
                f"{rig.name} probe {probe.name}: the ground check reads {outlook.level:.2f} where "
                f"its history gives {outlook.level_before_check:.2f}. The check is believed; if "
                "other probes differ likewise, check the reference."
            )
    return cautions
