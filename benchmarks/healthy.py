"""False alarms in twenty healthy one-hour flights, each with manoeuvres and a landing."""

from collections import Counter

import joblib
import numpy as np

from firmware_sim import Scenario, fly
from firmware_sim.campaign.draw import draw_air
from host.flightlog import score
from host.flightlog.baselines import median_voter
from host.schedule import Mission, evaluate_inspections

HOURS = 20


def fly_hour(seed: int) -> Counter[str]:
    air = draw_air(np.random.default_rng(seed), 3600, lands=True)
    scenario = Scenario.model_validate({"seed": seed, "duration_s": 3600, "air": air})
    mission = Mission(56, 0.3, 0.7, 0.05, 0.1, 0.2, 12, np.zeros((5, 3)))
    log = fly(scenario, evaluate_inspections(mission, [1, 2, 3, 4]))
    starts = [event for event in log.events if event.name == "look_started"]
    landing_s = air["points"][-2][0]
    unplanned = [event.time_s for event in starts if event.value != "planned"]
    return Counter(
        condemned=log.samples[-1].states.count("failed"),
        unplanned_in_flight=sum(time_s < landing_s for time_s in unplanned),
        unplanned_on_landing=sum(time_s >= landing_s for time_s in unplanned),
        looks_spent_beyond_plan=8 - log.samples[-1].looks_left,
        misleading_ms=round(1000 * score(log).misleading_s),
        median_voter_misleading_ms=round(1000 * score(median_voter(log)).misleading_s),
    )


if __name__ == "__main__":
    total: Counter[str] = Counter()
    for hour in joblib.Parallel(-1)(joblib.delayed(fly_hour)(seed) for seed in range(HOURS)):
        total.update(hour)
    print(f"{HOURS} hours: {dict(total)}")
