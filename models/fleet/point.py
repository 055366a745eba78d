"""One point of a fleet's front."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..front import relative_gap
from .scoring import ScoredPlan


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

    @property
    def gap(self) -> float:
        return relative_gap(self.risk, self.bound) if self.plan else math.nan
