"""How bad it can get: a plan's failure cost by simulation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .case import FleetCase, discount_weights
from .scoring import ScoredPlan, failure_probabilities

SAMPLES = 10_000
ASSUMPTIONS = (
    "Each asset fails at most once a year, with the plan's probability, independently of other assets and years. "
    "A failure costs exactly its failure cost and does not change the plan. A common cause, or doubt about the "
    "probabilities themselves, would widen the range."
)
_MOST_CLASSES = 400  # of asset-years; with more, those within 5% of each other are drawn together
_EFFORT = 2500  # classes, summed over the plans that are simulated unasked


@dataclass(frozen=True)
class Outcomes:
    """Of the failure cost over the whole horizon, discounted as risk is."""

    mean: float
    standard_error: float
    median: float
    p90: float
    p99: float


def simulate_outcomes(
    case: FleetCase, needed: Sequence[ScoredPlan | None], others: Sequence[ScoredPlan], seed: int
) -> dict[ScoredPlan, Outcomes]:
    """For each plan needed, and for all the others too if that is quick."""
    classes = {plan: _classes(case, plan) for plan in needed if plan}
    if len(others) * max(max(len(each[0]) for each in classes.values()), len(case.assets) / 100) <= _EFFORT:
        classes |= {plan: _classes(case, plan) for plan in others if plan not in classes}
    outcomes = {}
    for plan, (counts, probabilities, costs) in classes.items():
        rng, totals = np.random.default_rng(seed), np.zeros(SAMPLES)
        for count, probability, cost in zip(counts, probabilities, costs, strict=True):
            totals += cost * rng.binomial(count, probability, SAMPLES)
        spread = np.quantile(totals, [0.5, 0.9, 0.99], method="inverted_cdf").tolist()
        outcomes[plan] = Outcomes(float(totals.mean()), float(totals.std() / SAMPLES**0.5), *spread)
    return outcomes


def _classes(case: FleetCase, plan: ScoredPlan) -> tuple[NDArray[np.int64], NDArray[np.float64], NDArray[np.float64]]:
    """Asset-years that are alike: how many, their probability and their cost. Merging keeps the mean exactly."""
    chances = failure_probabilities(plan)
    costs = case.assets["failure_cost"].to_numpy(float)[:, None] * discount_weights(case)
    possible = chances * costs > 0
    chances, costs = chances[possible], costs[possible]
    odds, sizes = np.log(chances / np.maximum(1 - chances, 1e-15)), np.log(costs)
    member = np.zeros(0, dtype=np.intp)
    for width in (1e-9, 0.05) if len(costs) < 100_000 else (0.05,):
        keys = np.unique(np.round(odds / width), return_inverse=True)[1] * 2**41 + np.round(sizes / width).astype(
            np.int64
        )
        distinct, member = np.unique(keys, return_inverse=True)
        if len(distinct) <= _MOST_CLASSES:
            break
    counts, expected = np.bincount(member), np.bincount(member, chances)
    return counts, np.minimum(expected / counts, 1), np.bincount(member, chances * costs) / expected
