"""The plans that an owner would get by a rule of thumb, within the same budgets and rules."""

from collections.abc import Iterator

import numpy as np

from ....models.fleet.advice import Ranking
from ....models.fleet.case.plan import committed_starts
from ....models.fleet.checker.scoring import ScoredPlan, score_plan, starts_of
from ....models.fleet.network.arcs import Network
from ...engine.linear import Floats
from ..checked_sweep import CheckedSweep
from ..decomposition.ranking import by_increments, worst_first


def rules_of_thumb(checked_sweep: CheckedSweep, cheapest: ScoredPlan) -> Iterator[Ranking]:
    """Those whose plans keep the model's rules and pass the checker, as yet without their rivals.

    Args:
        cheapest: The cheapest plan that keeps the limits. A rule that cannot meet them by itself adds to this one.
    """
    arcs, case = checked_sweep.arcs, checked_sweep.case
    if arcs is None:
        return
    classes = [network.class_of[members] for network, members in zip(arcs.networks, arcs.members, strict=True)]
    ages = case.assets["age"].to_numpy(float)[arcs.order]
    worst = worst_first(arcs.fleet, list(map(_failures_by_node, arcs.networks)), classes, ages)
    for name, rule in (("ratio", None), ("incremental", by_increments), ("worst_first", worst)):
        starts, had_a_start = arcs.ranked(rule, committed_starts(case)) if rule else arcs.ranked_by_ratio, False
        if rule and starts is None:
            starts, had_a_start = arcs.ranked(rule, starts_of(cheapest)), True
        if starts is None or not checked_sweep.keeps_the_rules(plan := score_plan(case, starts)):
            continue
        if case.max_changes is None or (checked_sweep.counting and checked_sweep.counting.solution(starts)):
            yield Ranking(plan, None, name, had_a_start)


def _failures_by_node(network: Network) -> Floats:
    """Nodes × classes, and a last row for the sink: that year's expected failures without work, at its price level."""
    risk = network.totals["risk"].quantity
    return np.array([*(arc.yearly[risk][0] for arc in network.waiting.values()), np.zeros(len(network.kin))])
