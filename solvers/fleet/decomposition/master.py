"""Column generation: the LP over all assets, by way of a small LP over blocks of them.

A column gives each asset of a block its best schedule at one set of prices. For any prices at all, the Lagrangian

    sum over assets of their best schedule's value - sum over rows of price × limit

is a lower bound on every plan, so the bound is valid whenever the search is stopped.
"""

import math
import time
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...engine.highs import ChoiceLP
from ...engine.linear import Floats
from ...engine.problem import LIMITED, MINIMISED
from .pricing import Choices, Fleet, Segment

_BLOCKS = 48
_SMOOTHING = 0.6  # prices are drawn this far towards the best so far, or they swing from one extreme to the other


@dataclass(frozen=True)
class Part:
    """Some assets of one segment, with the schedules that they may take together."""

    segment: Segment
    offset: int  # of the segment, among all assets
    assets: NDArray[np.intp]
    options: list[Choices]


@dataclass
class Master:
    """Its rows are the fleet's own, then cost (index -2) and risk (-1). One of those two is the objective."""

    fleet: Fleet
    bound: float = -math.inf
    prices: Floats = field(init=False)  # years × works, per unit of risk, at the best bound
    weights: Floats = field(init=False)  # the price of each row there

    @property
    def risk_price(self) -> float:
        return float(self.weights[-1])

    def __post_init__(self) -> None:
        fleet = self.fleet
        self.uses = np.concatenate([fleet.uses, fleet.costs[None]])
        self._total = sum(len(segment.rows) for segment in fleet.segments)
        self._blocks: list[tuple[Segment, int, int, int]] = []  # segment, its offset, and a range of its assets
        self._edges = []
        offset = 0
        for segment in fleet.segments:
            size = len(segment.rows)
            edges = np.linspace(0, size, min(size, math.ceil(_BLOCKS * size / self._total)) + 1).astype(int)
            self._edges.append(edges)
            self._blocks += [
                (segment, offset, low, high) for low, high in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True)
            ]
            offset += size
        self._columns: list[tuple[int, Floats | None, Floats]] = []  # block, the prices that made it, its totals
        self._seen: set[tuple[int, bytes]] = set()
        for block, (segment, _, low, high) in enumerate(self._blocks):
            self._keep(block, None, self.totals(segment, np.arange(low, high), segment.committed[:, low:high]))

    def totals(self, segment: Segment, assets: NDArray[np.intp], choices: Choices) -> Floats:
        """What some assets' schedules add to each row."""
        return np.append(
            np.tensordot(self.uses, self.fleet.counts(choices)), segment.risk_changes(choices, assets).sum()
        )

    def limits(self, objective: int, limit: float) -> Floats:
        pair = [limit, math.inf] if objective == MINIMISED else [math.inf, limit - self.fleet.idle_risk]
        return np.append(self.fleet.limits, pair)

    def _keep(self, block: int, prices: Floats | None, totals: Floats) -> bool:
        key = block, totals[:-1].tobytes() + np.float32(totals[-1]).tobytes()
        is_new = key not in self._seen
        if is_new:
            self._seen.add(key)
            self._columns.append((block, prices, totals))
        return is_new

    def _price(self, prices: Floats) -> tuple[float, bool]:
        """The sum of all assets' best values, and whether that gave any new column."""
        width, total, block, found = prices.shape[1] + 1, 0.0, 0, False
        for segment, edges in zip(self.fleet.segments, self._edges, strict=True):
            ahead, choices = segment.best(prices)
            cells = np.repeat(np.arange(len(edges) - 1) * width + 1, np.diff(edges))
            counts = np.array([np.bincount(cells + year, minlength=(len(edges) - 1) * width) for year in choices])
            counts = counts.reshape(len(choices), -1, width)[:, :, 1:].transpose(1, 0, 2).reshape(len(edges) - 1, -1)
            values = np.add.reduceat(ahead[0], edges[:-1])
            total += float(values.sum())
            for totals in np.column_stack(
                [counts @ self.uses.reshape(len(self.uses), -1).T, values - counts @ prices.ravel()]
            ):
                found |= self._keep(block, prices, totals)
                block += 1
        return total, found

    def solve(self, objective: int, limit: float, tolerance: float, deadline: float) -> list[Part] | None:
        """The blocks, each with the schedules that the LP mixes. None if the columns so far cannot meet the limit."""
        limits, goal = self.limits(objective, limit), -1 if objective == MINIMISED else -2
        constant = self.fleet.idle_risk if objective == MINIMISED else 0.0
        lp, added = ChoiceLP(len(self._blocks), limits, goal, self._scales()), 0
        self.bound, centre, smoothing = -math.inf, None, _SMOOTHING
        while True:
            lp.add(
                [block for block, _, _ in self._columns[added:]],
                np.array([totals for _, _, totals in self._columns[added:]]),
            )
            added = len(self._columns)
            if (solved := lp.solve()) is None:
                return None
            value, shares, duals = solved
            if centre is not None and (
                value + constant - self.bound <= tolerance * abs(self.bound) or time.monotonic() > deadline
            ):
                break
            weights = duals if centre is None else smoothing * centre + (1 - smoothing) * duals
            if objective == LIMITED:
                weights[-1] = max(weights[-1], 1e-9 * self._scales()[-2] / self._scales()[-1])
            prices = np.tensordot(weights[:-1], self.uses, 1) / weights[-1]
            total, found = self._price(prices)
            binding = np.isfinite(limits)
            bound = constant + weights[-1] * total - float(weights[binding] @ limits[binding])
            if bound > self.bound:
                self.bound, self.prices, self.weights = bound, prices, weights
                centre = weights
            if not found and not smoothing:
                break
            smoothing = _SMOOTHING if found else 0.0
        parts = [Part(segment, offset, np.arange(low, high), []) for segment, offset, low, high in self._blocks]
        for column in np.flatnonzero(shares > 1e-9).tolist():
            block, prices, _ = self._columns[column]
            segment, _, low, high = self._blocks[block]
            parts[block].options.append(
                segment.committed[:, low:high] if prices is None else segment.best(prices, slice(low, high))[1]
            )
        return parts

    def _scales(self) -> Floats:
        """For each row, about what one start adds to it."""
        sizes = [np.median(row[row > 0]) if row.any() else 1.0 for row in self.uses]
        risk = self.fleet.idle_risk / self._total / len(self.fleet.costs)
        return np.array([*sizes, risk or 1.0])

    def separate(self, parts: list[Part], objective: int, limit: float) -> tuple[Choices, NDArray[np.intp]]:
        """One schedule for each asset, and the few assets for which the LP still mixes several.

        A basic solution mixes schedules in at most as many parts as there are rows. Halving those parts and
        solving again loses nothing, so a dozen tiny LPs leave only single assets undecided.
        """
        choices = np.empty((len(self.fleet.costs), self._total), dtype=np.int16)
        room = self.limits(objective, limit)
        while True:
            for part in parts:
                choices[:, part.offset + part.assets] = part.options[0]
                if len(part.options) == 1:
                    room = room - self.totals(part.segment, part.assets, part.options[0])
            parts = [part for part in parts if len(part.options) > 1]
            undecided = np.array(
                [part.offset + asset for part in parts for asset in part.assets[:50].tolist()], dtype=np.intp
            )
            if len(undecided) == len(parts):
                return choices, undecided
            parts = [
                Part(part.segment, part.offset, part.assets[half], [option[:, half] for option in part.options])
                for part in parts
                for half in np.array_split(np.arange(len(part.assets)), min(4, len(part.assets)))
            ]
            lp = ChoiceLP(
                len(parts), room + 1e-6 * self._scales(), -1 if objective == MINIMISED else -2, self._scales()
            )
            owners = [index for index, part in enumerate(parts) for _ in part.options]
            lp.add(
                owners,
                np.array([self.totals(part.segment, part.assets, option) for part in parts for option in part.options]),
            )
            if (solved := lp.solve()) is None:
                return choices, undecided
            shares = iter(solved[1].tolist())
            for part in parts:
                ranked = sorted(((next(shares), index) for index in range(len(part.options))), reverse=True)
                part.options[:] = [part.options[index] for share, index in ranked if share > 1e-9]
