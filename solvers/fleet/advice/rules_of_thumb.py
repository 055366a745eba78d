"""The plans that an owner would get by a rule of thumb, within the same budgets and rules."""

from collections.abc import Iterator, Sequence

import numpy as np

from ....models.fleet.advice import Ranking
from ....models.fleet.case.plan import committed_starts
from ....models.fleet.checker.scoring import ScoredPlan, score_plan, starts_of
from ....models.fleet.network.arcs import Network
from ...engine.linear import Floats, Indices
from ..checked_sweep import CheckedSweep
from ..decomposition.additions import Additions
from ..decomposition.fleet import Fleet
from ..decomposition.ranking import Options, Rule, in_turn, longest_run

_NONE = -1  # in place of an option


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


def worst_first(fleet: Fleet, failures: Sequence[Floats], classes: Sequence[Indices], ages: Floats) -> Rule:
    """The assets that fail most first, and among those the oldest. Each gets the most beneficial work that fits.

    Args:
        failures: For each subproblem, as nodes × classes: the expected failures in that year without work.
        classes: For each subproblem, by asset.
        ages: By asset.
    """

    def rule(options: Options, room: Floats, node: Indices) -> Indices:
        parts = zip(failures, classes, fleet.spans, strict=True)
        rates = np.concatenate([table[node[span], class_of] for table, class_of, span in parts])
        keys = options.cost, -options.benefit, options.place, -ages[options.asset], -rates[options.asset]
        return in_turn(options, np.lexsort(keys), room)

    return rule


def by_increments(options: Options, room: Floats, node: Indices) -> Indices:
    """Incremental benefit-cost ranking: take the step, from an asset's work so far to more beneficial work, that adds
    most benefit for each unit of added cost; and go on while any step fits.
    """
    nothing = options.additions.take(np.zeros(1, dtype=np.intp))
    additions = Additions.joined([options.additions, nothing.less(nothing)])  # _NONE is the last column
    benefit, held = np.append(options.benefit, 0.0), np.full(len(node), _NONE)
    live = everything = np.lexsort((options.arc, options.cost, options.asset))
    while True:
        live = live[benefit[live] > benefit[held[options.asset[live]]]]
        live = live[additions.take(live).less(additions.take(held[options.asset[live]])).overfill(room) < 0]
        if not len(live):
            return held[held != _NONE]
        new, old = _increments(options, live, held)
        steps = additions.take(new).less(additions.take(old))
        run = longest_run(steps, room)
        held[options.asset[new[:run]]] = new[:run]  # of an asset's several steps, the last counts
        added = steps.take(np.arange(run)).total()
        room = room - added
        live = everything if (added < 0).any() else live  # what was dropped may fit again


def _increments(options: Options, live: Indices, held: Indices) -> tuple[Indices, Indices]:
    """The steps along each asset's efficient options, best first: the option that each takes, and the one it gives up.

    Args:
        live: The options to look at, in order of their assets and then of their costs.
        held: By asset, its option so far.
    """
    cost, benefit = np.append(options.cost, 0.0), np.append(options.benefit, 0.0)
    reached, ceiling, steps = held.copy(), np.full(len(held), np.inf), []
    while len(live):
        asset = options.asset[live]
        with np.errstate(over="ignore"):
            ratio = (benefit[live] - benefit[reached[asset]]) / np.maximum(cost[live] - cost[reached[asset]], 1e-200)
        firsts = np.flatnonzero(np.diff(asset, prepend=-1))
        best = np.maximum.reduceat(ratio, firsts)
        tops = np.flatnonzero(ratio == np.repeat(best, np.diff(firsts, append=len(live))))
        chosen, assets = live[tops[np.diff(asset[tops], prepend=-1) > 0]], asset[firsts]
        ceiling[assets] = np.minimum(best, ceiling[assets])  # or rounding could put a step before the one it follows
        steps.append((chosen, reached[assets], ceiling[assets]))
        reached[assets] = chosen
        live = live[benefit[live] > benefit[reached[asset]]]
    new, old, ratio = map(np.concatenate, zip(*steps, strict=True))
    order = np.lexsort((options.place[new], -ratio))
    return new[order], old[order]
