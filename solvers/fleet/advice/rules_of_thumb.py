"""The plans that an owner would get by a rule of thumb, within the same budgets and rules."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ....models.fleet.advice import Ranking
from ....models.fleet.checker.scoring import ScoredPlan, score_plan, starts_of
from ....models.fleet.network.arcs import Network
from ..decomposition.ranking import by_increments, worst_first

if TYPE_CHECKING:
    from ..checked_sweep import CheckedSweep


def rules_of_thumb(checked_sweep: "CheckedSweep", cheapest: ScoredPlan) -> Iterator[Ranking]:
    """Those whose plans pass the checker, as yet without their rivals.

    Args:
        cheapest: The cheapest plan that keeps the limits. A rule that cannot meet them by itself adds to this one.
    """
    arcs, case = checked_sweep.arcs, checked_sweep.case
    if arcs is None:
        return
    by_ratio = arcs.ranked_solution and arcs.ranked_solution.values
    if by_ratio is not None and (plan := score_plan(case, arcs.starts(by_ratio))).feasible:
        yield Ranking(plan, None)
    ages = case.assets["age"].to_numpy(float)[
        np.concatenate([subproblem.rows for subproblem in arcs.fleet.subproblems])
    ]
    worst = worst_first(arcs.fleet, list(map(_failures_by_node, checked_sweep.networks)), ages)
    for name, rule in (("incremental", by_increments), ("worst_first", worst)):
        choices = arcs.ranked(rule, arcs.committed_choices)
        if had_a_start := choices is None:
            choices = arcs.ranked(rule, arcs.fleet.following(starts_of(cheapest)))
        if choices is not None and (plan := score_plan(case, arcs.starts(choices))).feasible:
            yield Ranking(plan, None, name, had_a_start)


def _failures_by_node(network: Network) -> np.ndarray:
    """Nodes × classes, and a last row for the sink: that year's expected failures without work, at its price level."""
    return np.array([*(arc.unit_risk[0] for arc in network.waiting.values()), np.zeros(len(network.kin))])
