"""Column generation: the LP over all assets, by way of a small LP over blocks of them.

A column gives each asset of a block its best schedule at one set of prices. For any prices at all, the Lagrangian

    sum over assets of their best schedule's value - sum over rows of price × limit

is a lower bound on every plan, so the bound is valid whenever the search is stopped.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...engine.highs import ChoiceLP
from ...engine.linear import ROUNDING, Floats
from ...engine.problem import LIMITED
from .fleet import Fleet
from .pricing import Choices, Indices, Segment

_BLOCKS = 48
_SMOOTHING = 0.6  # prices are drawn this far towards the best so far, or they swing from one extreme to the other
_NO_VIOLATION = 1e-8  # in typical starts: within the LP's tolerance


@dataclass(frozen=True)
class Part:
    """Some assets of one segment, with the schedules that they may take together."""

    segment: Segment
    offset: int  # of the segment, among all assets
    assets: Indices
    options: list[Choices]


@dataclass(frozen=True)
class _Block:
    segment: Segment
    offset: int
    assets: slice


@dataclass(frozen=True)
class _Column:
    block: int
    totals: Floats  # by measure
    schedules: Callable[[_Block], Choices]  # makes them again, since keeping them all would fill the memory


class Master:
    """The LP of one point of the front.

    Attributes:
        limits: The most that work may add to each measure; inf for the objective.
        bound: The best Lagrangian bound on the objective so far; inf once the limits are proven out of reach.
        prices: Of each measure, at that bound.
        rounding: What double precision may have added to that Lagrangian. It has been taken off the bound.
    """

    def __init__(self, fleet: Fleet, objective: int, limit: float, start: Choices | None = None) -> None:
        """`limit` is on the other objective, and `start` is any plan that is known."""
        self.fleet, self.goal, self.limits = fleet, fleet.measure_of(objective), fleet.limits(objective, limit)
        self.constant = float(fleet.idle_objectives[objective])
        self.bound, self.prices, self.rounding = -math.inf, fleet.unit_prices(objective), 0.0
        self._edges = [_block_edges(len(segment.rows), fleet.size) for segment in fleet.segments]
        self._blocks = [
            _Block(segment, span.start, slice(*pair))
            for segment, span, edges in zip(fleet.segments, fleet.spans, self._edges, strict=True)
            for pair in pairwise(edges.tolist())
        ]
        self._columns: list[_Column] = []
        self._seen: set[tuple[int, bytes]] = set()
        if start is None:
            self._price(fleet.unit_prices(LIMITED))
        else:
            plan = [start[:, span] for span in fleet.spans]
            self._keep(plan, lambda block: start[:, block.offset :][:, block.assets])

    def _keep(self, plan: list[Choices], schedules: Callable[[_Block], Choices]) -> bool:
        """Add a column for each block of a plan, given by segment. Returns whether any was new."""
        by_segment = zip(self.fleet.segments, plan, self._edges, strict=True)
        by_block = np.vstack([segment.totals(choices, edges=edges) for segment, choices, edges in by_segment])
        before, self._last_totals = len(self._columns), np.abs(by_block).sum(axis=0)
        for block, totals in enumerate(by_block):
            if (key := (block, totals.tobytes())) not in self._seen:
                self._seen.add(key)
                self._columns.append(_Column(block, totals, schedules))
        return len(self._columns) > before

    def _price(self, prices: Floats) -> tuple[float, float, bool]:
        """The Lagrangian at some prices without the objective's constant, its rounding, and whether a column is new."""
        values, plan = zip(*(segment.best(prices) for segment in self.fleet.segments), strict=True)
        is_new = self._keep(list(plan), lambda block: block.segment.best(prices, block.assets)[1])
        binding = np.isfinite(self.limits)
        lagrangian = float(sum(each.sum() for each in values) - prices[binding] @ self.limits[binding])
        size = prices @ (self._last_totals + np.where(binding, np.abs(self.limits), 0.0))
        return lagrangian, 4 * ROUNDING * float(size), is_new

    def solve(self, tolerance: float, deadline: float) -> list[Part] | None:
        """Generate columns until the LP is within `tolerance` of the bound, as a fraction of it, or the time is up.

        Returns:
            The blocks, each with the schedules that the LP mixes. None if no mix was found that keeps the limits.
        """
        lp, added = ChoiceLP(len(self._blocks), self.limits, self.goal, self.fleet.scales), 0
        centre, smoothing, has_sought_a_mix = None, _SMOOTHING, False
        while True:
            added = self._add_columns(lp, added)
            if (solved := lp.solve()) is None:
                if has_sought_a_mix or not self._seek_a_mix(deadline):
                    return None
                has_sought_a_mix = True
                continue
            value, shares, duals = solved
            is_close = value + self.constant - self.bound <= tolerance * abs(self.bound)
            if centre is not None and (is_close or time.monotonic() > deadline):
                break
            prices = duals if centre is None else centre + (1 - smoothing) * (duals - centre)
            lagrangian, rounding, found = self._price(prices)
            rounding += 4 * ROUNDING * abs(self.constant)
            if self.constant + lagrangian - rounding > self.bound:
                self.bound, self.prices, self.rounding = self.constant + lagrangian - rounding, prices, rounding
                centre = prices
            if not found and not smoothing:
                break
            smoothing = _SMOOTHING if found else 0.0
        parts = [Part(b.segment, b.offset, np.arange(b.assets.start, b.assets.stop), []) for b in self._blocks]
        for column in (self._columns[at] for at in np.flatnonzero(shares > 1e-9)):
            parts[column.block].options.append(column.schedules(self._blocks[column.block]))
        return parts

    def without_the_lp(self) -> Choices:
        """Where HiGHS cannot solve the master, each asset's best schedule at no prices still gives a bound."""
        if self.bound == -math.inf:
            lagrangian, rounding, _ = self._price(self.prices)
            self.rounding = rounding + 4 * ROUNDING * abs(self.constant)
            self.bound = self.constant + lagrangian - self.rounding
        return np.hstack([segment.best(self.prices)[1] for segment in self.fleet.segments])

    def _seek_a_mix(self, deadline: float) -> bool:
        """Phase 1: generate columns that lower the worst violation of a limit. Returns whether it may now be 0.

        If the Lagrangian of that violation rises above 0, no plan keeps the limits, and `bound` becomes inf.
        """
        lp, added = ChoiceLP(len(self._blocks), self.limits, None, self.fleet.scales), 0
        while time.monotonic() < deadline or not added:
            added = self._add_columns(lp, added)
            if (solved := lp.solve()) is None:
                break
            violation, _, prices = solved
            if violation <= _NO_VIOLATION:
                return True
            least_violation, rounding, found = self._price(prices)
            if least_violation - rounding > _NO_VIOLATION:
                self.bound = math.inf
                return False
            if not found:
                break
        return True

    def _add_columns(self, lp: ChoiceLP, added: int) -> int:
        new = self._columns[added:]
        lp.add([column.block for column in new], np.array([column.totals for column in new]))
        return len(self._columns)

    def separate(self, parts: list[Part]) -> tuple[Choices, Indices]:
        """One schedule for each asset, and the few assets for which the LP still mixes several.

        A basic solution mixes schedules in at most as many parts as there are rows. Splitting those parts and
        solving again loses nothing, so a dozen tiny LPs leave only single assets undecided.
        """
        choices = np.empty((len(parts[0].options[0]), self.fleet.size), dtype=np.int16)
        room, scales = self.limits, self.fleet.scales
        while True:
            for part in parts:
                choices[:, part.offset + part.assets] = part.options[0]
                if len(part.options) == 1:
                    room = room - part.segment.totals(part.options[0], part.assets)[0]
            parts = [part for part in parts if len(part.options) > 1]
            undecided = np.array(
                [part.offset + asset for part in parts for asset in part.assets[:50].tolist()], dtype=np.intp
            )
            if len(undecided) == len(parts):
                return choices, undecided
            pieces, owners, columns = [], [], []
            for part in parts:
                edges = np.unique(np.linspace(0, len(part.assets), 5).astype(np.intp))
                totals = [part.segment.totals(option, part.assets, edges) for option in part.options]
                for at, piece in enumerate(slice(*pair) for pair in pairwise(edges.tolist())):
                    owners += [len(pieces)] * len(totals)
                    columns += [by_piece[at] for by_piece in totals]
                    options = [option[:, piece] for option in part.options]
                    pieces.append(Part(part.segment, part.offset, part.assets[piece], options))
            parts, lp = pieces, ChoiceLP(len(pieces), room + 1e-6 * scales, self.goal, scales)
            lp.add(owners, np.array(columns))
            if (solved := lp.solve()) is None:
                return choices, undecided
            shares = iter(solved[1].tolist())
            for part in parts:
                ranked = sorted(((next(shares), index) for index in range(len(part.options))), reverse=True)
                part.options[:] = [part.options[index] for share, index in ranked if share > 1e-9]


def _block_edges(size: int, total: int) -> Indices:
    """Where the blocks of a segment of this size begin and end, when the fleet has `total` assets."""
    return np.linspace(0, size, min(size, math.ceil(_BLOCKS * size / total)) + 1).astype(np.intp)
