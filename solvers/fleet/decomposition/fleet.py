"""All the subproblems together, with the rows that tie them and the two objectives."""

import math
import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...engine.linear import LIMIT_ROUNDING, ROUNDING, SLACK, Floats, Indices
from ...engine.problem import LIMITED, Solution
from .additions import Additions
from .blocks import Blocks
from .pricing import WAIT, Assets, Choices, Subproblem, as_view

_FEW_ASSETS = 2000


@dataclass(frozen=True)
class Fleet:
    """All the subproblems. A measure is a row that ties assets together, or an objective.

    Attributes:
        room: By measure, the most that work may add to it; inf for the objectives.
        goals: The measures that are the two objectives: cost and risk, unless a row's own least value is sought.
        idle_objectives: Their values if nothing is done.
        families: The sparse rows, in sets that bear on the same assets: their measures, and those assets.
    """

    subproblems: tuple[Subproblem, ...]
    room: Floats
    goals: tuple[int, int]
    idle_objectives: Floats
    families: tuple[tuple[Indices, Indices], ...] = ()

    @property
    def has_uniform_costs(self) -> bool:
        """Whether each kind of work costs the same on every asset."""
        return not any(len(subproblem.own_costs) for subproblem in self.subproblems)

    def limits(self, objective: int, limit: float) -> Floats:
        """The most that work may add to each measure, when one objective is minimised and the other has a limit."""
        other, idle, limits = 1 - objective, self.idle_objectives, self.room.copy()
        allowance = LIMIT_ROUNDING * abs(limit) + ROUNDING * abs(idle[other])  # as in HighsProblem.limited
        limits[self.goals[other]] = limit - idle[other] + allowance
        return limits

    def within(self, objective: int, limit: float) -> "Fleet":
        """Without work that could never be afforded. The LP would use fractions of it, and its bound be far too low."""
        limits = np.where(self.can_fall, np.inf, self.limits(objective, limit))
        subproblems = tuple(subproblem.within(limits) for subproblem in self.subproblems)
        return self if all(map(operator.is_, subproblems, self.subproblems)) else replace(self, subproblems=subproblems)

    def with_measures(self, per_start: Sequence[Floats], room: Floats) -> "Fleet":
        """With more measures, which are the last of the dense ones.

        Args:
            per_start: For each subproblem, as those measures × arcs: what a start adds.
        """
        subproblems = []
        for subproblem, added in zip(self.subproblems, per_start, strict=True):
            rows = subproblem.sparse
            if rows is not None:
                shape = rows.shape[0], rows.shape[1] + len(room)
                rows = type(rows)((rows.data, rows.indices + len(room), rows.indptr), shape)
            tables = {
                "per_start": np.vstack([subproblem.per_start, added]),
                "per_cost": np.vstack([subproblem.per_cost, 0 * added]),
            }
            subproblems.append(replace(subproblem, **tables, sparse=rows))
        return replace(
            self,
            subproblems=tuple(subproblems),
            room=np.insert(self.room, len(self.subproblems[0].per_start), room),
            families=tuple((measures + len(room), assets) for measures, assets in self.families),
        )

    def weighted(self, rate: float, origin: float) -> "Fleet":
        """With risk + rate × (cost - origin) in place of the risk."""
        (cost, risk), (idle_cost, idle_risk) = self.goals, self.idle_objectives
        mixing = np.eye(len(self.subproblems[0].per_start))
        mixing[risk, cost] = rate

        def weighted(each: Subproblem) -> Subproblem:
            tables = each.per_year
            tables = tables | {risk: tables[risk] + rate * tables[cost]} if cost in tables else tables
            return replace(each, per_start=mixing @ each.per_start, per_cost=mixing @ each.per_cost, per_year=tables)

        idle = np.array([idle_cost, idle_risk + rate * (idle_cost - origin)])
        return replace(self, subproblems=tuple(map(weighted, self.subproblems)), idle_objectives=idle)

    @cached_property
    def can_fall(self) -> NDArray[np.bool_]:
        """By measure: whether some work may lower it, so that other work may go beyond its limit."""
        falls = np.zeros(len(self.room), dtype=bool)
        for subproblem in self.subproblems:
            falls[np.flatnonzero((subproblem.per_start < 0).any(axis=1) | (subproblem.per_cost < 0).any(axis=1))] = True
            falls[list(subproblem.per_year)] = True
            if (rows := subproblem.sparse) is not None:
                falls[rows.indices[rows.data < 0]] = True
        return falls

    def has_a_path_for_all(self) -> bool:
        """Whether each asset has a schedule that keeps its commitments."""
        committed = (subproblem for subproblem in self.subproblems if subproblem.must_start.any())
        return all(np.isfinite(each.least_values(np.zeros(len(self.room)))[0][0]).all() for each in committed)

    @cached_property
    def spans(self) -> list[slice]:
        """Where each subproblem's assets stand among all of them."""
        edges = np.cumsum([0, *(len(subproblem.rows) for subproblem in self.subproblems)]).tolist()
        return [slice(*pair) for pair in pairwise(edges)]

    @property
    def size(self) -> int:
        return self.spans[-1].stop

    @cached_property
    def scales(self) -> Floats:
        """For each measure, about what one start adds to it."""
        samples, sums, counts = [], np.zeros(len(self.room)), np.zeros(len(self.room))
        for subproblem in self.subproblems:
            arcs, at = np.nonzero(subproblem.is_open[:, :: (step := len(subproblem.rows) // 50 + 1)])
            samples.append(np.abs(subproblem.additions(arcs, at * step).dense))
            if (rows := subproblem.sparse) is not None:
                sums += np.bincount(rows.indices, np.abs(rows.data), len(sums))
                counts += np.bincount(rows.indices, minlength=len(sums))
        scales = np.divide(sums, counts, out=np.ones(len(sums)), where=sums > 0)
        sizes = [row[row > 0] for row in np.hstack(samples)]
        scales[: len(sizes)] = [max(np.median(row), row.max() / 1e8) if len(row) else 1.0 for row in sizes]
        return scales

    def unit_prices(self, objective: int) -> Floats:
        """1 for an objective, and 0 for every other measure."""
        return (np.arange(len(self.room)) == self.goals[objective]).astype(float)

    def best(self, prices: Floats, assets: Indices) -> tuple[Floats, Choices]:
        """`Subproblem.best` for some assets, which are in the order of their subproblems."""
        values, choices = zip(*(each.best(prices, own) for each, own, _ in self._by_subproblem(assets)), strict=True)
        return np.concatenate(values), np.hstack(choices)

    def block_totals(self, choices: Choices, blocks: Blocks) -> Additions:
        """What each block adds to each measure. `choices` has a schedule for each of the blocks' assets."""
        edges = blocks.edges
        return Additions.joined(
            [
                subproblem.totals(choices[:, at], own, edges[(edges >= at.start) & (edges <= at.stop)] - at.start)
                for subproblem, own, at in self._by_subproblem(blocks.assets)
            ]
        )

    def _by_subproblem(self, assets: Indices) -> Iterator[tuple[Subproblem, Assets, slice]]:
        """Each subproblem that has some of these assets, with their positions in it and among `assets`."""
        for subproblem, span in zip(self.subproblems, self.spans, strict=True):
            at = slice(int((assets < span.start).sum()), int((assets < span.stop).sum()))
            if at.stop > at.start:
                yield subproblem, as_view(assets[at] - span.start), at

    def given(self, choices: Choices, is_fixed: NDArray[np.bool_]) -> "Fleet":
        """The other assets, in the room that some leave when they keep to their schedules."""
        taken, place = self.totals(choices, is_fixed), np.cumsum(~is_fixed) - 1
        free = [np.flatnonzero(~is_fixed[span]) for span in self.spans]
        return replace(
            self,
            subproblems=tuple(each.of(own) for each, own in zip(self.subproblems, free, strict=True) if len(own)),
            room=self.room - taken,
            idle_objectives=self.idle_objectives + taken[list(self.goals)],
            families=tuple((measures, place[assets[~is_fixed[assets]]]) for measures, assets in self.families),
        )

    def with_work_up_to(self, cost: float) -> "Fleet":
        """Without the starts that add more to the cost."""

        def affordable(each: Subproblem) -> Subproblem:
            costs = each.amounts(self.goals[LIMITED], np.arange(len(each.tail))[:, None], np.arange(len(each.rows)))
            return replace(each, is_open=each.is_open & (costs <= cost))

        return replace(self, subproblems=tuple(map(affordable, self.subproblems)))

    def dearest_starts(self, choices: Choices, assets: Indices | None = None) -> Floats:
        """For each asset, or for some whose schedules are given: the most that one of its starts adds to the cost."""
        dearest = np.zeros(choices.shape[1])
        for subproblem, own, at in self._by_subproblem(np.arange(self.size) if assets is None else assets):
            year, asset = np.nonzero(choices[:, at] != WAIT)
            starts = choices[year, at.start + asset].astype(np.intp), np.arange(len(subproblem.rows))[own][asset]
            np.maximum.at(dearest, at.start + asset, subproblem.amounts(self.goals[LIMITED], *starts))
        return dearest

    def totals(self, choices: Choices, is_counted: NDArray[np.bool_] | None = None) -> Floats:
        """What a plan adds to each measure; or only what some of its assets add."""
        choices = choices if is_counted is None else np.where(is_counted, choices, np.int16(WAIT))
        by_subproblem = [each.totals(choices[:, span]) for each, span in zip(self.subproblems, self.spans, strict=True)]
        return Additions.joined(by_subproblem).total()

    def starts(self, choices: Choices, years: int) -> Choices:
        """Schedules as a plan: for each asset in the case's order, and each budget year, its work's name or WAIT."""
        starts = np.empty((self.size, years), dtype=np.int16)
        for subproblem, span in zip(self.subproblems, self.spans, strict=True):
            starts[subproblem.rows] = np.append(subproblem.name, WAIT).astype(np.int16)[choices[-years:, span].T]
        return starts

    def following(self, starts: Choices) -> Choices | None:
        """The way back from `starts`. None if the plan takes a step that is not open.

        Where there is a step before the first year, an asset waits there if it can, and otherwise takes its one arc.
        """
        schedules = []
        for subproblem in self.subproblems:
            names = np.full((subproblem.horizon, len(subproblem.rows)), WAIT, dtype=np.int16)
            names[-starts.shape[1] :] = starts[subproblem.rows].T
            choices, is_open = subproblem.following(names)
            if len(names) > starts.shape[1]:
                names[0, ~is_open] = subproblem.name[0]
                choices, is_open = subproblem.following(names)
            if not is_open.all():
                return None
            schedules.append(choices)
        return np.hstack(schedules)

    def solution(self, choices: Choices) -> Solution:
        """A plan with its objectives, and nothing proven."""
        added = self.totals(choices)[list(self.goals)]
        terms = added[:, None]
        if self.size <= _FEW_ASSETS:  # start by start, so that small terms survive where large ones cancel
            by_subproblem = []
            for subproblem, span in zip(self.subproblems, self.spans, strict=True):
                year, asset = np.nonzero(choices[:, span] != WAIT)
                by_subproblem.append(subproblem.additions(choices[year, span.start + asset].astype(np.intp), asset))
            terms = np.array(list(map(Additions.joined(by_subproblem).to, self.goals)))
        cost, risk = (math.fsum([idle, *each]) for idle, each in zip(self.idle_objectives, terms.tolist(), strict=True))
        rounding = 4 * ROUNDING * (np.abs(self.idle_objectives) + np.abs(added))
        return Solution("unproven", choices, (cost, risk), rounding=(float(rounding[0]), float(rounding[1])))

    def kept(self, starts: Choices) -> Solution | None:
        """The solution for a plan as `starts` gives it, if that keeps every rule."""
        choices = self.following(starts)
        return self.solution(choices) if choices is not None and self.fits(choices) else None

    def few_costs(self, objective: int) -> Floats | None:
        """What each open start adds to an objective, if they are few enough for each to count in a proof."""
        if sum(subproblem.is_open.size for subproblem in self.subproblems) > 10_000:
            return None
        added = Additions.joined([each.additions(*np.nonzero(each.is_open)) for each in self.subproblems])
        return added.to(self.goals[objective])

    def fits(self, choices: Choices, limits: Floats | None = None) -> bool:
        """Whether a plan keeps every row, or any `limits` by measure, as closely as `LinearProgram.row_slack` asks."""
        taken = self.totals(choices)
        excess = taken - (self.room if limits is None else limits)
        if (excess <= 0).all():
            return True
        size = np.maximum(np.abs(taken), self._unsigned.totals(choices))  # the terms of a row may cancel
        return bool((excess <= np.maximum(4 * ROUNDING * size, np.minimum(SLACK * size, 1e-6 * self._smallest))).all())

    @cached_property
    def _unsigned(self) -> "Fleet":
        """With the size of each term in money or in starts, whatever its sign."""
        subproblems = (
            replace(each, per_start=np.abs(each.per_start), per_cost=np.abs(each.per_cost)) for each in self.subproblems
        )
        return replace(self, subproblems=tuple(subproblems))

    @cached_property
    def _smallest(self) -> Floats:
        """By measure: the least that any start adds in money, in resources or to a limit, other than nothing."""
        terms, smallest = [each.per_start for each in self.subproblems], np.full(len(self.room), np.inf)
        for each in self.subproblems:
            if len(each.own_costs):
                terms.append(
                    each.per_cost * np.where(each.own_costs > 0, each.own_costs, 1e100).min(axis=1)[each.cost_row]
                )
            if (rows := each.sparse) is not None:
                np.minimum.at(smallest, rows.indices, np.abs(rows.data))
        sizes = np.abs(np.hstack(terms))
        smallest[: len(sizes)] = np.where(sizes > 0, sizes, np.inf).min(axis=1, initial=np.inf)
        return smallest
