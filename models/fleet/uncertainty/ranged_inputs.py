"""A planner's range as an uncertain input: what each of its values does to the case."""

from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np

from ..case.conditions import Curve, Grades
from ..case.fleet import AssetType, FleetCase, own_cost_column
from ..case.laws import Floats
from ..case.ranges import Range


@dataclass(frozen=True)
class RangedInput:
    """The `UncertainInput` of one row of the ranges table."""

    range: Range
    dimension = 1

    @property
    def name(self) -> str:
        return self.range.name

    def at(self, case: FleetCase, normals: Floats) -> FleetCase:
        """The case with this input at the quantile of a standard normal number."""
        value = self.range.quantile(NormalDist().cdf(normals[0]))

        def moved(old: Any) -> Any:
            new = old * value if self.range.is_factor else old * 0 + value
            return np.minimum(new, 1.0) if self.range.input.endswith("probability") else new

        if self.range.input == "failure_probability":
            works = [
                replace(work, failure_probability=float(moved(work.failure_probability)))
                if self.range.is_of(work) and work.failure_probability is not None
                else work
                for work in case.interventions
            ]
            return replace(case, interventions=tuple(works))
        if self.range.input in ("failure_rate", "transitions"):
            return self._with_other_laws(case, value)
        columns = [self.range.input]
        if self.range.input == "cost":
            works = [
                replace(work, cost=work.cost * value, unit_cost=work.unit_cost * value)
                if self.range.is_of(work)
                else work
                for work in case.interventions
            ]
            columns = {own_cost_column(work.name) for work in case.interventions if self.range.is_of(work)}
            case, columns = replace(case, interventions=tuple(works)), list(filter(case.uses_column, columns))
        is_meant = (case.assets["type"] == self.range.type).to_numpy() if self.range.type else True
        old = {name: case.assets[name].to_numpy(float) for name in columns}
        new = {name: np.where(is_meant, moved(values), values) for name, values in old.items()}
        return replace(case, assets=case.assets.assign(**new)) if new else case

    def _with_other_laws(self, case: FleetCase, factor: float) -> FleetCase:
        laws, kinds = dict(case.laws), {kind.name: kind for kind in case.types}
        for name in [self.range.type] if self.range.type else case.type_names:
            law, kind = case.law_of(name), case.type_of(name)
            if self.range.input == "transitions":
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
