"""A case's uncertain inputs: draws of them all, and what each alone does to a plan."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Protocol

import numpy as np

from ...rounding import tidy
from ..case.fleet import FleetCase, discount_weights, price_levels
from ..case.laws import Floats
from ..case.plan import Starts
from ..checker.scoring import ScoredPlan, starts_of
from ..checker.walk import Walk
from ..network.arcs import Indices
from .ranged_inputs import RangedInput

_Z90 = NormalDist().inv_cdf(0.95)
_LATTICES, _SHUFFLES = 20, 4
_MOST_ASSET_YEARS = 20_000  # of one plan that are walked for each draw. With more, a sample of the assets is.


class UncertainInput(Protocol):
    """An input as a function of some independent standard normal numbers."""

    @property
    def name(self) -> str: ...

    @property
    def dimension(self) -> int:
        """How many numbers it takes."""
        ...

    def at(self, case: FleetCase, normals: Floats) -> FleetCase: ...


@dataclass(frozen=True)
class Effect:
    """How far one input alone moves a plan's cost plus risk: to its 5th and its 95th percentile."""

    input: str
    low: float
    high: float


def uncertain_inputs(case: FleetCase) -> list[UncertainInput]:
    """The fits, and then the planner's ranges, which may multiply what a fit gives."""
    ranged: list[UncertainInput] = list(map(RangedInput, case.ranges))
    if not case.fitted_lives and not case.history:
        return ranged
    from .fitted_inputs import fitted_inputs  # loads scipy, which most plans do without

    return [*fitted_inputs(case), *ranged]


def drawn_cases(
    case: FleetCase, inputs: Sequence[UncertainInput], count: int, rng: np.random.Generator
) -> Iterator[FleetCase]:
    """A Latin hypercube: each number takes the middle of each of `count` equally likely slices once."""
    slices = np.array([NormalDist().inv_cdf((at + 0.5) / count) for at in range(count)])
    edges = np.cumsum([0, *(each.dimension for each in inputs)])
    normals = slices[_orders(edges[-1], count, rng)]
    for draw in normals.T:
        drawn = case
        for each, own in zip(inputs, np.split(draw, edges[1:-1]), strict=False):
            drawn = each.at(drawn, own)
        yield drawn


def _orders(dimensions: int, count: int, rng: np.random.Generator) -> Indices:
    """Dimensions × draws: the slice that each takes. Paired at random, a few draws would clump and miss the tails.

    So each dimension takes the order, of some lattices and some shuffles, that spreads most evenly with those before
    it, by the wrap-around discrepancy.
    """
    draws, steps = np.arange(count), [step for step in range(1, count) if math.gcd(step, count) == 1]
    apart = 1 + 2 * (1 / 6 - draws / count * (1 - draws / count))
    orders, closeness = [], np.ones((count, count))
    for _ in range(dimensions):
        tried = [(step * draws + rng.integers(count)) % count for step in rng.permutation(steps)[:_LATTICES]]
        tried += [rng.permutation(count) for _ in range(_SHUFFLES)]
        orders.append(min(tried, key=lambda order: (closeness * apart[order[:, None] - order]).sum()))
        closeness = closeness * apart[orders[-1][:, None] - orders[-1]]
    return np.array(orders, dtype=np.intp).reshape(dimensions, count)


def middle_case(case: FleetCase, inputs: Sequence[UncertainInput]) -> FleetCase:
    """With each input at its median."""
    return next(drawn_cases(case, inputs, 1, np.random.default_rng(0)))


def by_asset(case: FleetCase, starts: Starts) -> Floats:
    """Three rows, all discounted: each asset's cost of work, its risk, and its failures at each year's price level."""
    walk = Walk(replace(case, limits=()), starts, checks=False)
    weights, costs = discount_weights(case), np.zeros(len(starts))
    for batch in walk.batches:
        costs[batch.rows] += weights[batch.year] * batch.costs
    failures = (weights * price_levels(case)) @ walk.failures
    return np.array([costs, failures * case.assets["failure_cost"].to_numpy(float), failures])


class PlanSample:
    """Some assets that stand for all, so that several plans can be scored in one short walk for each draw.

    Attributes:
        case: With those assets alone, once for each plan. Draws are made of this.
    """

    def __init__(self, case: FleetCase, middle: FleetCase, plans: Sequence[ScoredPlan], needed: int) -> None:
        """The first `needed` plans get the most assets. `middle` is the case with each input at its median."""
        room = max(_MOST_ASSET_YEARS // (len(case.years) + case.outlook_years), 500)
        rows, weights, starts = [], [], []
        for at, plan in enumerate(plans):
            own, weight = _sample(middle, starts_of(plan), room if at < needed else room // 20)
            rows.append(own)
            weights.append(weight)
            starts.append(starts_of(plan)[own])
        self._plan = np.repeat(np.arange(len(plans)), list(map(len, rows)))
        self._weight, self._starts = np.concatenate(weights), np.vstack(starts)
        self._failure_cost = middle.assets["failure_cost"].to_numpy(float)[np.concatenate(rows)]
        self.case = replace(case, assets=case.assets.reset_index(drop=True).iloc[np.concatenate(rows)])

    def totals(self, drawn: FleetCase) -> Floats:
        """Three rows by plan: the cost, the risk, and the risk as it would be at the median cost of a failure."""
        values = by_asset(drawn, self._starts) * self._weight
        values[2] *= self._failure_cost
        return np.array([np.bincount(self._plan, row) for row in values], dtype=float)


def _sample(case: FleetCase, starts: Starts, count: int) -> tuple[Indices, Floats]:
    """About `count` assets, and how many each stands for. Those with much cost or risk are the likeliest."""
    if len(starts) <= count:
        return np.arange(len(starts)), np.ones(len(starts))
    costs, risks, _ = by_asset(case, starts)
    share = 0.1 / len(starts) + 0.2 * costs / (costs.sum() or 1) + 0.7 * risks / (risks.sum() or 1)
    chance = np.minimum(count * share / share.sum(), 1)
    order = np.lexsort((risks, case.assets["age"], *starts.T[::-1], case.assets["type"].factorize(sort=True)[0]))
    taken = order[np.diff(np.floor(chance[order].cumsum() + 0.5), prepend=0) > 0]  # every so many, in that order
    return taken, 1 / chance[taken]


def effects(case: FleetCase, inputs: Sequence[UncertainInput], plan: ScoredPlan) -> tuple[Effect, ...]:
    """The largest first. An input of several numbers moves in the direction in which the plan feels it most."""
    if not inputs:
        return ()
    sample = PlanSample(case, middle_case(case, inputs), [plan], needed=1)
    sampled, whole = sample.totals(sample.case)[:2, 0], np.array([plan.cost, plan.risk])
    scale = np.divide(whole, sampled, out=np.ones(2), where=sampled > 0)

    def change(each: UncertainInput, normals: Floats) -> float:
        return float((sample.totals(each.at(sample.case, normals))[:2, 0] - sampled) @ scale)

    found = []
    for each in inputs:
        axes = np.eye(each.dimension)
        slopes = np.array([change(each, axis) - change(each, -axis) for axis in axes]) if len(axes) > 1 else axes[0]
        direction = slopes / np.linalg.norm(slopes) if slopes.any() else axes[0]
        found.append(Effect(each.name, *sorted(tidy(change(each, z * direction)) for z in (-_Z90, _Z90))))
    return tuple(sorted(found, key=lambda effect: effect.low - effect.high))
