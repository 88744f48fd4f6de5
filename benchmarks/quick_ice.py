"""Ice that takes all probes within seconds, in a flight model's turbulence, with no GNSS."""

from pathlib import Path
from statistics import median

import joblib

from firmware_sim import Scenario
from firmware_sim.direct import fly_direct
from host.flightlog import score
from host.flightlog.baselines import median_voter
from host.schedule import default_mission, plan_inspections

TRACES = Path(__file__).parent.parent / "tests" / "cases"
ICE = ((0.5, 5), (0.4, 5), (0.3, 5), (0.5, 2.5))  # the share of the pressure left, and the ramp
ONSETS_S = range(30, 570, 11)
WATCHED_S = 20  # after the onset
ALLOWED_S = 5


def misleading_s(trace: str, left: float, ramp_s: float, onset_s: int) -> tuple[float, float]:
    """Ours, and a median voter's."""
    probes = [{"column": f"p{number}_mps"} for number in (1, 2, 3)]
    scenario = Scenario.model_validate(
        {
            "seed": onset_s,
            "duration_s": onset_s + WATCHED_S,
            "air": {"trace": str(TRACES / trace), "column": "true_mps", "probe": probes},
            "fault": [{"kind": "gain", "start_s": onset_s, "ramp_s": ramp_s, "value": left}],
        }
    )
    log = fly_direct(scenario, plan_inspections(default_mission(10)))
    return score(log).misleading_s, score(median_voter(log)).misleading_s


def main() -> None:
    for trace in ("cub-light.csv", "cub-moderate.csv"):
        for left, ramp_s in ICE:
            flights = (joblib.delayed(misleading_s)(trace, left, ramp_s, s) for s in ONSETS_S)
            ours_s, voters_s = zip(*joblib.Parallel(-1)(flights), strict=True)
            print(
                f"{trace}, {left:.0%} left after {ramp_s:g} s: at most {ALLOWED_S} misleading "
                f"seconds for {sum(s <= ALLOWED_S for s in ours_s)} of {len(ours_s)} onsets; "
                f"median {median(ours_s):.1f} s, a median voter's {median(voters_s):.1f} s"
            )


if __name__ == "__main__":
    main()
