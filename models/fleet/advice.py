"""Choosing a point of the front, and what holds its plan back."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..messages.language import phrase, say
from ..messages.wording import about
from ..rounding import tidy
from .case.fleet import FleetCase
from .case.laws import Floats
from .case.limits import Limit
from .checker.scoring import ScoredPlan, limited_totals
from .math import asset
from .network.arcs import Network
from .point import FrontPoint
from .uncertainty.draws import Effect
from .uncertainty.outcomes import Outcomes

MORE = 0.1  # how much more of a limit is tried
_NEARLY_ALL = 0.95


@dataclass(frozen=True)
class Bottleneck:
    """A year's budget (with a blank `resource`) or resource that a plan uses up, and what `extra` more would buy."""

    resource: str
    year: int
    used: float  # with carry-over, money is summed up to that year
    limit: float
    extra: float
    risk_removed: float = math.nan
    basis: str = phrase("not computed")  # or "estimated" from the LP, or "re-solved"


@dataclass(frozen=True)
class LimitCost:
    """What one row of the limits table costs, from solving again without it. NaN where that was not done.

    Attributes:
        risk: How much less risk the recommended point's money would buy.
        cost: How much less the cheapest plan that keeps the rules would cost.
    """

    limit: int
    risk: float = math.nan
    cost: float = math.nan


@dataclass(frozen=True)
class Ranking:
    """The plan of a rule of thumb, and the best plan for the same money.

    Attributes:
        rule: "incremental", "worst_first" or "ratio".
        had_a_start: It could not meet the limits by itself, so it was given the cheapest plan that does to add to.
    """

    plan: ScoredPlan
    same_cost: FrontPoint | None
    rule: str = "ratio"
    had_a_start: bool = False

    @property
    def share_saved(self) -> float:
        """Of its risk, by the best plan found for the same money."""
        return 1 - self.same_cost.risk / self.plan.risk if self.same_cost and self.plan.risk else 0.0


@dataclass(frozen=True)
class ChangesAllowed:
    """The best plan found that differs from the baseline for at most `max_changes` assets. NaN if none was."""

    max_changes: int
    cost_limit: float
    changes: int | None
    cost: float
    risk: float
    status: str


@dataclass(frozen=True, eq=False)
class Regret:
    """The recommended plan against the best plan for each of some draws of the uncertain inputs.

    Attributes:
        measure: What is compared: "cost plus risk", or "risk" for the same money.
        losses: In each draw, how much more of that the recommended plan has than the best plan found.
        totals: In each draw, how much of it the recommended plan has.
        work: The recommended plan's work in its first `years`: `asset`, `intervention`, `year`, `cost`, the `share`
            of the best plans that have it in those years too, and `approve_now` where that is nearly all.
    """

    measure: str
    losses: tuple[float, ...]
    totals: tuple[float, ...]
    years: tuple[int, ...]
    work: pd.DataFrame = field(repr=False)


@dataclass(frozen=True, eq=False)
class Advice:
    """What helps to choose a point and defend it. docs/python.md has each field."""

    recommended: FrontPoint
    reason: str
    knee: FrontPoint | None
    pair: tuple[FrontPoint, ...]  # two points that the user asked to see side by side
    ranking: Ranking | None
    bottlenecks: tuple[Bottleneck, ...]
    outcomes: Mapping[ScoredPlan, Outcomes] = field(repr=False)
    limit_costs: tuple[LimitCost, ...] = ()
    knee_plan: FrontPoint | None = None  # the knee of the whole front. Its number is 0 if it is none of the points.
    rules_of_thumb: tuple[Ranking, ...] = ()  # the best first
    reasons: pd.DataFrame | None = field(default=None, repr=False)
    effects: tuple[Effect, ...] = ()
    regret: Regret | None = None
    changes: tuple[ChangesAllowed, ...] = ()


def marginal_returns(points: Sequence[FrontPoint]) -> list[float]:
    """The risk removed by each further unit of spend since the point before. NaN where spend did not rise."""
    returns, before = [], None
    for point in points:
        rose = before is not None and point.cost > before.cost
        returns.append(tidy((before.risk - point.risk) / (point.cost - before.cost)) if before and rose else math.nan)
        before = point if point.plan else before
    return returns


def knee(points: Sequence[FrontPoint], between: FrontPoint | None = None) -> FrontPoint | None:
    """The point furthest below the straight line between the front's ends, if the front bends at all.

    Args:
        between: One more to choose from, which must be clearly further.
    """
    low, high = points[0], points[-1]
    if high.cost <= low.cost or high.risk >= low.risk:
        return None

    def depth(point: FrontPoint) -> float:
        fall, spent = (low.risk - point.risk) / (low.risk - high.risk), (point.cost - low.cost) / (high.cost - low.cost)
        return fall - spent

    deepest = max(points, key=depth)
    if between and between.cost >= low.cost and depth(between) > depth(deepest) + 1e-9:
        deepest = between
    return deepest if depth(deepest) > 1e-6 else None


def recommended(
    points: Sequence[FrontPoint], rule: str | int, bend: FrontPoint | None, currency: str
) -> tuple[FrontPoint, str]:
    """A point, with its reason as the end of a sentence. A rule that finds no point falls back on the least total."""
    if len(points) == 1:
        return points[0], say("it is the only plan solved")
    if asked := [point for point in points if point.point == rule]:
        return asked[0], say("you chose it")
    if rule == "knee" and bend:
        return bend, say("it is the knee of the front, where further spending starts to buy much less")
    best = min(points, key=lambda point: tidy(point.cost + point.risk))
    reason = say(
        "its cost plus risk, {total}, is the least of these points", total=about(best.cost + best.risk, currency)
    )
    if dearer := [point for point in points if point.cost > best.cost]:
        rate = (best.risk - dearer[0].risk) / (dearer[0].cost - best.cost)
        return best, say(
            "{reason}: beyond it, each 1 spent removes only {rate} of risk", reason=reason, rate=about(rate)
        )
    return best, say("{reason}: even the last step removes more risk than it costs", reason=reason)


def slack(limit: Limit, use: Floats) -> Floats:
    """By part and year: how far a measure is from its nearer side, as a share of that side. Below 0 it is broken."""
    gaps = [
        (side[:, None] - use) * (1 if name == "max" else -1) / np.maximum(side, 1e-9)[:, None]
        for name, side in limit.sides.items()
    ]
    return np.min(gaps, axis=0)


def tight_limits(case: FleetCase, networks: Sequence[Network], plan: ScoredPlan) -> Iterator[Bottleneck]:
    """Those that are nearly used up, or that have no room left for the largest kind of work on a typical asset."""
    costs = {
        year: [float(np.median(asset.cost(case, work, t)[each.rows])) for each in networks for work in each.works]
        for t, year in enumerate(case.years)
    }
    for resource, (taken, allowed) in limited_totals(case, plan.years).items():
        own = case.resource_limits[resource] if resource else case.budget
        uses = [work.uses.get(resource, 0.0) for work in case.interventions]
        for year, used, limit in zip(case.years, taken.tolist(), allowed.tolist(), strict=True):
            sizes = uses if resource else costs[year]
            largest = max((size for size in sizes if size <= (1 + MORE) * limit), default=0)
            if 0 < own[year] < math.inf and (used >= _NEARLY_ALL * limit or used + largest > limit):
                yield Bottleneck(resource, year, used, limit, tidy(MORE * own[year]))
