"""The networks as arrays, and every asset's best schedule at given prices, as a shortest path.

A measure is a linear function of a plan: one of the rows that tie the assets together, or an objective. Each is counted
from its value when nothing is done, so waiting adds nothing and only the arcs of work hold numbers. An arc's value is
what it adds to each measure, times that measure's price. Workers load this module, so it needs numpy alone.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.linear import Floats, Indices
from .additions import Additions, Sparse

Choices = NDArray[np.int16]  # years × assets: the arc of work that starts, or WAIT
Assets = slice | Indices

WAIT = -1
SINK = -1  # an array by node has one more entry, its last, for the sink
ALL = slice(None)
_BY_ASSET = ("rows", "is_open", "must_start", "own_costs", "class_of", "consequence")


@dataclass(frozen=True)
class _Year:
    """The nodes of one year, and their arcs of work in batches that hold at most one arc of each node."""

    nodes: slice
    batches: list[Indices]


def as_view(indices: Indices) -> slice | Indices:
    """The same rows as a slice if that is possible, since numpy then copies nothing."""
    first, count = int(indices[0]), len(indices)
    return slice(first, first + count or None) if (indices == first + np.arange(count)).all() else indices


@dataclass(frozen=True)
class Subproblem:
    """The shortest-path problems of one network's assets.

    Its arcs are the network's decisions, in order of their tails, and its nodes are in order of their years. Where
    the network counts changes, the step before the first year is year 0 here.

    What an arc adds to a dense measure m for an asset is the sum of three parts:

        per_start[m, arc] + per_cost[m, arc] × own_costs[cost_row[arc], asset]
            + per_year[m][arc, class_of[asset]] × consequence[asset]

    Attributes:
        rows: By asset, its position in the case.
        after_waiting: By node, the next one if nothing starts.
        name: By arc, its position among the case's intervention names. The arc "change" has the one after the last.
        kind: By arc, its year and its row of the interventions table, as one number.
        rejoins: By arc, whether it ends where the asset would have been without the work.
        is_open: Arcs × assets.
        must_start: Nodes × assets: waiting is barred.
        own_costs: A row for each work whose cost differs between the assets.
        cost_row: By arc; -1 where all its cost is in `per_start`.
        per_year: For the risk, and any other measure of the years that pass: arcs × classes.
        sparse: What is added to the other measures, with a row for each arc and then each asset.
    """

    rows: Indices
    node_year: Indices
    after_waiting: Indices
    tail: Indices
    head: Indices
    year: Indices
    name: Indices
    kind: Indices
    rejoins: NDArray[np.bool_]
    is_open: NDArray[np.bool_]
    must_start: NDArray[np.bool_]
    per_start: Floats
    per_cost: Floats
    own_costs: Floats
    cost_row: Indices
    per_year: dict[int, Floats]
    class_of: Indices
    consequence: Floats
    sparse: Sparse | None = None

    def __getstate__(self) -> dict[str, object]:
        return {each.name: getattr(self, each.name) for each in fields(self)}  # what is cached is large, and cheap

    @cached_property
    def arcs_out_of(self) -> list[list[int]]:
        return [np.flatnonzero(self.tail == node).tolist() for node in range(len(self.node_year))]

    @cached_property
    def horizon(self) -> int:
        return int(self.node_year[-1]) + 1

    @cached_property
    def _years(self) -> list[_Year]:
        edges = np.searchsorted(self.node_year, np.arange(self.horizon + 1)).tolist()
        rank = np.arange(len(self.tail)) - np.searchsorted(self.tail, self.tail)  # among the arcs of its tail
        years = []
        for year, (first, after) in enumerate(pairwise(edges)):
            arcs = np.flatnonzero(self.year == year)
            years.append(_Year(slice(first, after), [arcs[rank[arcs] == each] for each in np.unique(rank[arcs])[::-1]]))
        return years

    @cached_property
    def _views(self) -> list[tuple[Any, bool, list[tuple[Any, ...]]]]:
        """By year: where waiting leads, and whether any work is due; then each batch's arcs, tails, heads and costs."""
        return [
            (
                as_view(self.after_waiting[year.nodes]),
                bool(self.must_start[year.nodes].any()),
                [
                    (
                        *map(as_view, (arcs, self.tail[arcs], self.head[arcs])),
                        arcs[:, None].astype(np.int16),
                        self._cost_rows(arcs),
                    )
                    for arcs in year.batches
                ],
            )
            for year in self._years
        ]

    def _cost_rows(self, arcs: Indices) -> slice | Indices | None:
        rows = self.cost_row[arcs]
        return None if (rows < 0).all() else as_view(rows[:1]) if (rows == rows[0]).all() else rows

    @cached_property
    def _years_at_unit_price(self) -> Floats:
        return self._priced_years(dict.fromkeys(self.per_year, 1.0), ALL)

    def _priced_years(self, prices: Floats | dict[int, float], assets: Assets) -> Floats:
        by_class = sum(prices[measure] * table for measure, table in self.per_year.items())
        risk = np.take(by_class, self.class_of[assets], axis=1) * self.consequence[assets]
        risk[~self.is_open[:, assets]] = np.inf
        return risk

    def _other_values(self, prices: Floats, assets: Assets) -> Floats:
        """Arcs × assets: the part of each value that comes from `per_year` and `sparse`."""
        is_usual = all(prices[measure] == 1 for measure in self.per_year)
        values = self._years_at_unit_price[:, assets] if is_usual else self._priced_years(prices, assets)
        if self.sparse is None or not prices[len(self.per_start) :].any():
            return values
        if 10 * values.size > self.is_open.size:
            return values + (self.sparse @ prices).reshape(self.is_open.shape)[:, assets]
        return values + (self.sparse[self._starts(assets).ravel()] @ prices).reshape(values.shape)

    def _priced(self, prices: Floats, table: Floats) -> Floats:
        """A column: by arc, the value of its entries in `per_start` or `per_cost`."""
        return (prices[: len(table)] @ table)[:, None]

    def arc_values(self, prices: Floats) -> Floats:
        """Arcs × assets: each arc's value, or inf where it is closed.

        Args:
            prices: Of one unit of each measure.
        """
        values = self._other_values(prices, ALL) + self._priced(prices, self.per_start)
        if len(self.own_costs):
            values += self._priced(prices, self.per_cost) * self.own_costs[self.cost_row]
        return values

    def least_values(self, prices: Floats, assets: Assets = ALL) -> tuple[Floats, Choices]:
        """The backward recursion. Where work is no better than waiting, the asset waits.

        It forms `arc_values` a batch at a time, which keeps them in the processor's cache.

        Returns:
            Nodes × assets: the least value from each node to the sink, and the step from there that has it.
        """
        risk, own_costs = self._other_values(prices, assets), self.own_costs[:, assets]
        flat, by_cost = self._priced(prices, self.per_start), self._priced(prices, self.per_cost)
        nodes, count = len(self.node_year), risk.shape[1]
        ahead, picked = np.empty((nodes + 1, count)), np.full((nodes, count), WAIT, dtype=np.int16)
        ahead[SINK] = 0
        for year, (after_waiting, has_commitments, batches) in zip(self._years[::-1], self._views[::-1], strict=True):
            ahead[year.nodes] = ahead[after_waiting]
            if has_commitments:
                ahead[year.nodes][self.must_start[year.nodes][:, assets]] = np.inf
            for arcs, tails, heads, numbers, cost_rows in batches:
                value = risk[arcs] + flat[arcs]
                value += ahead[heads]
                if cost_rows is not None:
                    value += by_cost[arcs] * own_costs[cost_rows]
                least, step = ahead[tails], picked[tails]
                np.copyto(step, numbers, where=value < least)
                np.minimum(least, value, out=least)
                ahead[tails], picked[tails] = least, step
        return ahead, picked

    def best(self, prices: Floats, assets: Assets = ALL) -> tuple[Floats, Choices]:
        """The value of each asset's best schedule, and that schedule."""
        ahead, picked = self.least_values(prices, assets)
        choices = np.full((self.horizon, picked.shape[1]), WAIT, dtype=np.int16)
        standing = np.zeros(picked.shape[1], dtype=np.int16)
        heads = np.append(self.head, 0).astype(np.int16)  # the last is where WAIT leads
        for chosen, year in zip(choices, self._years, strict=True):
            first, after = year.nodes.start, year.nodes.stop
            if after == first + 1:  # the same as below, with no look-up of each asset's node
                is_here, heads[WAIT] = standing == first, self.after_waiting[first]
                np.copyto(chosen, picked[first], where=is_here)
                np.copyto(standing, heads.take(picked[first]), where=is_here)
            else:
                here = np.flatnonzero((standing >= first) & (standing < after))
                chosen[here] = steps = picked[standing[here], here]
                standing[here] = np.where(steps == WAIT, self.after_waiting[standing[here]], heads[steps])
        return ahead[0], choices

    def moved_on(self, year: int, node: Indices, started: Choices) -> Indices:
        """Each asset's next node after a year. One that is under cover, or at the sink, stays where it is bound."""
        is_due = np.append(self.node_year, -1)[node] == year
        following = np.where(started == WAIT, self.after_waiting[node], np.append(self.head, 0)[started])
        return np.where(is_due, following, node)

    def following(self, names: Choices) -> tuple[Choices, NDArray[np.bool_]]:
        """The schedules that start some work, given by name as years × assets; and by asset, whether that is open."""
        arc_of = np.full((len(self.node_year) + 1, max(names.max(), self.name.max(initial=0)) + 2), WAIT, np.int16)
        arc_of[self.tail, self.name] = np.arange(len(self.tail))
        choices, node, year_of = np.empty_like(names), np.zeros(len(self.rows), np.intp), np.append(self.node_year, -1)
        is_open = np.ones(len(self.rows), dtype=bool)
        for year, wanted in enumerate(names):
            is_due = year_of[node] == year
            choices[year] = np.where(is_due, arc_of[node, wanted], WAIT)
            starting, waiting = np.flatnonzero(choices[year] != WAIT), np.flatnonzero(is_due & (wanted == WAIT))
            is_open &= (wanted == WAIT) == (choices[year] == WAIT)
            is_open[starting] &= self.is_open[choices[year, starting], starting]
            is_open[waiting] &= ~self.must_start[node[waiting], waiting]
            node = self.moved_on(year, node, choices[year])
        return choices, is_open

    def best_through(self, prices: Floats, arcs: Indices, assets: Indices) -> Choices:
        """For each of some starts, its asset's best schedule that has it."""
        copies = self.of(assets)
        first_year, after = self.year[:, None], np.append(self.node_year, self.horizon)[self.head][:, None]
        is_rival = (
            (first_year <= self.year[arcs]) & (self.year[arcs] < after) & (np.arange(len(after))[:, None] != arcs)
        )
        is_due = (self.node_year[:, None] == self.year[arcs]) | (self.after_waiting[:, None] == SINK) & (
            self.node_year[:, None] < self.year[arcs]
        )
        return replace(copies, is_open=copies.is_open & ~is_rival, must_start=copies.must_start | is_due).best(prices)[
            1
        ]

    def reduced_costs(self, prices: Floats) -> tuple[Floats, Floats]:
        """How much each asset's best schedule worsens if it is forced through each step.

        A step whose reduced cost exceeds the gap between the best plan and the bound is in no better plan, so it can be
        left out of the MIP (reduced-cost fixing).

        Returns:
            Arcs × assets for the work, and nodes × assets for waiting, in units of the objective; inf where barred.
        """
        ahead = self.least_values(prices)[0]
        values = self.arc_values(prices)
        behind = np.full_like(ahead, np.inf)  # the least value from node 0, less that of the best schedule
        behind[0] = -ahead[0]
        of_work, of_waiting = np.empty(self.is_open.shape), np.empty(self.must_start.shape)
        for node, arcs in enumerate(self.arcs_out_of):
            steps: list[tuple[Floats, Floats, int]] = [(of_work[arc], values[arc], self.head[arc]) for arc in arcs]
            steps.append((of_waiting[node], np.where(self.must_start[node], np.inf, 0.0), self.after_waiting[node]))
            for reduced_cost, value, head in steps:
                np.add(behind[node], value, out=reduced_cost)
                np.minimum(behind[head], reduced_cost, out=behind[head])
                reduced_cost += ahead[head]
        return of_work, of_waiting

    def within(self, limits: Floats) -> "Subproblem":
        """Without the starts that alone add more to a measure than its limit; inf where that proves nothing."""
        room = limits[: len(self.per_start), None] * (1 + 1e-9) - self.per_start
        with np.errstate(divide="ignore", invalid="ignore"):
            dearest = np.where(self.per_cost > 0, room / self.per_cost, np.where(room < 0, -np.inf, np.inf)).min(axis=0)
        costs = self.own_costs if len(self.own_costs) else np.zeros((1, 1))
        tight = np.flatnonzero(costs.max(axis=1)[self.cost_row] > dearest)
        too_much = np.zeros(0, dtype=np.intp)
        if (rows := self.sparse) is not None:
            entries = np.flatnonzero(rows.data > limits[rows.indices] * (1 + 1e-9))
            too_much = np.searchsorted(rows.indptr, entries, side="right") - 1
        if not len(tight) + len(too_much):
            return self
        is_open = self.is_open.copy()
        is_open[np.unravel_index(too_much, is_open.shape)] = False
        is_open[tight] &= costs[self.cost_row[tight]] <= dearest[tight, None]
        return replace(self, is_open=is_open)

    def of(self, assets: Indices) -> "Subproblem":
        """With only some of its assets."""
        by_asset = {name: getattr(self, name)[..., assets] for name in _BY_ASSET}
        rows = None if self.sparse is None else self.sparse[self._starts(assets).ravel()]
        return replace(self, **by_asset, sparse=rows)

    def _starts(self, assets: Assets) -> Indices:
        """Arcs by some assets: their rows in `sparse`."""
        return np.add.outer(np.arange(len(self.tail)) * len(self.rows), np.arange(len(self.rows))[assets])

    def amounts(self, measure: int, arcs: Indices, assets: Indices) -> Floats:
        """What some starts add to a dense measure. The two indices are broadcast against each other."""
        own = self.own_costs[self.cost_row[arcs], assets] if len(self.own_costs) else 0.0
        added = self.per_start[measure, arcs] + self.per_cost[measure, arcs] * own
        if measure in self.per_year:
            return added + self.per_year[measure][arcs, self.class_of[assets]] * self.consequence[assets]
        return added

    def additions(self, arcs: Indices, assets: Indices) -> Additions:
        """What each of some starts, given by its arc and its asset, adds to each measure."""
        added = self.per_start[:, arcs]
        if len(self.own_costs):
            added = added + self.per_cost[:, arcs] * self.own_costs[self.cost_row[arcs], assets]
        for measure, table in self.per_year.items():
            added[measure] += table[arcs, self.class_of[assets]] * self.consequence[assets]
        return Additions(added, None if self.sparse is None else self.sparse[arcs * len(self.rows) + assets])

    def totals(self, choices: Choices, assets: Assets = ALL, edges: Indices | None = None) -> Additions:
        """What the schedules of some assets add to each measure, block by block.

        Args:
            choices: Their schedules.
            edges: Where each block of them begins, and where the last ends. Default: one block.
        """
        count = choices.shape[1]
        edges = np.array([0, count]) if edges is None else edges
        blocks, width = len(edges) - 1, len(self.tail) + 1
        few = np.count_nonzero(choices != WAIT) * len(self.per_start) < 5000 + len(choices) * blocks * width
        if not few and self.sparse is None:
            return Additions(self._dense_totals(choices, assets, edges))
        at, year = np.nonzero(choices.T != WAIT)  # add the starts up one by one
        added = self.additions(choices[year, at].astype(np.intp), np.arange(len(self.rows))[assets][at])
        return added.summed(np.searchsorted(at, edges))

    def _dense_totals(self, choices: Choices, assets: Assets, edges: Indices) -> Floats:
        """Quicker where starts are many and arcs few: count the starts and the money on each arc first."""
        count, blocks, width = choices.shape[1], len(edges) - 1, len(self.tail) + 1
        first_cell = np.repeat(np.arange(blocks) * width + 1, np.diff(edges))
        class_of, own_costs = self.class_of[assets], self.own_costs[:, assets]
        starts, paid, risk = np.zeros(blocks * width), np.zeros(blocks * width), np.zeros((len(self.per_year), count))
        for year in choices:
            at = np.flatnonzero(year != WAIT)
            arcs = year[at].astype(np.intp)
            cells = first_cell[at] + arcs
            starts += np.bincount(cells, minlength=len(starts))
            if len(own_costs):
                paid += np.bincount(cells, own_costs[self.cost_row[arcs], at], len(paid))
            for so_far, table in zip(risk, self.per_year.values(), strict=True):
                so_far[at] += table.take(arcs * table.shape[1] + class_of[at])
        totals = (
            starts.reshape(blocks, -1)[:, 1:] @ self.per_start.T + paid.reshape(blocks, -1)[:, 1:] @ self.per_cost.T
        )
        if count:
            totals[:, list(self.per_year)] += np.add.reduceat(risk * self.consequence[assets], edges[:-1], axis=1).T
        return totals.T
