"""A front of plans, and a planner's own plan placed against it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..messages.language import say
from .advice import Advice, marginal_returns
from .case.fleet import FleetCase
from .checker.limit_use import USE_COLUMNS
from .checker.scoring import ScoredPlan, starts_of
from .point import FrontPoint


@dataclass(frozen=True)
class Evaluation:
    """A planner's own plan, with the best plans for the same money and for the same risk."""

    plan: ScoredPlan
    same_cost: FrontPoint | None  # None when no plan within the rules does as well
    same_risk: FrontPoint | None
    warnings: tuple[str, ...] = ()

    @property
    def risk_saved(self) -> float | None:
        """How much less risk the same money buys. Negative when the plan gains by breaking a rule."""
        return self.plan.risk - self.same_cost.risk if self.same_cost else None

    @property
    def cost_saved(self) -> float | None:
        """How much less money the same risk needs."""
        return self.plan.cost - self.same_risk.cost if self.same_risk else None


@dataclass(frozen=True, eq=False)
class FleetFront:
    """The trade-off between cost and risk, with a checked plan behind each point."""

    case: FleetCase = field(repr=False)
    points: tuple[FrontPoint, ...]
    method: str
    options: Mapping[str, Any]
    seconds: float
    warnings: tuple[str, ...] = ()
    interrupted: bool = False
    cost_bound: float | None = None  # with max_risk: no plan within that risk costs less
    evaluation: Evaluation | None = None
    advice: Advice | None = None  # None when no point has a plan, or none was asked for
    least_cost_bound: float | None = None  # if the rules need some work: no plan that keeps them costs less
    method_reason: str = ""  # why the run took that method, as a sentence

    @property
    def table(self) -> pd.DataFrame:
        """The rows of front.csv."""
        names = ["point", "cost_limit", "cost", "risk", "bound", "gap", "status"]
        table = pd.DataFrame([[getattr(point, name) for name in names] for point in self.points], columns=names)
        table["marginal_return"] = marginal_returns(self.points)
        if self.cost_bound is not None:
            table["cost_bound"] = self.cost_bound
        for name in ("horizon_risk", "outlook_risk") if self.case.outlook_years else ():
            table[name] = [getattr(point.plan, name) if point.plan else np.nan for point in self.points]
        if baseline := self.case.baseline:
            counts = [int(baseline.changed(starts_of(p.plan)).sum()) if p.plan else None for p in self.points]
            table["changes"] = pd.array(counts, dtype="Int64")
        if any(point.is_redefined for point in self.points):
            table["base_cost"] = [point.plan.cost if point.plan else np.nan for point in self.points]
            table["base_risk"] = [point.plan.risk if point.plan else np.nan for point in self.points]
        if any(point.plan and point.plan.violations for point in self.points):
            broken = ({v.rule for v in point.plan.violations} if point.plan else () for point in self.points)
            table["broken_rules"] = [" ".join(sorted(rules)) for rules in broken]
        return table

    @property
    def years(self) -> pd.DataFrame:
        """The rows of years.csv."""
        by_point = {point.point: point.plan.years for point in self.points if point.plan}
        if not by_point:
            return pd.DataFrame(columns=["point", "year", "spend", "budget", "risk"])
        return pd.concat(by_point, names=["point"]).reset_index(level="point").reset_index(drop=True)

    @property
    def limit_use(self) -> pd.DataFrame:
        """The rows of limit_use.csv."""
        by_point = {point.point: point.plan.limit_use for point in self.points if point.plan}
        if not by_point:
            return pd.DataFrame(columns=["point", *USE_COLUMNS])
        return pd.concat(by_point, names=["point"]).reset_index(level="point").reset_index(drop=True)

    @property
    def variables(self) -> pd.DataFrame:
        """The rows of variables.csv: the value at each point of every variable that an analyst added."""
        rows = [(point.point, *key, value) for point in self.points for key, value in point.variables.items()]
        table = pd.DataFrame(rows, columns=["point", "variable", "index", "value"], dtype=object)
        return table.astype({"point": int, "value": float})

    def plan(self, point: int) -> pd.DataFrame:
        """The plan behind a point, numbered from 1 as in `table`."""
        if not 1 <= point <= len(self.points):
            raise KeyError(
                say("no point {point}: the points are numbered 1 to {last}", point=point, last=len(self.points))
            )
        chosen = self.points[point - 1]
        if chosen.plan is None:
            raise KeyError(say("point {point} has no plan: its status is {status}", point=point, status=chosen.status))
        return chosen.plan.table
