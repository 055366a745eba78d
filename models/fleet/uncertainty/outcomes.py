"""How bad it can get: a plan's failure cost by simulation."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...messages.language import say
from ..case.conditions import Curve, Grades
from ..case.fleet import FleetCase, discount_weights, price_levels
from ..case.laws import ConstantProbability, Floats, ReplacedOnFailure
from ..checker.scoring import ScoredPlan, starts_of
from ..checker.walk import Walk
from .draws import PlanSample, UncertainInput, by_asset, drawn_cases, middle_case

SAMPLES = 10_000
DRAWS = 80  # of the uncertain inputs, each for an equal share of the samples
_MOST_CLASSES = 400  # of asset-years; with more, those within 5% of each other are drawn together
_EFFORT = 2500  # classes, summed over the plans that are simulated unasked
_MOST_DRAWS = 20_000_000  # for the assets that are followed through the years, in one plan
_BATCHES = 100  # of those assets, when they are too many for SAMPLES runs each


@dataclass(frozen=True)
class Outcomes:
    """Of the failure cost over the budget years and the outlook, discounted as risk is."""

    mean: float
    standard_error: float
    median: float
    p90: float
    p99: float
    p5: float = math.nan
    p95: float = math.nan


def assumptions(case: FleetCase) -> str:
    """What the simulation takes for granted, in sentences."""
    counts = say(
        "Each asset fails at most once a year, with the plan's probability, independently of other assets and years."
    )
    scaled = any((case.asset_numbers(name, 1.0) != 1).any() for name in ("exposure", "failure_factor"))
    if scaled or case.laws or any(kind.life for kind in case.types):
        counts = say(
            "Assets fail independently of each other. One that is replaced after a failure is followed through its "
            "replacements{grades}. Otherwise years are independent too: a plain probability gives at most one "
            "failure, and a life, an exposure or a failure factor gives a Poisson count.",
            grades=say(", and one with grades through its grades") if case.laws else "",
        )
    return counts + " " + say("A failure does not change the plan. A common cause would widen the range.")


def simulate_outcomes(
    case: FleetCase,
    inputs: Sequence[UncertainInput],
    needed: Sequence[ScoredPlan | None],
    others: Sequence[ScoredPlan],
    seed: int,
) -> dict[ScoredPlan, Outcomes]:
    """For each plan needed, and for all the others too if that is quick.

    Chance is simulated with each uncertain input at its median. A draw of the inputs then multiplies the expected
    failures, and the cost of one, by as much as it does over the plan as a whole.
    """
    middle = middle_case(case, inputs)
    models = {plan: _FailureCost(middle, plan) for plan in needed if plan}
    count = len(models)
    if len(others) * max(model.effort for model in models.values()) <= _EFFORT:
        models |= {plan: _FailureCost(middle, plan) for plan in others if plan not in models}
    more = dearer = [1.0] * len(models)
    if inputs:
        more, dearer = _multipliers(PlanSample(case, middle, list(models), count), inputs, np.random.default_rng(seed))
    outcomes = {}
    for (plan, model), own_more, own_dearer in zip(models.items(), more, dearer, strict=True):
        rng = np.random.default_rng(seed)
        totals = own_dearer * model.sample(rng, own_more * _own_factors(middle, inputs, plan, rng))
        spread = np.quantile(totals, [0.5, 0.9, 0.99, 0.05, 0.95], method="inverted_cdf").tolist()
        outcomes[plan] = Outcomes(float(totals.mean()), float(totals.std() / SAMPLES**0.5), *spread)
    return outcomes


def _multipliers(sample: PlanSample, inputs: Sequence[UncertainInput], rng: np.random.Generator) -> Floats:
    """Of the expected failures, and of the cost of one: each as plans by samples."""
    usual = sample.totals(middle_case(sample.case, inputs))[1]
    _, risks, failures = np.stack([sample.totals(each) for each in drawn_cases(sample.case, inputs, DRAWS, rng)], 2)
    more = np.divide(failures, usual[:, None], out=np.ones_like(risks), where=usual[:, None] > 0)
    dearer = np.divide(risks, failures, out=np.ones_like(risks), where=failures > 0)
    return np.repeat([more, dearer], SAMPLES // DRAWS, axis=2)


def _own_factors(
    case: FleetCase, inputs: Sequence[UncertainInput], plan: ScoredPlan, rng: np.random.Generator
) -> Floats | float:
    """A log leaves each asset's failure factor in doubt. This is a gamma with the variance that they all add up to."""
    variance = sum(getattr(each, "factor_variance", 0.0) for each in inputs)
    if not np.any(variance) or not case.uses_column("failure_factor"):
        return 1.0
    without = replace(case, assets=case.assets.assign(failure_factor=0.0))
    risks, others = (by_asset(each, starts_of(plan))[1] for each in (case, without))
    spread = float((risks - others) ** 2 @ variance / (risks.sum() ** 2 or 1))
    return rng.gamma(1 / spread, spread, SAMPLES) if spread > 1e-12 else 1.0


class _FailureCost:
    """The failure cost of one plan as a random variable. Its asset-years come from the checker, so any plan has one."""

    def __init__(self, case: FleetCase, plan: ScoredPlan) -> None:
        walk = Walk(case, starts_of(plan))
        expected = walk.failures
        costs = (discount_weights(case) * price_levels(case))[:, None] * case.assets["failure_cost"].to_numpy(float)
        is_constant = np.array([*(isinstance(law, ConstantProbability | Curve) for law in walk.laws), False])[
            walk.by_law
        ]
        is_followed = np.array([*(isinstance(law, ReplacedOnFailure | Grades) for law in walk.laws), False])[
            walk.by_law
        ]
        is_probability = (walk.by_law < 0) | (is_constant & (case.asset_numbers("failure_factor", 1.0) == 1))
        is_probability &= case.asset_numbers("exposure", 1.0) == 1
        matters = expected * costs > 0
        self._binomial = _binomial_classes(expected[matters & is_probability], costs[matters & is_probability])
        is_count = matters & ~is_probability & ~is_followed
        self._poisson = _poisson_classes(expected[is_count], costs[is_count])
        self._chains = [
            (_Renewals if isinstance(law, ReplacedOnFailure) else _Ratings)(index, walk, cells, costs)
            for index, law in enumerate(walk.laws)
            if isinstance(law, ReplacedOnFailure | Grades) and (cells := matters & (walk.by_law == index)).any()
        ]
        followed = sum(each.asset_years for each in self._chains)
        self.effort = max(
            len(self._binomial[0]) + len(self._poisson[0]) + followed / 5, expected.size / 1000, len(case.assets) / 100
        )

    def sample(self, rng: np.random.Generator, more: Floats | float) -> Floats:
        """`more` multiplies the expected failures, in each sample."""
        totals = np.zeros(SAMPLES)
        for count, probability, cost in zip(*self._binomial, strict=True):
            beyond_certain = np.maximum(probability * more, 1)  # is put on the cost, which keeps the mean
            totals += cost * beyond_certain * rng.binomial(count, probability * more / beyond_certain, SAMPLES)
        for mean, cost in zip(*self._poisson, strict=True):
            totals += cost * (rng.poisson(mean * more, SAMPLES) if mean * np.max(more) < 1e15 else mean * more)
        return totals + more * sum(each.sample(rng) for each in self._chains)


def _binomial_classes(chances: Floats, costs: Floats) -> tuple[NDArray[np.int64], Floats, Floats]:
    """Asset-years that are alike: how many, their probability and their cost. Merging keeps the mean exactly."""
    member = _alike(costs, np.log(chances / np.maximum(1 - chances, 1e-15)))
    counts, expected = np.bincount(member), np.bincount(member, chances)
    return counts, np.minimum(expected / counts, 1), np.bincount(member, chances * costs) / expected


def _poisson_classes(means: Floats, costs: Floats) -> tuple[Floats, Floats]:
    """Poisson counts of failures that cost alike add up to one: its mean, and that cost."""
    member = _alike(costs, np.zeros(len(costs)))
    expected = np.bincount(member, means).astype(float)
    return expected, np.bincount(member, means * costs) / expected


def _alike(costs: Floats, log_odds: Floats) -> NDArray[np.intp]:
    """A class for each asset-year: of those that are equal, or if that gives too many, of those within 5%."""
    member = np.zeros(0, dtype=np.intp)
    for width in (1e-9, 0.05) if len(costs) < 100_000 else (0.05,):
        by_odds = np.unique(np.round(log_odds / width), return_inverse=True)[1]
        by_cost = np.round(np.log(costs) / width).astype(np.int64)
        distinct, member = np.unique(by_odds * 2**41 + by_cost, return_inverse=True)
        if len(distinct) <= _MOST_CLASSES:
            break
    return member


class _Chain(ABC):
    """The assets under one law whose years depend on each other, through a true age or grade that no plan knows."""

    def __init__(self, index: int, walk: Walk, cells: NDArray[np.bool_], costs: Floats) -> None:
        """`cells` marks the asset-years whose failures come from this law, and `costs` has the cost of one in each."""
        assets = np.flatnonzero(cells.any(axis=0))
        self._law: Any = walk.laws[index]
        self._is_known = walk.is_known[:, assets] & (walk.law[:, assets] == index)
        self._known = self._known_values(index, walk, assets)
        self._risk = np.where(cells, walk.failures * costs, 0.0)[:, assets]
        self._cost = np.zeros_like(self._risk)  # of a failure, with the asset's exposure and failure factor
        state = np.zeros((2, len(assets)), dtype=np.intp)  # both laws keep what was last known, and the years since
        for t, risk in enumerate(self._risk):
            state = np.where(self._is_known[t], self._known[t] * np.array([[1], [0]]), state)
            np.divide(risk, self._law.failures(state), out=self._cost[t], where=risk > 0)
            state = self._law.next_state(state)
        values = np.arange(self._count())
        self._chance_of_failure = self._law.failures(np.stack([values, 0 * values]))
        self.asset_years = self._risk.size

    @abstractmethod
    def _known_values(self, index: int, walk: Walk, assets: NDArray[np.intp]) -> NDArray[np.intp]:
        """Years by assets: the age or grade, which is read only where it is known for sure."""

    @abstractmethod
    def _count(self) -> int:
        """How many ages or grades there are."""

    @abstractmethod
    def _next(self, true: NDArray[np.intp], fails: NDArray[np.bool_], rng: np.random.Generator) -> NDArray[np.intp]:
        """The true ages or grades a year later."""

    def sample(self, rng: np.random.Generator) -> Floats:
        """With many assets, each batch of them gets fewer runs, which are scaled to the exact mean and drawn again."""
        runs = int(np.clip(_MOST_DRAWS // self.asset_years, 30, SAMPLES))
        assets = np.arange(self._risk.shape[1])
        if runs == SAMPLES:
            return self._follow(assets, runs, rng)
        totals = np.zeros(SAMPLES)
        for batch in np.array_split(assets, min(_BATCHES, len(assets))):
            costs, mean = self._follow(batch, runs, rng), self._risk[:, batch].sum()
            totals += rng.choice(costs * (mean / costs.mean()), SAMPLES) if costs.any() else mean
        return totals

    def _follow(self, assets: NDArray[np.intp], runs: int, rng: np.random.Generator) -> Floats:
        """The failure cost of some assets in each of several runs through the years."""
        true, totals = np.zeros((runs, len(assets)), dtype=np.intp), np.zeros(runs)
        for known, is_known, cost in zip(self._known, self._is_known, self._cost, strict=True):
            true[:, is_known[assets]] = known[assets][is_known[assets]]
            fails = rng.random(true.shape) < self._chance_of_failure.take(true)
            totals += fails @ cost[assets]
            true = self._next(true, fails, rng)
        return totals


class _Renewals(_Chain):
    """Those that are replaced after a failure: the failed are new."""

    def _known_values(self, index: int, walk: Walk, assets: NDArray[np.intp]) -> NDArray[np.intp]:
        return walk.age[:, assets].astype(np.intp)

    def _count(self) -> int:
        return int(self._known.max()) + len(self._known) + 1

    def _next(self, true: NDArray[np.intp], fails: NDArray[np.bool_], rng: np.random.Generator) -> NDArray[np.intp]:
        return np.where(fails, 0, true + 1)


class _Ratings(_Chain):
    """Those with grades: one that slips early stays at risk for years."""

    def _known_values(self, index: int, walk: Walk, assets: NDArray[np.intp]) -> NDArray[np.intp]:
        states = (by_law[index] for by_law in walk.states)
        return np.array([0 * assets if state is None else state[0, assets] for state in states])

    def _count(self) -> int:
        return len(self._law.grades)

    def _next(self, true: NDArray[np.intp], fails: NDArray[np.bool_], rng: np.random.Generator) -> NDArray[np.intp]:
        """Few move in a year, so only those draw where to."""
        stays, flat = np.diag(self._law.matrix), true.ravel()
        draws = rng.random(len(flat))
        moving = np.flatnonzero(draws >= stays.take(flat))
        edges = stays[:, None] + (self._law.matrix - np.diag(stays)).cumsum(axis=1)
        flat[moving] = (draws[moving, None] >= edges[flat[moving], :-1]).sum(axis=1)
        return flat.reshape(true.shape)
