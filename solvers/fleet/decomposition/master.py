"""Column generation: the LP over all assets, by way of a small LP over blocks of them.

A column gives each asset of a block its best schedule at one set of prices. For any prices at all, the Lagrangian

    sum over assets of their best schedule's value - sum over rows of price × limit

is a lower bound on every plan, so the bound is valid whenever the search is stopped.

A limits table can have thousands of sparse rows, of which few bind. So those join the LP only once its solution comes
near to breaking them, and only their assets are then divided into finer blocks.
"""

import copy
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.highs import ChoiceLP
from ...engine.linear import ROUNDING, Floats, Indices
from ...engine.problem import LIMITED
from .additions import Additions
from .blocks import Blocks
from .fleet import Fleet
from .pricing import Choices
from .separation import Mix

_BLOCKS = 48
_BLOCKS_A_ROW = 2  # more for the assets under each sparse row that is in the LP
_FEW_SPARSE_ROWS = 50  # so few are all in the LP from the start
_NEAR = 0.8  # of a row's room
_SEEDS = 6  # plans that are carried over when the blocks are drawn again
_SMOOTHING = 0.6  # prices are drawn this far towards the best so far, or they swing from one extreme to the other
_NO_VIOLATION = 1e-8  # in typical starts: within the LP's tolerance

Schedules = Callable[[Indices], Choices]
"""Makes a plan again for some assets, since keeping all plans would fill the memory."""


class Cut(NamedTuple):
    """Some prices, and at them the least value that the assets' schedules can have together."""

    prices: Floats
    value: float


@dataclass(frozen=True)
class _Round:
    """The columns that one plan gave."""

    schedules: Schedules
    blocks: Indices
    totals: Additions


class Master:
    """The LP of one point of the front.

    Attributes:
        limits: The most that work may add to each measure; inf for the objective.
        is_active: By measure, whether it is in the LP.
        bound: The best Lagrangian bound on the objective so far; inf once the limits are proven out of reach.
        prices: Of each measure, at that bound. With a bound of inf, the rows that have a price are those in conflict.
        rounding: What double precision may have added to that Lagrangian. It has been taken off the bound.
        cuts: One for each set of prices that was tried.
    """

    def __init__(
        self, fleet: Fleet, objective: int, limit: float, start: Choices | None = None, like: "Master | None" = None
    ) -> None:
        """`limit` is on the other objective, `start` is any plan that is known, and `like` a similar LP, solved."""
        self.objective, self.limit, self.goal = objective, limit, fleet.goals[objective]
        self._begin(fleet, like)
        self._hash_weights = np.random.default_rng(0).integers(
            2**63, size=len(self.limits), dtype=np.uint64
        ) | np.uint64(1)
        sparse_rows = len(self.limits) - len(fleet.subproblems[0].per_start)
        self.is_active = (np.arange(len(self.limits)) < len(self.limits) - sparse_rows) | (
            sparse_rows <= _FEW_SPARSE_ROWS
        )
        self._first = self._best_at(fleet.unit_prices(LIMITED)) if start is None else lambda assets: start[:, assets]
        self._activate((self.limits < 0) | (like.is_active if like else False), [])
        if like:
            cheapest = self._best_at(fleet.unit_prices(LIMITED))
            self._keep(cheapest(self._blocks.assets), cheapest)

    def _begin(self, fleet: Fleet, like: "Master | None") -> None:
        self.fleet, self.limits = fleet, fleet.limits(self.objective, self.limit)
        self.constant = float(fleet.idle_objectives[self.objective])
        self._guess = like.prices if like and math.isfinite(like.bound) else None
        self.bound, self.prices, self.rounding = -math.inf, fleet.unit_prices(self.objective), 0.0
        self.cuts: list[Cut] = []

    def for_part(self, part: Fleet, start: Choices) -> "Master":
        """The master of some of the assets, which begins at this one's prices."""
        return Master(part, self.objective, self.limit, start, like=self)

    def with_room_of(self, fleet: Fleet) -> "Master":
        """This master with all its columns, for the same assets in other room."""
        other = copy.copy(self)
        other._rounds, other._seen, other.is_active = list(self._rounds), set(self._seen), self.is_active.copy()
        other._begin(fleet, self)
        return other

    def _best_at(self, prices: Floats) -> Schedules:
        fleet = self.fleet
        return lambda assets: fleet.best(prices, assets)[1]

    def _activate(self, is_due: NDArray[np.bool_], seeds: list[Schedules]) -> None:
        """Bring some rows into the LP with their families, and draw the blocks again, with columns from some plans."""
        fleet = self.fleet
        part = np.repeat(np.arange(len(fleet.subproblems)), [len(subproblem.rows) for subproblem in fleet.subproblems])
        family_mark, wanted = np.zeros(fleet.size, dtype=np.uint64), np.full(fleet.size, _BLOCKS / fleet.size)
        for measures, assets in fleet.families:
            self.is_active[measures] |= is_due[measures].any()
            if self.is_active[measures[0]] and len(assets):
                family_mark[assets] += self._hash_weights[measures[0]]
                wanted[assets] += _BLOCKS_A_ROW * np.isfinite(self.limits[measures]).sum() / len(assets)
        order = np.lexsort((family_mark, part))
        firsts = np.flatnonzero(np.append(True, (np.diff(part[order]) != 0) | (np.diff(family_mark[order]) != 0)))
        pieces = np.ceil(np.add.reduceat(wanted[order], firsts) - 1e-6).clip(min=1).astype(np.intp)
        self._blocks = Blocks(order, np.diff(firsts, append=fleet.size)).split(pieces)[0]
        self._rounds: list[_Round] = []
        self._seen: set[tuple[int, int]] = set()
        for schedules in (self._first, *seeds):
            self._keep(schedules(order), schedules)

    def _keep(self, plan: Choices, schedules: Schedules) -> tuple[bool, Floats]:
        """Add a column for each block of a plan. Returns whether any was new, and the size of its terms by measure."""
        totals = self.fleet.block_totals(plan, self._blocks)
        measure, block, value = totals.entries()
        hashes = np.zeros(len(self._blocks), dtype=np.uint64)
        bits = value.view(np.uint64)
        np.add.at(hashes, block, (bits ^ bits >> np.uint64(32)) * self._hash_weights[measure])
        keys = set(enumerate(hashes.tolist())) - self._seen
        self._seen |= keys
        if keys:
            new = np.array(sorted(block for block, _ in keys))
            self._rounds.append(_Round(schedules, new, totals.take(new)))
        return bool(keys), np.bincount(measure, np.abs(value), len(self.limits)).astype(float)

    def _price(self, prices: Floats) -> tuple[float, float, bool]:
        """The Lagrangian at some prices without the objective's constant, its rounding, and whether a column is new."""
        values, plan = self.fleet.best(prices, self._blocks.assets)
        is_new, sizes = self._keep(plan, self._best_at(prices))
        limits = np.where(np.isfinite(self.limits), self.limits, 0.0)
        rounding = 4 * ROUNDING * float(prices @ (sizes + np.abs(limits)))
        self.cuts.append(Cut(prices, float(values.sum()) - rounding))
        return float(values.sum() - prices @ limits), rounding, is_new

    def _try(self, prices: Floats) -> bool:
        """Raise the bound by these prices if they do. Returns whether they gave a new column."""
        lagrangian, rounding, is_new = self._price(prices)
        rounding += 4 * ROUNDING * abs(self.constant)
        if self.constant + lagrangian - rounding > self.bound:
            self.bound, self.prices, self.rounding = self.constant + lagrangian - rounding, prices, rounding
        return is_new

    def solve(self, tolerance: float, deadline: float) -> Mix | None:
        """Generate columns until the LP is within `tolerance` of the bound, as a fraction of it, or the time is up.

        Returns:
            The schedules that the LP mixes. None if no mix was found that keeps the limits.
        """
        while (shares := self._generate(tolerance, deadline)) is not None:
            by_round = np.split(shares, np.cumsum([len(each.blocks) for each in self._rounds]))
            used = [(each, own) for each, own in zip(self._rounds, by_round, strict=False) if own.any()]
            taken = np.sum([each.totals.total(own) for each, own in used], axis=0)
            is_broken = ~self.is_active & (taken > self.limits)
            if not is_broken.any():
                return self._mix(shares)
            used.sort(key=lambda pair: -float(pair[1] @ self._blocks.sizes[pair[0].blocks]))
            seeds = [each.schedules for each, _ in used[:_SEEDS]]
            self._activate(is_broken | (taken > _NEAR * self.limits), seeds)
        return None

    def _generate(self, tolerance: float, deadline: float) -> Floats | None:
        """The share of each column, in the order of the rounds, at the optimum under the rows that are in the LP."""
        lp, added = self._new_lp(self.goal), 0
        smoothing, has_sought_a_mix = _SMOOTHING, False
        if self._guess is not None and self.bound == -math.inf:
            self._try(self._guess)
        while True:
            added = self._add_columns(lp, added)
            if (solved := lp.solve()) is None:
                if has_sought_a_mix or not self._seek_a_mix(deadline):
                    return None
                has_sought_a_mix = True
                continue
            value, shares, duals = solved
            is_close = value + self.constant - self.bound <= tolerance * abs(self.bound)
            if self.bound > -math.inf and (is_close or time.monotonic() > deadline):
                return shares
            found = self._try(
                duals if self.bound == -math.inf else self.prices + (1 - smoothing) * (duals - self.prices)
            )
            if not found and not smoothing:
                return shares
            smoothing = _SMOOTHING if found else 0.0

    def _mix(self, shares: Floats) -> Mix:
        used = np.flatnonzero(shares > 1e-9)
        block = np.concatenate([each.blocks for each in self._rounds])[used]
        source = np.repeat(np.arange(len(self._rounds)), [len(each.blocks) for each in self._rounds])[used]
        order = np.lexsort((-shares[used], block))
        block, source = block[order], source[order]
        rank = np.arange(len(block)) - np.searchsorted(block, block)
        options = np.zeros((rank.max() + 1, self.fleet.subproblems[0].horizon, self.fleet.size), dtype=np.int16)
        for number in np.unique(source).tolist():
            rank_of = np.full(len(self._blocks), -1)
            rank_of[block[source == number]] = rank[source == number]
            ranks = self._blocks.spread(rank_of)
            at = np.flatnonzero(ranks >= 0)
            options[ranks[at], :, at] = self._rounds[number].schedules(self._blocks.assets[at]).T
        return Mix(self._blocks, options, np.bincount(block, minlength=len(self._blocks)))

    def without_the_lp(self) -> Choices:
        """Where HiGHS cannot solve the master, each asset's best schedule at no prices still gives a bound."""
        if self.bound == -math.inf:
            self._try(self.prices)
        return self.fleet.best(self.prices, np.arange(self.fleet.size))[1]

    def _seek_a_mix(self, deadline: float) -> bool:
        """Phase 1: generate columns that lower the worst violation of a limit. Returns whether it may now be 0.

        If the Lagrangian of that violation rises above 0, no plan keeps the limits, and `bound` becomes inf.
        """
        lp, added = self._new_lp(None), 0
        while time.monotonic() < deadline or not added:
            added = self._add_columns(lp, added)
            if (solved := lp.solve()) is None:
                break
            violation, _, prices = solved
            if violation <= _NO_VIOLATION:
                return True
            least_violation, rounding, found = self._price(prices)
            if least_violation - rounding > _NO_VIOLATION:
                self.bound, self.prices = math.inf, prices
                return False
            if not found:
                break
        return True

    def _new_lp(self, goal: int | None) -> ChoiceLP:
        return ChoiceLP(len(self._blocks), np.where(self.is_active, self.limits, np.inf), goal, self.fleet.scales)

    def _add_columns(self, lp: ChoiceLP, added: int) -> int:
        for each in self._rounds[added:]:
            lp.add(each.blocks, *each.totals.entries())
        return len(self._rounds)
