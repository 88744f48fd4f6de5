"""A policy, and its exact price on the discretised process."""

from dataclasses import dataclass, field

from host.errors import InputError
from host.maintenance.quality.chain import Chain, Discretisation
from host.maintenance.quality.model import QualityModel
from host.maintenance.quality.plans import Plan, Rule, renewal_costs

NAMES = ("P", "P1", "P2", "P3")


@dataclass(frozen=True, eq=False)
class Policy:
    """What to do at every check, whatever has been read since the unit was fitted."""

    name: str
    model: QualityModel
    period: float
    quality: int | None  # None where it is chosen at each check
    threshold: int | None  # None where replacement follows the belief
    cost: float
    lower_bound: float  # on every policy of this name, at the settings that were searched
    _plans: tuple[Plan, ...] = field(repr=False)  # by the decision date of the unit's fitting

    @property
    def gap(self) -> float:
        """The most that a better policy could save, as a share of `cost`."""
        return 1 - self.lower_bound / self.cost if self.cost else 0.0

    @property
    def _period_steps(self) -> int:
        return round(self.period / self.model.time_step)


def evaluate_policy(policy: Policy, model: QualityModel | None = None) -> float:
    """The expected cost of following `policy`, by default on the model it was made for."""
    chain = chain_for(policy, Discretisation(matching_model(policy, model)))
    return float(renewal_costs(chain, policy._plans)[0])


def chain_for(policy: Policy, tables: Discretisation) -> Chain:
    return tables.chain(policy._period_steps, checks=max(map(len, policy._plans)))


def rule_of(model: QualityModel, quality: int | None, threshold: int | None) -> Rule:
    every = tuple(range(1, len(model.inspection.sigmas) + 1))
    return Rule(every if quality is None else (quality,), threshold)


def matching_model(policy: Policy, model: QualityModel | None) -> QualityModel:
    """Wear, noise and costs may differ; the dates, bands and qualities that it names may not."""
    if model is None:
        return policy.model
    given, needed = _layout(model), _layout(policy.model)
    for name, value in needed.items():
        if given[name] != value:
            raise InputError(
                f"{name} is {value:g} for the policy but {given[name]:g} in the model;"
                " make them equal, or solve for a new policy"
            )
    return model


def _layout(model: QualityModel) -> dict[str, float]:
    return {
        "`horizon`": model.horizon,
        "`time_step`": model.time_step,
        "`failure`": model.degradation.failure,
        "`states`": model.states,
        "the number of `sigmas`": len(model.inspection.sigmas),
    }
