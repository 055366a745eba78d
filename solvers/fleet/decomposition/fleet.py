"""All the segments together, with the rows that tie them and the two objectives."""

import math
import operator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...engine.linear import LIMIT_ROUNDING, ROUNDING, SLACK, Floats
from ...engine.problem import Solution
from .pricing import WAIT, Choices, Segment

_FEW_ASSETS = 2000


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
        allowance = LIMIT_ROUNDING * abs(limit) + ROUNDING * abs(idle[other])  # as in HighsProblem.limited
        limits[self.measure_of(other)] = limit - idle[other] + allowance
        return limits

    def within(self, objective: int, limit: float) -> "Fleet":
        """Without work that could never be afforded. The LP would use fractions of it, and its bound be far too low."""
        limits = self.limits(objective, limit)
        for segment in self.segments:  # where some work lowers a measure, other work may go beyond its limit
            limits[(segment.per_start < 0).any(axis=1) | (segment.per_cost < 0).any(axis=1)] = np.inf
            limits[list(segment.unit_risk)] = np.inf
        segments = tuple(segment.within(limits) for segment in self.segments)
        return self if all(map(operator.is_, segments, self.segments)) else replace(self, segments=segments)

    def has_a_path_for_all(self) -> bool:
        """Whether each asset has a schedule that keeps its commitments."""
        committed = (segment for segment in self.segments if segment.must_start.any())
        return all(np.isfinite(each.least_values(np.zeros(len(each.per_start)))[0][0]).all() for each in committed)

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
        sizes = [row[row > 0] for row in np.hstack(samples)]
        return np.array([max(np.median(row), row.max() / 1e8) if len(row) else 1.0 for row in sizes])

    def unit_prices(self, objective: int) -> Floats:
        """1 for an objective, and 0 for every other measure."""
        return np.eye(len(self.room) + 2)[self.measure_of(objective)]

    def totals(self, choices: Choices) -> Floats:
        """What a plan adds to each measure."""
        by_segment = [each.totals(choices[:, span]) for each, span in zip(self.segments, self.spans, strict=True)]
        return np.sum(by_segment, axis=0)[0]

    def solution(self, choices: Choices) -> Solution:
        """A plan with its objectives, and nothing proven."""
        added = self.totals(choices)[self.objectives]
        terms = added[:, None]
        if self.size <= _FEW_ASSETS:  # start by start, so that small terms survive where large ones cancel
            by_segment = []
            for segment, span in zip(self.segments, self.spans, strict=True):
                year, asset = np.nonzero(choices[:, span] != WAIT)
                by_segment.append(segment.additions(choices[year, span.start + asset].astype(np.intp), asset))
            terms = np.hstack(by_segment)[self.objectives]
        cost, risk = (math.fsum([idle, *each]) for idle, each in zip(self.idle_objectives, terms.tolist(), strict=True))
        doubts = 4 * ROUNDING * (np.abs(self.idle_objectives) + np.abs(added))
        return Solution("unproven", choices, (cost, risk), rounding=(float(doubts[0]), float(doubts[1])))

    def few_costs(self, objective: int) -> Floats | None:
        """What each open start adds to an objective, if they are few enough for each to count in a proof."""
        if sum(segment.is_open.size for segment in self.segments) > 10_000:
            return None
        added = np.hstack([segment.additions(*np.nonzero(segment.is_open)) for segment in self.segments])
        return added[self.measure_of(objective)]

    def fits(self, choices: Choices, limits: Floats | None = None) -> bool:
        """Whether a plan keeps every row, or any `limits` by measure, as closely as `LinearProgram.row_slack` asks."""
        taken = self.totals(choices)
        limits = np.append(self.room, [math.inf, math.inf]) if limits is None else limits
        slack = np.maximum(4 * ROUNDING * np.abs(taken), np.minimum(SLACK * np.abs(taken), 1e-6 * self._smallest))
        return bool((taken <= limits + slack).all())

    @cached_property
    def _smallest(self) -> Floats:
        """By measure: the least that any start adds in money or resources, other than nothing."""
        terms = [each.per_start for each in self.segments]
        for each in self.segments:
            if len(each.own_costs):
                terms.append(
                    each.per_cost * np.where(each.own_costs > 0, each.own_costs, 1e100).min(axis=1)[each.cost_row]
                )
        sizes = np.abs(np.hstack(terms))
        return np.where(sizes > 0, sizes, np.inf).min(axis=1, initial=np.inf)
