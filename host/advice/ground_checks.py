"""When to check a probe on the ground, and how carefully.

Both models take the ground checks to be the only ones, so the advice holds even if the looks in
flight miss the wear, as they would behind a worn reference.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from host.advice.costs import Costs
from host.advice.process import Process
from host.maintenance import availability, quality

_STATES = 10
_PERIODS_IN_A_LIFE = 8
_HORIZON_PERIODS = 20
_FAILURE_RUNGS = (2, 4, 10, 30, 100, 1000, 10_000)  # its cost, over a planned renewal's
_MAX_SHARPNESS = 1000.0  # wear steadier than this is no different for the choice of a check


@dataclass(frozen=True)
class Check:
    due_missions: int  # from now; 0 is before the next one
    quality: int  # 1 is the most careful
    sigma: float  # the error in the level that this allows
    cost: float


class GroundChecks:
    def __init__(self, process: Process, costs: Costs) -> None:
        self._process, self._costs = process, costs

    def at_once(self) -> Check:
        return self._check(0, 1)

    def next_for(self, own: Process, level: float, shortest_life: float) -> Check | None:
        """None if no check would pay.

        The calendar takes the fit as certain, so the life's lower limit caps its date.
        """
        due = self._due(own, level)
        if due is None:
            return None
        missions = max(int(min(due, shortest_life)), 1)
        return self._check(missions, self._quality)

    def _check(self, due_missions: int, grade: int) -> Check:
        inspection = self._costs.inspection
        return Check(due_missions, grade, inspection.sigmas[grade - 1], inspection.costs[grade - 1])

    def _due(self, process: Process, level: float) -> float | None:
        """The first date of the best calendar, with the degraded level as its alarm threshold."""
        prices = self._costs.costs
        onset, onset_variance = process.passage_moments(process.degraded_level - level)
        failure, failure_variance = process.passage_moments(process.failed_level - level)
        # The model weighs whole lives, so the part that is over counts too, without any scatter.
        age = level / process.mean
        life = age + failure
        # Least downtime for the uptime is least cost for it, if costs stand in for downtimes.
        amounts = {
            "corrective": prices.stop + prices.corrective,
            "preventive": prices.stop + prices.preventive,
            "inspection": self._costs.inspection.costs[0],
        }
        scale = 0.02 / (max(amounts.values()) or 1)
        durations = {name: amount * scale for name, amount in amounts.items()}
        # A check takes a stop between missions, which is never quite free.
        durations["inspection"] = max(durations["inspection"], 1e-6)
        model = availability.AvailabilityModel.model_validate(
            {
                "onset": _gamma((age + onset) / life, onset_variance / life**2),
                "delay": _gamma(
                    (failure - onset) / life, (failure_variance - onset_variance) / life**2
                ),
                "durations": durations,
            }
        )
        dates = life * np.array(availability.optimise_calendar(model).inspections)
        if not len(dates):
            return None
        # The onset's law has a tail in the past. Dates there tell how far apart checks now fall.
        past = int(np.sum(dates <= age))
        return float(dates[past] - dates[past - 1] if 0 < past < len(dates) else dates[0] - age)

    @cached_property
    def _quality(self) -> int:
        """The most careful check that the free policy buys for a failure this dear, or cheaper.

        Left to itself, that policy answers a very dear failure by replacing at every check, and
        then buys the roughest. We keep probes for longer, so our checks must not get poorer.
        """
        prices, best = self._costs.costs, len(self._costs.inspection.sigmas)
        renewal = prices.stop + prices.preventive or self._costs.inspection.costs[0] or 1
        for dearness in _FAILURE_RUNGS:
            reached = dearness * renewal <= prices.stop + prices.corrective
            if best > 1 and (reached or dearness == _FAILURE_RUNGS[0]):
                best = min(best, self._bought(self._policy(renewal, dearness * renewal)) or best)
        return best

    def _bought(self, policy: quality.Policy) -> int | None:
        """For a probe at the degraded level, where checks fall, or the most worn one it keeps."""
        level = min(self._process.degraded_level / self._process.failed_level, 0.99)
        while (action := quality.next_action(policy, level=level)).replace and level:
            level = max(level - 1 / _STATES, 0)
        return action.quality

    def _policy(self, renewal: float, failure: float) -> quality.Policy:
        """Time counts in periods here, and the failed level is 1."""
        process, inspection = self._process, self._costs.inspection
        life = process.passage_moments(process.failed_level)[0]
        period = max(round(life / _PERIODS_IN_A_LIFE), 1)
        rate = min(process.rate * process.failed_level, _MAX_SHARPNESS)
        shape = rate * process.mean * period / process.failed_level
        sigmas = [min(sigma / process.failed_level, 1e12) for sigma in inspection.sigmas]
        model = quality.QualityModel.model_validate(
            {
                "horizon": _HORIZON_PERIODS,
                "states": _STATES,
                "degradation": {"shape": shape, "rate": rate, "failure": 1},
                "costs": {
                    "preventive": renewal,
                    "corrective": failure,
                    # Else a failed probe would fly for nothing until the next check.
                    "downtime": renewal * min(period / life, 1),
                },
                "inspection": inspection.model_dump() | {"sigmas": sigmas},
            }
        )
        return quality.optimise_policies(model, periods=[1], names=["P"], gap=0.02)["P"]


def _gamma(mean: float, variance: float) -> dict[str, object]:
    mean = max(mean, 1e-3)
    shape = min(max(mean**2 / max(variance, 1e-12), 0.2), 1e5)
    return {"distribution": "gamma", "mean": mean, "shape": shape}
