"""A programme for many classes of asset that share one crew: its case and its result."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..front import relative_gap
from ..messages.wording import counted
from .case import InspectionCase, told_defaults
from .fitted import CostOfDoubt
from .rates import Policy

RISKS = ("downtime", "failures")


@dataclass(frozen=True)
class AssetClass:
    name: str
    count: int
    hours_per_inspection: float
    case: InspectionCase

    def totals(self, policy: Policy) -> dict[str, float]:
        """What the whole class takes and loses per unit of time under a policy."""
        return {
            "cost": self.count * policy.cost_rate,
            "downtime": self.count * (1 - policy.availability),
            "failures": self.count * policy.failure_rate,
            "crew_hours": self.count * self.hours_per_inspection * policy.inspection_rate,
        }


@dataclass(frozen=True)
class ProgrammeCase:
    """Classes of asset and the crew that they share, as `read_inspection` gives them."""

    name: str
    classes: tuple[AssetClass, ...]
    crew_hours: float  # per unit of time
    risk: str  # what is traded against cost: one of RISKS
    availability_floor: float | None = None  # on the mean over all standby assets
    time_unit: str = ""
    currency: str = ""
    note: str = ""
    notes: tuple[str, ...] = field(default=(), repr=False, compare=False)  # of the fits and the defaults, by topic
    language: str | None = field(default=None, repr=False, compare=False)  # of its messages and reports

    @property
    def warnings(self) -> list[str]:
        keys = Counter(key for each in self.classes for key in each.case.defaults)
        defaults = [f"{key} ({counted(count, 'class', 'classes')})" for key, count in keys.items()]
        return list(self.notes) or told_defaults(defaults)

    @property
    def most_downtime(self) -> float:
        assets = sum(each.count for each in self.classes if each.case.is_standby)
        return (1 - self.availability_floor) * assets if self.availability_floor else float("inf")


@dataclass(frozen=True)
class ProgrammePoint:
    point: int
    cost_limit: float
    cost: float
    risk: float
    bound: float
    status: str
    policies: Mapping[str, Policy] = field(repr=False)  # by class; empty without a solution
    totals: Mapping[str, float] = field(repr=False)


@dataclass(frozen=True, eq=False)
class Programme:
    """The front of cost against downtime or failures. Its optimality is over the candidate policies."""

    case: ProgrammeCase = field(repr=False)
    points: tuple[ProgrammePoint, ...]
    candidates: Mapping[str, Sequence[Policy]] = field(repr=False)
    options: Mapping[str, Any]
    warnings: tuple[str, ...] = ()
    interrupted: bool = False
    doubts: Mapping[str, CostOfDoubt] = field(default_factory=dict)  # by fitted class, at the first point solved

    @property
    def table(self) -> pd.DataFrame:
        """The rows of front.csv."""
        return pd.DataFrame(
            {"point": p.point, "cost_limit": p.cost_limit, "cost": p.cost, "risk": p.risk, "bound": p.bound}
            | {"gap": relative_gap(p.risk, p.bound), "status": p.status}
            | {name: p.totals.get(name, float("nan")) for name in (*RISKS, "crew_hours")}
            for p in self.points
        )

    @property
    def policies(self) -> pd.DataFrame:
        """The rows of programme.csv: each class's policy at each point."""
        return pd.DataFrame(
            {"point": point.point, "class": each.name, "count": each.count, "inspections": policy.inspections}
            | {"interval": policy.interval or float("nan"), "replacement_age": policy.replacement_age}
            | {"availability": policy.availability if each.case.is_standby else float("nan")}
            | each.totals(policy)
            for point in self.points
            for each in self.case.classes
            if (policy := point.policies.get(each.name))
        )
