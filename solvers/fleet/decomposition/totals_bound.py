"""A bound above the LP's, from the fact that the total starts of each kind in each year are whole numbers.

At the master's prices, any plan's value is

    the LP bound + the regrets of all its steps + the price of each row × what the plan leaves unused of it.

A step's regret is how much it adds to the asset's best value from that year on. However n assets are chosen for a step,
they regret it at least as much as the n that regret it least. That leaves a small model in the totals alone, which
sees, for one, that a budget cannot be spent to the last unit when the work comes in lumps.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...engine.highs import minimise
from ...engine.linear import LinearProgram
from ...engine.problem import Request
from .master import Master

_NODES = 500
_PIECES = 6  # of each step's convex cost


def bound_on_totals(master: Master, request: Request, enough: float, seconds: float) -> float:
    """Only plans better than `enough` are looked at, so that is the most that the bound can be."""
    fleet, most = master.fleet, enough - master.bound
    years = len(fleet.costs)
    limits = master.limits(request.objective, request.limit)[:-1]
    limited = np.flatnonzero(np.isfinite(limits))
    costs: list[float] = []
    upper: list[float] = []
    whole: list[bool] = []
    entries: list[tuple[int, int, float]] = []
    sides = [(-math.inf, limit) for limit in limits[limited].tolist()]

    def column(cost: float, bound: float, is_whole: bool, *terms: tuple[int, float]) -> None:
        entries.extend((row, len(costs), value) for row, value in terms if value)
        costs.append(cost)
        upper.append(bound)
        whole.append(is_whole)

    for segment in fleet.segments:
        ahead, size, first = segment.best(master.prices)[0], len(segment.rows), len(sides)
        sides += [(size, size)] * years  # each asset is in exactly one step in each year
        for t in range(years):
            for value, end, work in segment.steps(master.prices, t):
                with np.errstate(invalid="ignore"):
                    regrets = (value + ahead[end] - ahead[t]) * master.risk_price
                regrets = np.sort(np.maximum(regrets[regrets < most], 0))
                regrets = regrets[regrets.cumsum() < most]
                uses = master.uses[limited, t, work] * (work >= 0)
                link = len(sides)
                sides.append((-math.inf, 0))
                spans = ((first + year, 1.0) for year in range(t, end))
                column(
                    -float(master.weights[limited] @ uses),
                    len(regrets),
                    True,
                    *enumerate(uses.tolist()),
                    *spans,
                    (link, 1),
                )
                free = int((regrets < 1e-6 * most).sum())
                sides[link] = (-math.inf, free)
                edges = np.unique(np.round(np.geomspace(1, len(regrets) - free + 1, _PIECES + 1)).astype(int)) - 1
                for low, high in pairwise(edges.tolist()):
                    column(float(regrets[free + low]), high - low, False, (link, -1))
    constant = master.bound + float(master.weights[limited] @ limits[limited])
    lower_sides, upper_sides = np.array(sides, dtype=float).T
    rows, columns, values = zip(*entries, strict=True)
    program = LinearProgram.from_entries(
        np.zeros(len(costs)),
        np.array(upper, dtype=float),
        upper_sides.copy(),
        [(np.array(rows), np.array(columns), np.array(values))],
    )
    program = replace(program, integer=np.array(whole), row_lower=lower_sides.copy())
    found = minimise(
        program, np.array(costs), constant, Request(0, math.inf, 1e-5, seconds, nodes=_NODES), lambda _: None
    )
    return enough if found.outcome == "infeasible" else max(master.bound, min(found.bound, enough))
