"""A bound above the LP's, from the fact that the number of assets on each arc is whole.

At the master's prices, any plan's value is

    the LP bound + the excess of each of its steps + the price of each row × what the plan leaves unused of it.

A step's excess is how much it adds to the asset's least value from its node on. However n assets are chosen for a step,
their excess is at least that of the n for which it is least. That leaves a small model in the totals alone, which
sees, for one, that a budget cannot be spent to the last unit when the work costs the same on every asset.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...engine.linear import Floats, LinearProgram
from ...engine.problem import Request
from ...engine.proof import minimise
from .master import Master
from .pricing import SINK

_NODES = 500
_MOST_ARCS = 3000
_PIECES = 6  # of each step's convex cost


class _Model:
    """A whole-number model, built a row and a column at a time."""

    def __init__(self) -> None:
        self.costs: list[float] = []
        self._columns: list[tuple[float, bool]] = []
        self._sides: list[tuple[float, float]] = []
        self._entries: list[tuple[int, int, float]] = []

    def row(self, lower: float, upper: float) -> int:
        self._sides.append((lower, upper))
        return len(self._sides) - 1

    def column(self, cost: float, upper: float, is_whole: bool, *terms: tuple[int, float]) -> None:
        self._entries += [(row, len(self.costs), value) for row, value in terms if value]
        self.costs.append(cost)
        self._columns.append((upper, is_whole))

    def program(self) -> LinearProgram:
        upper, is_whole = zip(*self._columns, strict=True)
        row_lower, row_upper = (np.array(side, dtype=float) for side in zip(*self._sides, strict=True))
        rows, columns, values = map(np.array, zip(*self._entries, strict=True))
        bounds = np.zeros(len(upper)), np.array(upper, dtype=float)
        program = LinearProgram.from_entries(*bounds, row_upper, [(rows, columns, values.astype(float))])
        return replace(program, integer=np.array(is_whole), row_lower=row_lower)


def bound_on_totals(master: Master, enough: float, seconds: float) -> float:
    """Only plans better than `enough` are looked at, so that is the most that the bound can be.

    A row whose terms differ between the assets on an arc, as a budget's do when sizes differ, is not a sum of totals.
    It is left out, as are those of the limits table, which only weakens the bound.
    """
    fleet, prices, gap = master.fleet, master.prices, enough - master.bound
    is_sum_of_totals = np.isfinite(master.limits)
    for subproblem in fleet.subproblems:
        is_sum_of_totals[len(subproblem.per_cost) :] = False
        is_sum_of_totals[: len(subproblem.per_cost)] &= ~subproblem.per_cost.any(axis=1)
        is_sum_of_totals[list(subproblem.per_year)] = False
    limited = np.flatnonzero(is_sum_of_totals)
    is_small = sum(len(subproblem.tail) for subproblem in fleet.subproblems) <= _MOST_ARCS
    if not is_small or not prices[limited].any() or gap <= 100 * master.rounding:
        return master.bound
    model = _Model()
    sparse = [model.row(-math.inf, limit) for limit in master.limits[limited].tolist()]
    for subproblem in fleet.subproblems:
        ahead, size = subproblem.least_values(prices)[0], len(subproblem.rows)
        balance = [model.row(*[size * (node == 0)] * 2) for node in range(len(subproblem.node_year))]
        values = subproblem.arc_values(prices)
        for node, arcs in enumerate(subproblem.arcs_out_of):
            steps = [(values[arc], subproblem.head[arc], subproblem.per_start[limited, arc]) for arc in arcs]
            waiting = np.where(subproblem.must_start[node], np.inf, 0.0)
            for value, head, uses in [*steps, (waiting, subproblem.after_waiting[node], np.zeros(len(limited)))]:
                with np.errstate(invalid="ignore"):  # inf - inf, where an asset cannot go on from the node
                    excess = value + ahead[head] - ahead[node]
                terms = [*zip(sparse, uses.tolist(), strict=True), (balance[node], 1.0)]
                terms += [] if head == SINK else [(balance[head], -1.0)]
                _add_step(model, excess, gap, -float(prices[limited] @ uses), terms)
    constant = master.bound + float(prices[limited] @ master.limits[limited])
    request = Request(0, math.inf, 1e-5, seconds, nodes=_NODES)
    found = minimise(model.program(), np.array(model.costs), constant, request, lambda _: None)
    return (
        enough if found.outcome == "infeasible" else max(master.bound, min(found.bound - 2 * master.rounding, enough))
    )


def _add_step(model: _Model, excess: Floats, gap: float, cost: float, terms: list[tuple[int, float]]) -> None:
    """A whole number of assets on one step, with their least excess as a convex cost in a few straight pieces."""
    excess = np.sort(np.maximum(excess[excess < gap], 0))
    excess = excess[excess.cumsum() < gap]
    free = int((excess < 1e-6 * gap).sum())
    link = model.row(-math.inf, free)
    model.column(cost, len(excess), True, *terms, (link, 1))
    edges = np.unique(np.round(np.geomspace(1, len(excess) - free + 1, _PIECES + 1)).astype(int)) - 1
    for low, high in pairwise(edges.tolist()):
        model.column(float(excess[free + low]), high - low, False, (link, -1))
