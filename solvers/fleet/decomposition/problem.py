"""The decomposition as a Problem: a bound by column generation, then whole-number plans by small MIPs.

Where work comes in many sizes, by_size.py mostly finds a plan first.

Each MIP frees some assets and keeps the rest on their schedules. The free ones are those that the LP left undecided
and, for each kind of step that a schedule can take, those for which it has the least reduced cost. Their number doubles
until the gap is met; once every asset is free, the MIP's own bound is valid too. A small fleet begins there.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...engine.linear import Floats, Indices
from ...engine.problem import LIMITED, MINIMISED, Report, Request, Solution
from ...engine.restricted_search import FIRST_NODES, Restriction, search
from . import by_size
from .fleet import Fleet
from .incumbent import BestPlan
from .master import Master
from .pricing import WAIT, Choices
from .ranking import by_ratio, ranked_choices
from .restricted_mip import restricted_mip
from .separation import separate
from .totals_bound import bound_on_totals

_MANY_ROWS = 20  # measured: with more, the first MIP can take longer than a point has to find any plan
_FEW_STARTS = 5000  # measured: with no more, freeing every asset at once is quickest
_FIRST_ARCS = 40  # for each free asset, of those with the least reduced costs


@dataclass(frozen=True)
class DecomposedProblem:
    fleet: Fleet

    def weighted(self, rate: float, origin: float) -> "DecomposedProblem":
        return DecomposedProblem(self.fleet.weighted(rate, origin))

    def solution(self, choices: Choices) -> Solution:
        return self.fleet.solution(choices)

    def solve(self, request: Request, report: Report) -> Solution:
        if request.quick and request.start:
            return request.start
        deadline = time.monotonic() + request.seconds
        fleet = self.fleet if request.row_limits is None else replace(self.fleet, room=request.row_limits)
        # The LP estimates what more money buys, and must not jump when some work comes in reach.
        if not request.relaxed:
            fleet = fleet.within(request.objective, request.limit)
            if not fleet.has_a_path_for_all():
                return Solution("infeasible")
        master = Master(fleet, request.objective, request.limit, request.start.values if request.start else None)
        tolerance = min(max(request.gap / 50, 1e-10), 1e-5)
        mix = master.solve(tolerance, deadline - 0.3 * request.seconds)
        if master.bound == math.inf:
            return Solution("infeasible")
        if request.relaxed:
            return Solution("unproven" if mix is None else "solved", bound=master.bound)
        incumbent = BestPlan(master, request, report, deadline)
        if mix is None:
            return _Rounding(incumbent).run(master.without_the_lp(), np.zeros(0, dtype=np.intp))
        choices, undecided = separate(fleet, master.limits, master.goal, mix)
        if request.gap and by_size.suits(master) and not incumbent.is_close_enough:
            by_size.BySize(incumbent, tolerance).run(choices, undecided)
        return _Rounding(incumbent).run(choices, np.sort(undecided.blocks.assets))


class _Rounding:
    """Chooses the restricted MIPs that lead from the LP's schedules to a whole plan."""

    def __init__(self, incumbent: BestPlan) -> None:
        self.incumbent, self.master, self.request = incumbent, incumbent.master, incumbent.request
        self.fleet = self.master.fleet

    def run(self, choices: Choices, undecided: Indices) -> Solution:
        """From the LP's schedule for each asset, and the assets for which it mixes several."""
        has_many_rows = self.master.is_active.sum() - 3 > _MANY_ROWS
        if has_many_rows and self.request.objective == MINIMISED and not self.incumbent.is_close_enough:
            self._fill_greedily(choices, undecided)
        return search(self.incumbent, self._restrictions(choices, undecided))

    def _restrictions(self, choices: Choices, undecided: Indices) -> Iterator[Restriction]:
        incumbent, fleet, rounds = self.incumbent, self.fleet, self.request.rounds
        is_small = fleet.has_uniform_costs and sum(each.is_open.sum() for each in fleet.subproblems) <= _FEW_STARTS
        each, has_totals_bound = fleet.size if is_small else 1, is_small
        while True:
            if each > 1 and incumbent.plan is not None and not has_totals_bound:
                incumbent.raise_bound(bound_on_totals(self.master, incumbent.value, incumbent.seconds_left / 3))
                has_totals_bound = True
                if incumbent.is_close_enough:
                    return
            before = incumbent.plan
            yield self._restriction(choices, self._free_assets(choices, undecided, each), each)
            if (better := incumbent.plan) is not None and better is not before:
                undecided = np.union1d(undecided, np.flatnonzero((better != choices).any(axis=0)))
                choices = better
            each *= 2
            if rounds and each >= 2**rounds:
                return

    def _restriction(self, choices: Choices, is_free: NDArray[np.bool_], each: int) -> Restriction:
        """The MIP in which some assets are free. Its arcs and its nodes grow with `each`."""
        request = self.request
        candidates, is_whole = self._candidates(is_free, each * _FIRST_ARCS)
        mip = restricted_mip(self.fleet, self.master.limits, choices, is_free, candidates)
        # Measured: on these small, tight models presolve and its restarts cost a quarter more time than they save.
        first_look = {"nodes": each * FIRST_NODES, "presolve": False}
        if is_whole and self.fleet.has_uniform_costs:  # the totals get a tenth of the gap that they are given
            nodes = request.rounds and request.rounds * FIRST_NODES
            first_look |= {"nodes": nodes, "gap": 9 * request.gap, "only_branching": True}
        return Restriction(
            program=mip.program,
            costs=mip.additions.to(self.master.goal),
            constant=float(mip.constants[request.objective]),
            kinds=mip.kind,
            start=mip.values(choices) if self.incumbent.plan is choices else None,
            completed=mip.choices,
            outside=math.inf if is_whole else -math.inf,
            first_look=first_look,
        )

    def _fill_greedily(self, choices: Choices, undecided: Indices) -> None:
        """A plan to fall back on: leave out the undecided assets' work, and spend what is left by ranking."""
        rounded = choices.copy()
        if len(undecided):
            rounded[:, undecided] = self.fleet.best(self.fleet.unit_prices(LIMITED), undecided)[1]
        filled = ranked_choices(self.fleet, self.master.limits, rounded, np.arange(self.fleet.size), by_ratio)
        if filled is not None:
            self.incumbent.offer(filled)

    def _free_assets(self, choices: Choices, undecided: Indices, each: int) -> NDArray[np.bool_]:
        """The undecided assets, and `each` more for every kind of step."""
        is_free = np.zeros(self.fleet.size, dtype=bool)
        is_free[undecided] = True
        if (each - 1) * 2 * len(choices) >= len(is_free) or each >= len(is_free):
            return ~np.zeros_like(is_free)
        for steps in self._steps_by_kind(choices):
            reduced_cost = np.full(len(is_free), np.inf)
            for span, of_step in steps:
                np.minimum(reduced_cost[span], of_step, out=reduced_cost[span])
            reduced_cost[is_free] = np.inf
            least = np.argpartition(reduced_cost, each)[:each]
            is_free[least[reduced_cost[least] < self.incumbent.cutoff]] = True
        return is_free

    def _steps_by_kind(self, choices: Choices) -> list[list[tuple[slice, Floats]]]:
        """For each work in each year, and for waiting in it: the reduced costs of the steps that are a change."""
        by_kind = defaultdict(list)
        for subproblem, span, (of_work, of_waiting) in zip(
            self.fleet.subproblems, self.fleet.spans, self.incumbent.reduced_costs, strict=True
        ):
            for arc, (year, kind) in enumerate(zip(subproblem.year.tolist(), subproblem.kind.tolist(), strict=True)):
                by_kind[year, kind].append((span, np.where(choices[year, span] == arc, np.inf, of_work[arc])))
            for year, reduced_cost in zip(subproblem.node_year.tolist(), of_waiting, strict=True):
                waits_already = (choices[year, span] == WAIT) & (reduced_cost <= 1e-9 * self.incumbent.cutoff)
                by_kind[year, math.inf].append((span, np.where(waits_already, np.inf, reduced_cost)))
        return [by_kind[kind] for kind in sorted(by_kind)]

    def _candidates(self, is_free: NDArray[np.bool_], most: int) -> tuple[list[NDArray[np.bool_]], bool]:
        """The starts that get a variable, about `most` of each free asset; and whether those are all that count."""
        candidates, is_whole = [], bool(is_free.all())
        for span, (of_work, _) in zip(self.fleet.spans, self.incumbent.reduced_costs, strict=True):
            candidates.append(of_work < self.incumbent.cutoff)
            if len(of_work) > most:
                members = np.flatnonzero(is_free[span])
                is_near = of_work[:, members] <= np.partition(of_work[:, members], most, axis=0)[most]
                is_whole &= not (candidates[-1][:, members] & ~is_near).any()
                candidates[-1][:, members] &= is_near
        return candidates, is_whole
