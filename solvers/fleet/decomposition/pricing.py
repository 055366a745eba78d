"""The networks as arrays, and every asset's best schedule at given prices, as a shortest path.

A measure is a linear function of a plan: one of the rows that tie the assets together, or an objective. Each is counted
from its value when nothing is done, so waiting adds nothing and only the arcs of work hold numbers. An arc's value is
what it adds to each measure, times that measure's price. Workers load this module, so it needs numpy alone.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...engine.linear import Floats

Choices = NDArray[np.int16]  # years × assets: the arc of work that starts, or WAIT
Indices = NDArray[np.intp]
Assets = slice | Indices

WAIT = -1
SINK = -1  # an array by node has one more entry, its last, for the sink
ALL = slice(None)


@dataclass(frozen=True)
class Segment:
    """The assets of one network. Nodes are in order of their years, and arcs of work in order of their tails."""

    rows: Indices  # by asset: its position in the case
    node_year: Indices
    after_waiting: Indices  # by node: the next one if nothing starts
    tail: Indices  # by arc, as are the next five
    head: Indices
    year: Indices
    name: Indices  # among the case's intervention names
    kind: Indices  # its year and its row of the interventions table, as one number
    rejoins: NDArray[np.bool_]  # it ends where the asset would have been without the work
    is_open: NDArray[np.bool_]  # arcs × assets
    must_start: NDArray[np.bool_]  # nodes × assets: waiting is barred

    # What an arc adds to measure m for an asset is the sum of three parts.
    per_start: Floats  # measures × arcs
    per_cost: Floats  # measures × arcs, times own_costs[cost_row[arc], asset]
    own_costs: Floats  # a row for each work whose cost differs between the assets
    cost_row: Indices  # by arc; -1 where its cost is in `per_start`
    unit_risk: dict[int, Floats]  # for each measure that counts risk: arcs × classes, times the asset's stake
    class_of: Indices
    stake: Floats

    def __getstate__(self) -> dict[str, object]:
        return {each.name: getattr(self, each.name) for each in fields(self)}  # what is cached is large, and cheap

    @cached_property
    def arcs_out_of(self) -> list[list[int]]:
        return [np.flatnonzero(self.tail == node).tolist() for node in range(len(self.node_year))]

    @cached_property
    def _waiting_value(self) -> dict[int, Floats]:
        """For the nodes at which some asset must start work: inf for those assets, and 0 for the rest."""
        return {node: np.where(must, np.inf, 0.0) for node, must in enumerate(self.must_start) if must.any()}

    @cached_property
    def _risk_at_unit_price(self) -> Floats:
        return self._priced_risk(dict.fromkeys(self.unit_risk, 1.0), ALL)

    def _priced_risk(self, prices: Floats | dict[int, float], assets: Assets) -> Floats:
        by_class = sum(prices[measure] * table for measure, table in self.unit_risk.items())
        risk = np.take(by_class, self.class_of[assets], axis=1) * self.stake[assets]
        risk[~self.is_open[:, assets]] = np.inf
        return risk

    def arc_values(self, prices: Floats, assets: Assets = ALL) -> Iterator[Floats]:
        """Each arc's value for each of some assets, from the last arc to the first; inf where it is closed.

        Args:
            prices: Of one unit of each measure.
        """
        is_usual = all(prices[measure] == 1 for measure in self.unit_risk)
        risk = self._risk_at_unit_price[:, assets] if is_usual else self._priced_risk(prices, assets)
        flat, by_cost, own_costs = (prices @ self.per_start).tolist(), prices @ self.per_cost, self.own_costs[:, assets]
        for arc, row in reversed(list(enumerate(self.cost_row.tolist()))):
            value = risk[arc] + flat[arc]
            if row >= 0:
                value += by_cost[arc] * own_costs[row]
            yield value

    def least_values(self, prices: Floats, assets: Assets = ALL) -> tuple[Floats, Choices]:
        """The backward recursion. Where work is no better than waiting, the asset waits.

        Returns:
            Nodes × assets: the least value from each node to the sink, and the step from there that has it.
        """
        nodes, count = len(self.node_year), len(self.rows[assets])
        ahead, picked = np.empty((nodes + 1, count)), np.full((nodes, count), WAIT, dtype=np.int16)
        ahead[SINK] = 0
        values = self.arc_values(prices, assets)
        for node in reversed(range(nodes)):
            least = ahead[node]
            least[:] = ahead[self.after_waiting[node]]
            if node in self._waiting_value:
                least += self._waiting_value[node][assets]
            for arc in reversed(self.arcs_out_of[node]):
                value = next(values)
                if self.head[arc] != SINK:
                    value += ahead[self.head[arc]]
                np.copyto(picked[node], arc, where=value < least)
                np.minimum(least, value, out=least)
        return ahead, picked

    def best(self, prices: Floats, assets: Assets = ALL) -> tuple[Floats, Choices]:
        """The value of each asset's best schedule, and that schedule."""
        ahead, picked = self.least_values(prices, assets)
        choices = np.full((self.horizon, picked.shape[1]), WAIT, dtype=np.int16)
        standing = np.zeros(picked.shape[1], dtype=np.int16)
        for node, year in enumerate(self.node_year.tolist()):
            is_here = standing == node
            np.copyto(choices[year], picked[node], where=is_here)
            np.copyto(standing, self._next_node[node].take(picked[node]), where=is_here)
        return ahead[0], choices

    @cached_property
    def horizon(self) -> int:
        return int(self.node_year[-1]) + 1

    @cached_property
    def _next_node(self) -> list[NDArray[np.int16]]:
        """For each node, where each step leads: any arc, or last of all WAIT."""
        return [np.append(self.head, following).astype(np.int16) for following in self.after_waiting]

    def reduced_costs(self, prices: Floats) -> tuple[Floats, Floats]:
        """How much each asset's best schedule worsens if it is forced through each step.

        A step whose reduced cost exceeds the gap between the best plan and the bound is in no better plan, so it can be
        left out of the MIP (reduced-cost fixing).

        Returns:
            Arcs × assets for the work, and nodes × assets for waiting, in units of the objective; inf where barred.
        """
        ahead = self.least_values(prices)[0]
        values = list(self.arc_values(prices))[::-1]
        behind = np.full_like(ahead, np.inf)  # the least value from node 0, less that of the best schedule
        behind[0] = -ahead[0]
        of_work, of_waiting = np.empty(self.is_open.shape), np.empty(self.must_start.shape)
        for node, arcs in enumerate(self.arcs_out_of):
            steps: list[tuple[Floats, Floats | float, int]] = [
                (of_work[arc], values[arc], self.head[arc]) for arc in arcs
            ]
            steps.append((of_waiting[node], self._waiting_value.get(node, 0.0), self.after_waiting[node]))
            for reduced_cost, value, head in steps:
                np.add(behind[node], value, out=reduced_cost)
                np.minimum(behind[head], reduced_cost, out=behind[head])
                reduced_cost += ahead[head]
        return of_work, of_waiting

    def additions(self, arcs: Indices, assets: Indices) -> Floats:
        """What each of some starts, given by its arc and its asset, adds to each measure: measures × starts."""
        added = self.per_start[:, arcs]
        if len(self.own_costs):
            added = added + self.per_cost[:, arcs] * self.own_costs[self.cost_row[arcs], assets]
        for measure, table in self.unit_risk.items():
            added[measure] += table[arcs, self.class_of[assets]] * self.stake[assets]
        return added

    def totals(self, choices: Choices, assets: Assets = ALL, edges: Indices | None = None) -> Floats:
        """What the schedules of some assets add to each measure: blocks × measures.

        Args:
            choices: Their schedules.
            edges: Where each block of them begins, and where the last ends. Default: one block.
        """
        count = choices.shape[1]
        edges = np.array([0, count]) if edges is None else edges
        blocks, width = len(edges) - 1, len(self.tail) + 1
        first_cell = np.repeat(np.arange(blocks) * width + 1, np.diff(edges))
        class_of, own_costs = self.class_of[assets], self.own_costs[:, assets]
        starts, paid, risk = np.zeros(blocks * width), np.zeros(blocks * width), np.zeros((len(self.unit_risk), count))
        for year in choices:
            at = np.flatnonzero(year != WAIT)
            arcs = year[at].astype(np.intp)
            cells = first_cell[at] + arcs
            starts += np.bincount(cells, minlength=len(starts))
            if len(own_costs):
                paid += np.bincount(cells, own_costs[self.cost_row[arcs], at], len(paid))
            for so_far, table in zip(risk, self.unit_risk.values(), strict=True):
                so_far[at] += table.take(arcs * table.shape[1] + class_of[at])
        totals = (
            starts.reshape(blocks, -1)[:, 1:] @ self.per_start.T + paid.reshape(blocks, -1)[:, 1:] @ self.per_cost.T
        )
        if count:
            totals[:, list(self.unit_risk)] += np.add.reduceat(risk * self.stake[assets], edges[:-1], axis=1).T
        return totals


@dataclass(frozen=True)
class Fleet:
    """All the segments. The measures are the rows that tie assets together, and then the two objectives."""

    segments: tuple[Segment, ...]
    room: Floats  # by row: the most that work may add to it
    idle_objectives: Floats  # cost and risk if nothing is done

    def measure_of(self, objective: int) -> int:
        """The position of LIMITED (cost) or MINIMISED (risk) among the measures."""
        return len(self.room) + objective

    @property
    def objectives(self) -> slice:
        return slice(len(self.room), None)

    def limits(self, objective: int, limit: float) -> Floats:
        """The most that work may add to each measure, when one objective is minimised and the other has a limit."""
        other, idle = 1 - objective, self.idle_objectives
        limits = np.append(self.room, [math.inf, math.inf])
        limits[self.measure_of(other)] = (
            limit - idle[other] + 1e-13 * abs(idle[other])
        )  # for the subtraction's rounding
        return limits

    @cached_property
    def spans(self) -> list[slice]:
        """Where each segment's assets stand among all of them."""
        edges = np.cumsum([0, *(len(segment.rows) for segment in self.segments)]).tolist()
        return [slice(*pair) for pair in pairwise(edges)]

    @property
    def size(self) -> int:
        return self.spans[-1].stop

    @cached_property
    def scales(self) -> Floats:
        """For each measure, about what one start adds to it."""
        samples = []
        for segment in self.segments:
            arcs, at = np.nonzero(segment.is_open[:, :: (step := len(segment.rows) // 50 + 1)])
            samples.append(np.abs(segment.additions(arcs, at * step)))
        return np.array([np.median(row[row > 0]) if row.any() else 1.0 for row in np.hstack(samples)])

    def unit_prices(self, objective: int) -> Floats:
        """1 for an objective, and 0 for every other measure."""
        return np.eye(len(self.room) + 2)[self.measure_of(objective)]

    def totals(self, choices: Choices) -> Floats:
        """What a plan adds to each measure."""
        by_segment = [each.totals(choices[:, span]) for each, span in zip(self.segments, self.spans, strict=True)]
        return np.sum(by_segment, axis=0)[0]

    def objectives_of(self, totals: Floats) -> tuple[float, float]:
        cost, risk = (self.idle_objectives + totals[self.objectives]).tolist()
        return cost, risk

    def fits(self, totals: Floats) -> bool:
        """Whether a plan keeps every row, up to rounding."""
        taken = totals[: len(self.room)]
        return bool((taken <= self.room + 1e-12 * np.maximum(np.abs(self.room), np.abs(taken))).all())
