"""Greedy ranking: the spreadsheet method that plans are measured against, and a quick way to fill up a rounded LP."""

from dataclasses import dataclass

import numpy as np

from ...engine.linear import LIMIT_ROUNDING, Floats
from .additions import Additions, Indices
from .fleet import Fleet
from .pricing import WAIT, Choices, Segment


@dataclass(frozen=True)
class _Options:
    """The work that can start in one year, an entry for each arc and asset."""

    arc: Indices
    asset: Indices  # among all the fleet's
    additions: Additions


def ranked_choices(fleet: Fleet, limits: Floats, committed: Choices, place: Indices) -> Choices | None:
    """Each year, rank all possible work by risk removed per unit of cost, and fund it in that order while it fits.

    The risk that work removes is counted against doing nothing more, over all later years and the outlook.

    Args:
        limits: The most that work may add to each measure.
        committed: The work that is settled, which is paid for first, in all years.
        place: By asset, the order in which assets that rank alike are funded.

    Returns:
        The plan, or None if it breaks a rule that ranking cannot see, such as a least spend.
    """
    choices = committed.copy()
    room = limits + LIMIT_ROUNDING * np.abs(limits) - fleet.totals(choices)
    node = np.zeros(fleet.size, dtype=np.intp)
    for t, year in enumerate(choices):
        options = _options(fleet, t, node, committed)
        cost, added_risk = map(options.additions.to, fleet.goals)
        with np.errstate(over="ignore"):
            queue = np.lexsort((options.arc, place[options.asset], added_risk / np.maximum(cost, 1e-200)))
        queue = queue[added_risk[queue] < 0]
        measure, option, use = options.additions.entries()
        is_use = (use > 0) & np.isfinite(room[measure])
        measure, option, use = measure[is_use], option[is_use], use[is_use]
        # Each pass drops what no longer fits, and then funds the longest run that does.
        while True:
            is_dropped = year[options.asset] != WAIT
            is_dropped[option[use > room[measure]]] = True
            queue = queue[~is_dropped[queue]]
            best_of_each = queue[np.sort(np.unique(options.asset[queue], return_index=True)[1])]
            funded = best_of_each[: _longest_run(options.additions.take(best_of_each), room)]
            if not len(funded):
                break
            year[options.asset[funded]] = options.arc[funded]
            room -= options.additions.take(funded).total()
        for segment, span in zip(fleet.segments, fleet.spans, strict=True):
            node[span] = _moved_on(segment, t, node[span], year[span])
    return choices if (fleet.totals(choices) <= limits + 1e-12 * np.abs(limits)).all() else None


def _longest_run(starts: Additions, room: Floats) -> int:
    """How many of some starts fit together, from the first on."""
    measure, position, use = starts.entries()
    run, edges = len(starts), np.searchsorted(measure, np.arange(len(room) + 1))
    for row in np.flatnonzero(np.bincount(measure, np.maximum(use, 0), len(room)) > np.maximum(room, 0)).tolist():
        own = slice(*edges[row : row + 2])
        overfills = (use[own].cumsum() > room[row]) & (use[own] > 0)
        run = min(run, position[own][overfills].min(initial=run))
    return run


def _options(fleet: Fleet, t: int, node: Indices, committed: Choices) -> _Options:
    """An asset with committed work ahead may take only arcs that leave the way to that work as it is."""
    arcs, assets, additions = [], [], []
    for segment, span in zip(fleet.segments, fleet.spans, strict=True):
        starting = np.flatnonzero(segment.year == t)
        is_possible = segment.is_open[starting] & (segment.tail[starting, None] == node[span])
        is_settled = np.vstack([committed[t:, span] != WAIT, np.ones(len(segment.rows), dtype=bool)])
        free_until = t + is_settled.argmax(axis=0)
        ends = np.append(segment.node_year, len(committed))[segment.head[starting]]
        is_possible &= np.where(segment.rejoins[starting], ends, len(committed))[:, None] <= free_until
        at, asset = np.nonzero(is_possible)
        arcs.append(starting[at])
        assets.append(span.start + asset)
        additions.append(segment.additions(starting[at], asset))
    return _Options(np.concatenate(arcs), np.concatenate(assets), Additions.joined(additions))


def _moved_on(segment: Segment, t: int, node: Indices, started: Choices) -> Indices:
    """Each asset's next node after year t. One that is under cover, or at the sink, stays where it is bound."""
    is_due = np.append(segment.node_year, -1)[node] == t
    following = np.where(started == WAIT, segment.after_waiting[node], np.append(segment.head, 0)[started])
    return np.where(is_due, following, node)
