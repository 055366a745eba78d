"""The planner's own doubt about a cost or a probability: a row of the `ranges` table."""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np

from ...messages.language import phrase, say
from ...messages.wording import amount
from .conditions import Curve, Grades
from .fleet import AssetType, FleetCase, Intervention, own_cost_column
from .laws import Floats

OF_WORK = ("cost", "failure_probability")
OF_ASSETS = ("failure_cost", "untreated_probability", "failure_rate", "transitions")
_INPUT_NAMES = {
    "cost": phrase("the cost"),
    "failure_probability": phrase("the failure probability"),
    "failure_cost": phrase("the failure cost"),
    "untreated_probability": phrase("the untreated probability"),
    "failure_rate": phrase("the failure rate"),
    "transitions": phrase("the transitions"),
}


@dataclass(frozen=True)
class Range:
    """A triangular distribution: the input lies between `low` and `high`, and most likely at the case's own value.

    Attributes:
        input: One of OF_WORK, of the intervention named; or one of OF_ASSETS.
        type: The type of asset, or blank for all.
        is_factor: The three numbers multiply the case's values. Otherwise they replace them.
    """

    input: str
    intervention: str
    type: str
    low: float
    likeliest: float
    high: float
    is_factor: bool
    dimension = 1

    @property
    def name(self) -> str:
        text = say(_INPUT_NAMES[self.input])
        if self.intervention:
            text = say("{input} of {intervention}", input=text, intervention=self.intervention)
        return f"{text} ({self.type})" if self.type else text

    def __str__(self) -> str:
        ends = say("{input}, from {low} to {high}", input=self.name, low=amount(self.low), high=amount(self.high))
        return say("{range} times its value", range=ends) if self.is_factor else ends

    def quantile(self, share: float) -> float:
        width, rise = self.high - self.low, self.likeliest - self.low
        if share * width < rise:
            return self.low + math.sqrt(share * width * rise)
        return self.high - math.sqrt((1 - share) * width * (width - rise))

    def is_of(self, work: Intervention) -> bool:
        return self.intervention in ("", work.name) and self.type in ("", work.type)

    def at(self, case: FleetCase, normals: Floats) -> FleetCase:
        """The case with this input at the quantile of a standard normal number."""
        value = self.quantile(NormalDist().cdf(normals[0]))

        def moved(old: Any) -> Any:
            new = old * value if self.is_factor else old * 0 + value
            return np.minimum(new, 1.0) if self.input.endswith("probability") else new

        if self.input == "failure_probability":
            works = [
                replace(work, failure_probability=float(moved(work.failure_probability)))
                if self.is_of(work) and work.failure_probability is not None
                else work
                for work in case.interventions
            ]
            return replace(case, interventions=tuple(works))
        if self.input in ("failure_rate", "transitions"):
            return self._with_other_laws(case, value)
        columns = [self.input]
        if self.input == "cost":
            works = [
                replace(work, cost=work.cost * value, unit_cost=work.unit_cost * value) if self.is_of(work) else work
                for work in case.interventions
            ]
            columns = {own_cost_column(work.name) for work in case.interventions if self.is_of(work)}
            case, columns = replace(case, interventions=tuple(works)), list(filter(case.uses_column, columns))
        is_meant = (case.assets["type"] == self.type).to_numpy() if self.type else True
        old = {name: case.assets[name].to_numpy(float) for name in columns}
        new = {name: np.where(is_meant, moved(values), values) for name, values in old.items()}
        return replace(case, assets=case.assets.assign(**new)) if new else case

    def _with_other_laws(self, case: FleetCase, factor: float) -> FleetCase:
        laws, kinds = dict(case.laws), {kind.name: kind for kind in case.types}
        for name in [self.type] if self.type else case.type_names:
            law, kind = case.law_of(name), case.type_of(name)
            if self.input == "transitions":
                laws |= {name: _moving_faster(law, factor)} if isinstance(law, Grades) else {}
            elif isinstance(law, Grades | Curve):
                points = tuple((at, min(chance * factor, 1.0)) for at, chance in law.failure_probabilities)
                laws[name] = replace(law, failure_probabilities=points)
            elif kind.life and name not in laws:
                life: Any = _ProportionalHazard(kind.life, factor)
                kinds[name] = AssetType(name, life, kind.after_failure)
        return replace(case, laws=laws, types=tuple(kinds.values()))


def _moving_faster(law: Grades, factor: float) -> Grades:
    """A grade's chances of leaving it rise together, until they add up to 1."""
    leaving = dict(zip(law.grades, (1 - np.diag(law.matrix)).tolist(), strict=True))
    moves = [move for move in law.transitions if move[0] != move[1] and move[2]]
    return replace(law, transitions=tuple((a, b, chance * min(factor, 1 / leaving[a])) for a, b, chance in moves))


@dataclass(frozen=True)
class _ProportionalHazard:
    """A life whose hazard is a multiple of another's. The laws ask no more of a life than this."""

    life: Any
    factor: float

    def log_reliability(self, time: Floats) -> Floats:
        return self.factor * self.life.log_reliability(time)
