"""From a rounded LP to a plan that fills each tight row almost exactly, by a few changes that cost next to nothing.

Near the optimum many assets could as well take another schedule, mostly the same work a year sooner or later. Among so
many, some three or four together add almost any amount to a row. The rows are taken one at a time. Those still to come
stay relaxed at their prices, so that each step is a knapsack with a single row; those already done must keep holding.
"""

import numpy as np
from numpy.typing import NDArray

from ...engine.linear import Floats, Indices
from ...engine.problem import LIMITED
from .additions import Additions
from .blocks import Blocks
from .master import Master
from .pricing import Choices

_MOST_ALTERNATIVES = 12_000
_MOST_CELLS = 2_000_000  # alternatives × arcs
_ITEMS = 100  # of a knapsack; all pairs of their pairs are searched
_MOST_ALIKE = 4  # items that add the same amount
_MOST_WIDE = 60  # rows
_DRIFT = 0.04  # measured: the share of its price that it costs to move a relaxed row off its limit
_FAR = 5  # mean changes; moving a row further off than this costs more than in proportion
_MOST_AT_ONCE = 10  # changes, to mend a row that is far over
_TRIES = 12
_MOST_STEPS = 10  # for one row


class Filler:
    """Other schedules for some of a master's assets: the best one through each start that has a small reduced cost."""

    def __init__(self, master: Master, reduced_costs: list[Floats]) -> None:
        """`reduced_costs` are those of each subproblem's starts."""
        self._master, fleet = master, master.fleet
        count = min(_MOST_ALTERNATIVES, _MOST_CELLS // max(len(each) + 1 for each in reduced_costs))
        assets, schedules = [], []
        for subproblem, span, of_work in zip(fleet.subproblems, fleet.spans, reduced_costs, strict=True):
            share = count * len(subproblem.rows) // fleet.size + 1
            values, best = subproblem.best(master.prices)
            is_best = best[subproblem.year] == np.arange(len(of_work))[:, None]
            arc, asset = np.unravel_index(_least(np.where(is_best, np.inf, of_work).ravel(), share), of_work.shape)
            idlers = _least(np.where(values < 0, -values, np.inf), share // 4 + 1)
            own = np.unique(np.append(asset, idlers))
            assets += [span.start + each for each in (asset, idlers, own)]
            schedules += [
                subproblem.best_through(master.prices, arc, asset),
                subproblem.best(fleet.unit_prices(LIMITED), idlers)[1],
                best[:, own],
            ]
        self._assets, self._schedules = np.concatenate(assets), np.hstack(schedules)
        self._singles = Blocks(self._assets, np.ones(len(self._assets), dtype=np.intp))
        self._totals = fleet.block_totals(self._schedules, self._singles) if len(self._assets) else None

    def filled(self, plan: Choices, trifle: float, seed: int = 0) -> Choices:
        """A plan near this one, which need not keep the limits. `seed` varies the order of the rows.

        Args:
            trifle: A gain in the objective that is not worth a change.
        """
        if self._totals is None:
            return plan
        fleet, limits = self._master.fleet, self._master.limits
        changes = self._totals.less(fleet.block_totals(plan[:, self._assets], self._singles))
        search = _Search(
            changes, self._assets, limits - fleet.totals(plan), self._master.prices, self._master.goal, trifle
        )
        chosen, plan = search.run(np.random.default_rng(seed)), plan.copy()
        plan[:, self._assets[chosen]] = self._schedules[:, chosen]
        return plan


class _Search:
    """Picks changes, at most one for each asset."""

    def __init__(
        self, changes: Additions, assets: Indices, slack: Floats, prices: Floats, goal: int, trifle: float
    ) -> None:
        self.changes, self.assets, self.slack, self.trifle = changes, assets, slack, trifle
        self.measure, self.change, self.amount = changes.entries()
        self.edges = np.searchsorted(self.measure, np.arange(len(slack) + 1))
        self.is_used, self.chosen = np.zeros(assets.max() + 1, dtype=bool), []
        largest = np.zeros(len(slack))
        np.maximum.at(largest, self.measure, np.abs(self.amount))
        rows = np.flatnonzero(((prices * largest > trifle) | (slack < 0)) & (np.arange(len(slack)) != goal))
        # A row that few assets are under, such as one town's budget, could not be mended again, so it is never relaxed.
        assets_under = [len(np.unique(assets[self.change[self._entries(row)]])) for row in rows.tolist()]
        rows, is_narrow = rows[np.argsort(assets_under, kind="stable")], np.array(assets_under) < _ITEMS
        self.narrow, self.wide = np.split(rows, [max(len(rows) - _MOST_WIDE, is_narrow.sum())])
        self.is_relaxed = np.isin(np.arange(len(slack)), self.wide)
        self.prices = np.where(self.is_relaxed | (np.arange(len(slack)) == goal), prices, 0.0)
        self.values = changes.priced(self.prices[None])[0]  # with the rows that are still relaxed
        self.wide_amounts = np.zeros((len(self.wide), len(changes)))
        for amounts, row in zip(self.wide_amounts, self.wide.tolist(), strict=True):
            amounts[self.change[self._entries(row)]] = self.amount[self._entries(row)]
        self.far = np.array([_FAR * np.abs(each[each != 0]).mean() for each in self.wide_amounts])

    def _entries(self, row: int) -> slice:
        return slice(*self.edges[row : row + 2])

    def run(self, rng: np.random.Generator) -> Indices:
        for row in (*self.narrow.tolist(), *self._order(rng)):
            changes, amounts = self.change[self._entries(row)], self.amount[self._entries(row)]
            self.is_relaxed[row] = False
            self.values[changes] -= self.prices[row] * amounts
            for _ in range(_MOST_STEPS):
                if not self._step(row, changes, amounts):
                    break
        return np.array(self.chosen, dtype=np.intp)

    def _order(self, rng: np.random.Generator) -> list[int]:
        """The wide rows. From the last back, each has the most cheap changes that touch no row before it."""
        rows, touches, order = self.wide, self.wide_amounts != 0, []
        touches = touches[:, _least(np.where(touches.any(axis=0), self.values, np.inf), _ITEMS * len(rows))]
        while len(rows):
            own = (touches & (touches.sum(axis=0) == 1)).sum(axis=1) + 1
            last = int(np.argmax(own * rng.uniform(1, 1.5, len(own))))
            order.insert(0, int(rows[last]))
            rows, touches = np.delete(rows, last), np.delete(touches, last, axis=0)
        return order

    def _step(self, row: int, changes: Indices, amounts: Floats) -> bool:
        """Make the best few changes for one row. Returns whether there were any."""
        is_open = ~self.is_used[self.assets[changes]]
        changes, amounts = changes[is_open], amounts[is_open]
        is_open = self._keep_other_rows(row, changes)
        changes, amounts = changes[is_open], amounts[is_open]
        if not len(changes):
            return False
        slack, reduced_costs = self.slack[row], self.values[changes] + self.prices[row] * amounts
        is_relaxed = self.is_relaxed[self.wide]
        moved, off = self.wide_amounts[np.ix_(is_relaxed, changes)], self.slack[self.wide[is_relaxed], None]
        items = _items(reduced_costs + self._drift(moved) / 4, amounts)
        sets, values = _combinations(self.values[changes[items]], amounts[items], slack)
        values += self._drift(off - np.append(moved[:, items], 0 * off, axis=1)[:, sets].sum(axis=1)) - self._drift(off)
        best = _least(np.where((values < -self.trifle) | (slack < 0), values, np.inf), 2 * _TRIES)
        for picked in dict.fromkeys(map(tuple, sets[:, best[np.argsort(values[best], kind="stable")]].T.tolist())):
            if self._make(changes[items[[each for each in picked if each < len(items)]]], row):
                return True
        # Too far off for so few. Come nearer with those that lose least for what they move.
        towards = np.flatnonzero((amounts < 0) & (amounts >= slack))
        losses = reduced_costs[towards] + self._drift(off - moved[:, towards]) - self._drift(off)
        towards = towards[np.argsort(losses / -amounts[towards], kind="stable")[:_MOST_AT_ONCE]]
        return sum(self._make(changes[[at]], row) for at in towards.tolist() if amounts[at] >= self.slack[row]) > 0

    def _drift(self, slacks: Floats) -> Floats:
        """What it may cost to fill the rows that are still relaxed, for each column of their slacks."""
        is_relaxed = self.is_relaxed[self.wide]
        prices, far = self.prices[self.wide[is_relaxed]], self.far[is_relaxed, None]
        return _DRIFT * prices @ (np.abs(slacks) * (1 + np.abs(slacks) / far))

    def _keep_other_rows(self, row: int, changes: Indices) -> NDArray[np.bool_]:
        measure, at, amount = self.changes.take(changes).entries()
        overfills = (amount > np.maximum(self.slack[measure], 0)) & ~self.is_relaxed[measure] & (measure != row)
        return np.bincount(at[overfills], minlength=len(changes)) == 0

    def _make(self, changes: Indices, row: int) -> bool:
        """Unless two are of one asset, or they break a row that must hold."""
        added = self.changes.take(changes).total()
        is_broken = (added > np.maximum(self.slack, 0)) & ~self.is_relaxed
        if len(set(self.assets[changes].tolist())) < len(changes) or is_broken.any():
            return False
        self.slack, self.is_used[self.assets[changes]] = self.slack - added, True
        self.chosen += changes.tolist()
        return True


def _least(values: Floats, count: int) -> Indices:
    """The positions of the least few that are finite."""
    least = np.argpartition(values, count)[:count] if count < len(values) else np.arange(len(values))
    return np.sort(least[np.isfinite(values[least])])


def _items(reduced_costs: Floats, amounts: Floats) -> Indices:
    """Those of least reduced cost, half of which add to the row and half take from it."""
    order = np.lexsort((reduced_costs, amounts))
    order = order[np.arange(len(order)) - np.searchsorted(amounts[order], amounts[order]) < _MOST_ALIKE]
    return np.concatenate(
        [own[_least(reduced_costs[own], _ITEMS // 2)] for own in (order[amounts[order] > 0], order[amounts[order] < 0])]
    )


def _combinations(values: Floats, amounts: Floats, slack: float) -> tuple[Indices, Floats]:
    """Each pair of items with the best other pair that fits beside it (meeting in the middle), and their value.

    A set is a column of four items, of which any past the last is none. Its value is inf if it does not fit.
    """
    first, second = np.triu_indices(len(values) + 1, 1)  # the last item is none
    first, second = np.append(first, len(values)), np.append(second, len(values))
    values, amounts = np.append(values, 0.0), np.append(amounts, 0.0)
    value, amount = values[first] + values[second], amounts[first] + amounts[second]
    order = np.argsort(amount)
    first, second, value, amount = first[order], second[order], value[order], amount[order]
    least_so_far = np.minimum.accumulate(value)
    best_so_far = np.maximum.accumulate(np.where(value == least_so_far, np.arange(len(value)), 0))
    last_that_fits = np.searchsorted(amount, slack - amount, side="right") - 1
    partner = best_so_far[last_that_fits]
    sets = np.sort([first, second, first[partner], second[partner]], axis=0)
    has_repeats = ((sets[1:] == sets[:-1]) & (sets[1:] < len(values) - 1)).any(axis=0)
    return sets, np.where((last_that_fits < 0) | has_repeats, np.inf, value + value[partner])
