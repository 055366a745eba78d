"""One point of a fleet's front."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..front import relative_gap
from .checker.scoring import ScoredPlan


@dataclass(frozen=True)
class FrontPoint:
    """One row of the front. Without a plan, `cost` and `risk` are NaN.

    `cost` and `risk` are the plan's own, unless an extension has redefined them.
    """

    point: int
    cost_limit: float
    cost: float
    risk: float
    bound: float
    status: str
    plan: ScoredPlan | None = field(repr=False)
    variables: Mapping[tuple[str, Any], float] = field(
        default_factory=dict, repr=False
    )  # the analyst's, by name and index
    cost_gap: float | None = None  # of the cheapest plan that meets the limits, where that is the narrower gap

    @property
    def gap(self) -> float:
        if self.cost_gap is not None:
            return self.cost_gap
        return relative_gap(self.risk, self.bound) if self.plan else math.nan

    @property
    def is_redefined(self) -> bool:
        """Whether it has a plan whose own cost or risk is not the point's."""
        return self.plan is not None and (self.cost, self.risk) != (self.plan.cost, self.plan.risk)

    def with_plan(self, plan: ScoredPlan) -> "FrontPoint":
        """With another plan, and that plan's cost and risk."""
        return replace(self, cost=plan.cost, risk=plan.risk, bound=min(self.bound, plan.risk), plan=plan)
