"""How bad it can get: a plan's failure cost by simulation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .case import FleetCase, discount_weights, price_levels
from .laws import ConstantProbability, Floats, ReplacedOnFailure
from .scoring import ScoredPlan, starts_of
from .walk import Walk

SAMPLES = 10_000
_MOST_CLASSES = 400  # of asset-years; with more, those within 5% of each other are drawn together
_EFFORT = 2500  # classes, summed over the plans that are simulated unasked
_MOST_DRAWS = 20_000_000  # for the assets that are replaced after a failure, in one plan
_BATCHES = 100  # of those assets, when they are too many for SAMPLES runs each


@dataclass(frozen=True)
class Outcomes:
    """Of the failure cost over the budget years and the outlook, discounted as risk is."""

    mean: float
    standard_error: float
    median: float
    p90: float
    p99: float


def assumptions(case: FleetCase) -> str:
    """What the simulation takes for granted, in sentences."""
    counts = (
        "Each asset fails at most once a year, with the plan's probability, independently of other assets and years."
    )
    scaled = any((case.asset_numbers(name, 1.0) != 1).any() for name in ("exposure", "failure_factor"))
    if scaled or any(kind.life for kind in case.types):
        counts = (
            "Assets fail independently of each other. One that is replaced after a failure is followed through its "
            "replacements. Otherwise years are independent too: a plain probability gives at most one failure, and a "
            "life, an exposure or a failure factor gives a Poisson count."
        )
    return (
        f"{counts} A failure costs exactly its failure cost and does not change the plan. A common cause, or doubt "
        "about the probabilities themselves, would widen the range."
    )


def simulate_outcomes(
    case: FleetCase, needed: Sequence[ScoredPlan | None], others: Sequence[ScoredPlan], seed: int
) -> dict[ScoredPlan, Outcomes]:
    """For each plan needed, and for all the others too if that is quick."""
    models = {plan: _FailureCost(case, plan) for plan in needed if plan}
    if len(others) * max(model.effort for model in models.values()) <= _EFFORT:
        models |= {plan: _FailureCost(case, plan) for plan in others if plan not in models}
    outcomes = {}
    for plan, model in models.items():
        totals = model.sample(np.random.default_rng(seed))
        spread = np.quantile(totals, [0.5, 0.9, 0.99], method="inverted_cdf").tolist()
        outcomes[plan] = Outcomes(float(totals.mean()), float(totals.std() / SAMPLES**0.5), *spread)
    return outcomes


class _FailureCost:
    """The failure cost of one plan as a random variable. Its asset-years come from the checker, so any plan has one."""

    def __init__(self, case: FleetCase, plan: ScoredPlan) -> None:
        walk = Walk(case, starts_of(plan))
        expected = walk.failures
        costs = (discount_weights(case) * price_levels(case))[:, None] * case.assets["failure_cost"].to_numpy(float)
        is_constant = np.array([*(isinstance(law, ConstantProbability) for law in walk.laws), False])[walk.by_law]
        is_replaced = np.array([*(isinstance(law, ReplacedOnFailure) for law in walk.laws), False])[walk.by_law]
        is_probability = (walk.by_law < 0) | (is_constant & (case.asset_numbers("failure_factor", 1.0) == 1))
        is_probability &= case.asset_numbers("exposure", 1.0) == 1
        matters = expected * costs > 0
        self._binomial = _binomial_classes(expected[matters & is_probability], costs[matters & is_probability])
        is_count = matters & ~is_probability & ~is_replaced
        self._poisson = _poisson_classes(expected[is_count], costs[is_count])
        self._renewals = [
            _Renewals(law, walk, cells, costs)
            for index, law in enumerate(walk.laws)
            if isinstance(law, ReplacedOnFailure) and (cells := matters & (walk.by_law == index)).any()
        ]
        followed = sum(each.asset_years for each in self._renewals)
        self.effort = max(
            len(self._binomial[0]) + len(self._poisson[0]) + followed / 5, expected.size / 1000, len(case.assets) / 100
        )

    def sample(self, rng: np.random.Generator) -> Floats:
        totals = np.zeros(SAMPLES)
        for count, probability, cost in zip(*self._binomial, strict=True):
            totals += cost * rng.binomial(count, probability, SAMPLES)
        for mean, cost in zip(*self._poisson, strict=True):
            totals += cost * rng.poisson(mean, SAMPLES) if mean < 1e15 else cost * mean
        return totals + sum(each.sample(rng) for each in self._renewals)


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


class _Renewals:
    """The assets under one law of replacement on failure. Their years depend on each other: the failed are new."""

    def __init__(self, law: ReplacedOnFailure, walk: Walk, cells: NDArray[np.bool_], costs: Floats) -> None:
        """`cells` marks the asset-years whose failures come from this law, and `costs` has the cost of one in each."""
        assets = np.flatnonzero(cells.any(axis=0))
        self._law, self._age, self._is_known = law, walk.age[:, assets].astype(np.intp), walk.is_known[:, assets]
        self._risk = np.where(cells, walk.failures * costs, 0.0)[:, assets]
        self._cost = np.zeros_like(self._risk)  # of a failure, with the asset's exposure and failure factor
        state = law.known_state(self._age[0], {})
        for t, risk in enumerate(self._risk):
            state = np.where(self._is_known[t], law.known_state(self._age[t], {}), state)
            np.divide(risk, law.failures(state), out=self._cost[t], where=risk > 0)
            state = law.next_state(state)
        self.asset_years = self._risk.size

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
        by_age = self._law.failures(self._law.known_state(np.arange(self._age.max() + len(self._age) + 1), {}))
        true_age, totals = np.zeros((runs, len(assets)), dtype=np.intp), np.zeros(runs)
        for age, is_known, cost in zip(self._age, self._is_known, self._cost, strict=True):
            true_age[:, is_known[assets]] = age[assets][is_known[assets]]
            fails = rng.random(true_age.shape) < by_age.take(true_age)
            totals += fails @ cost[assets]
            true_age = np.where(fails, 0, true_age + 1)
        return totals
