"""Funding work greedily, year by year. It gives a first plan, fills up a rounded LP, and runs the rules of thumb."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...engine.linear import LIMIT_ROUNDING, Floats, Indices
from .additions import Additions
from .fleet import Fleet
from .pricing import WAIT, Choices


@dataclass(frozen=True)
class Options:
    """The work that can start in one year and would remove some risk, an entry for each arc and asset."""

    arc: Indices
    asset: Indices  # among all the fleet's
    place: Indices  # of the asset, in the order in which those that rank alike are funded
    cost: Floats
    benefit: Floats  # the risk removed against doing nothing more, over all later years and the outlook
    additions: Additions


Rule = Callable[[Options, Floats, Indices], Indices]
"""From a year's options, the room left in each measure and the node of each asset, to the options that are funded."""


def ranked_choices(fleet: Fleet, limits: Floats, committed: Choices, place: Indices, rule: Rule) -> Choices | None:
    """Follow a rule through the years.

    Args:
        limits: The most that work may add to each measure.
        committed: The work that is settled, which is paid for first, in all years.
        place: By asset, the order in which assets that rank alike are funded.

    Returns:
        The plan, or None if it breaks a limit that ranking cannot see, such as a least spend.
    """
    choices = committed.copy()
    room = limits + LIMIT_ROUNDING * np.abs(limits) - fleet.totals(choices)
    node = np.zeros(fleet.size, dtype=np.intp)
    for t, year in enumerate(choices):
        options = _options(fleet, t, node, committed, place)
        added = options.additions
        touched = np.append(added.dense.any(axis=1), np.ones(len(room) - len(added.dense), dtype=bool))
        limited = np.flatnonzero(touched & np.isfinite(room))  # of a year's many measures, few can stop its work
        funded = options.arc[:0]
        if len(options.arc):
            funded = rule(replace(options, additions=added.of_measures(limited)), room[limited], node)
        year[options.asset[funded]] = options.arc[funded]
        room = room - added.take(funded).total()
        for subproblem, span in zip(fleet.subproblems, fleet.spans, strict=True):
            node[span] = subproblem.moved_on(t, node[span], year[span])
    return choices if fleet.fits(choices, limits + LIMIT_ROUNDING * np.abs(limits)) else None


def by_ratio(options: Options, room: Floats, node: Indices) -> Indices:
    """The most benefit for each unit of cost first. An asset that has got cheap work is not looked at again."""
    with np.errstate(over="ignore"):
        ratio = options.benefit / np.maximum(options.cost, 1e-200)
    return in_turn(options, np.lexsort((options.arc, options.place, -ratio)), room)


def in_turn(options: Options, queue: Indices, room: Floats) -> Indices:
    """Fund each option of a queue that still fits, if its asset has none yet.

    Each pass drops what no longer fits, and then funds the longest run that does.
    """
    funded, has_work = [queue[:0]], np.zeros(options.asset.max() + 1, dtype=bool)
    while len(queue := queue[options.additions.take(queue).overfill(room) < 0]):
        first_of_each = queue[np.sort(np.unique(options.asset[queue], return_index=True)[1])]
        funded.append(first_of_each[: longest_run(options.additions.take(first_of_each), room)])
        room = room - options.additions.take(funded[-1]).total()
        has_work[options.asset[funded[-1]]] = True
        queue = queue[~has_work[options.asset[queue]]]
    return np.concatenate(funded)


def longest_run(starts: Additions, room: Floats) -> int:
    """How many of some starts fit together, from the first on."""
    measure, position, use = starts.entries()
    run, edges = len(starts), np.searchsorted(measure, np.arange(len(room) + 1))
    for row in np.flatnonzero(np.bincount(measure, np.maximum(use, 0), len(room)) > np.maximum(room, 0)).tolist():
        own = slice(*edges[row : row + 2])
        overfills = (use[own].cumsum() > room[row]) & (use[own] > 0)
        run = min(run, position[own][overfills].min(initial=run))
    return run


def _options(fleet: Fleet, t: int, node: Indices, committed: Choices, place: Indices) -> Options:
    """An asset with committed work ahead may take only arcs that leave the way to that work as it is."""
    arcs, assets, additions = [], [], []
    for subproblem, span in zip(fleet.subproblems, fleet.spans, strict=True):
        starting = np.flatnonzero(subproblem.year == t)
        is_possible = subproblem.is_open[starting] & (subproblem.tail[starting, None] == node[span])
        is_settled = np.vstack([committed[t:, span] != WAIT, np.ones(len(subproblem.rows), dtype=bool)])
        free_until = t + is_settled.argmax(axis=0)
        ends = np.append(subproblem.node_year, len(committed))[subproblem.head[starting]]
        is_possible &= np.where(subproblem.rejoins[starting], ends, len(committed))[:, None] <= free_until
        at, asset = np.nonzero(is_possible)
        arcs.append(starting[at])
        assets.append(span.start + asset)
        additions.append(subproblem.additions(starting[at], asset))
    added = Additions.joined(additions)
    cost, added_risk = map(added.to, fleet.goals)
    useful = np.flatnonzero(added_risk < 0)
    arc, asset = np.concatenate(arcs)[useful], np.concatenate(assets)[useful]
    return Options(arc, asset, place[asset], cost[useful], -added_risk[useful], added.take(useful))
