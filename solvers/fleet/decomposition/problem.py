"""The decomposition as a Problem: a bound by column generation, then whole-number plans by small MIPs.

Each MIP frees some assets and keeps the rest on their schedules. The free ones are those that the LP left undecided
and, for each kind of step that a schedule can take, those for which it has the least reduced cost. Their number doubles
until the gap is met; once every asset is free, the MIP's own bound is valid too.
"""

import math
import time
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ....models.front import relative_gap
from ...engine.highs import minimise
from ...engine.linear import Floats
from ...engine.problem import Report, Request, Solution
from ...engine.totals_first import minimise_totals_first
from .master import Master
from .pricing import WAIT, Choices, Fleet, Indices
from .restricted_mip import restricted_mip
from .totals_bound import bound_on_totals

_FIRST_NODES = 200


@dataclass(frozen=True)
class DecomposedProblem:
    fleet: Fleet

    def solve(self, request: Request, report: Report) -> Solution:
        if request.quick and request.start:
            return request.start
        deadline = time.monotonic() + request.seconds
        fleet = self.fleet if request.row_limits is None else replace(self.fleet, room=request.row_limits)
        master = Master(fleet, request.objective, request.limit, request.start.values if request.start else None)
        parts = master.solve(min(max(request.gap / 50, 1e-10), 1e-5), deadline - 0.3 * request.seconds)
        if parts is None:
            return Solution("infeasible" if master.bound == math.inf else "time_limit")
        if request.relaxed:
            return Solution("solved", bound=master.bound)
        return _Rounding(master, request, report, deadline).run(*master.separate(parts))


class _Rounding:
    def __init__(self, master: Master, request: Request, report: Report, deadline: float) -> None:
        self.master, self.fleet, self.request, self.report = master, master.fleet, request, report
        self.deadline = deadline
        self.reduced_costs = [segment.reduced_costs(master.prices) for segment in self.fleet.segments]
        known = request.start or Solution("time_limit")
        self.incumbent = replace(known, outcome="time_limit", bound=master.bound)
        report(self.incumbent)

    @property
    def value(self) -> float:
        return math.inf if self.incumbent.values is None else self.incumbent.objectives[self.request.objective]

    @property
    def is_close_enough(self) -> bool:
        return self.value < math.inf and relative_gap(self.value, self.incumbent.bound) <= max(self.request.gap, 1e-12)

    @property
    def cutoff(self) -> float:
        """A step whose reduced cost is above this is in no plan better than the incumbent."""
        master = self.master
        rounding = 1e-10 * abs(master.bound) + 1e-13 * abs(master.constant) + 1e-300
        return (self.value - master.bound) * (1 + 1e-6) + rounding

    def run(self, choices: Choices, undecided: Indices) -> Solution:
        each, has_totals_bound = 1, False
        while not self.is_close_enough:
            if (left := self.deadline - time.monotonic()) <= 0:
                return self.incumbent
            if each > 1 and self.value < math.inf and not has_totals_bound:
                self._raise_bound(bound_on_totals(self.master, self.value, left / 3))
                has_totals_bound = True
                continue
            is_free, before = self._free_assets(choices, undecided, each), self.incumbent.values
            outcome = self._improve(choices, is_free, each * _FIRST_NODES)
            if is_free.all() and outcome != "time_limit":
                return replace(self.incumbent, outcome="infeasible" if self.incumbent.values is None else "solved")
            if (better := self.incumbent.values) is not None and better is not before:
                undecided = np.union1d(undecided, np.flatnonzero((better != choices).any(axis=0)))
                choices = better
            each = min(2 * each, self.fleet.size)
        return replace(self.incumbent, outcome="solved", bound=min(self.incumbent.bound, self.value))

    def _raise_bound(self, bound: float) -> None:
        self.incumbent = replace(self.incumbent, bound=max(self.incumbent.bound, min(bound, self.value)))
        self.report(self.incumbent)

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
            is_free[least[reduced_cost[least] < self.cutoff]] = True
        return is_free

    def _steps_by_kind(self, choices: Choices) -> list[list[tuple[slice, Floats]]]:
        """For each work in each year, and for waiting in it: the reduced costs of the steps that are a change."""
        by_kind = defaultdict(list)
        for segment, span, (of_work, of_waiting) in zip(
            self.fleet.segments, self.fleet.spans, self.reduced_costs, strict=True
        ):
            for arc, (year, kind) in enumerate(zip(segment.year.tolist(), segment.kind.tolist(), strict=True)):
                by_kind[year, kind].append((span, np.where(choices[year, span] == arc, np.inf, of_work[arc])))
            for year, reduced_cost in zip(segment.node_year.tolist(), of_waiting, strict=True):
                waits_already = (choices[year, span] == WAIT) & (reduced_cost <= 1e-9 * self.cutoff)
                by_kind[year, math.inf].append((span, np.where(waits_already, np.inf, reduced_cost)))
        return [by_kind[kind] for kind in sorted(by_kind)]

    def _improve(self, choices: Choices, is_free: NDArray[np.bool_], nodes: int) -> str:
        request, is_whole = self.request, bool(is_free.all())
        candidates = [of_work < self.cutoff for of_work, _ in self.reduced_costs]
        mip = restricted_mip(self.fleet, self.master.limits, choices, is_free, candidates)
        goal = mip.objectives[request.objective], float(mip.constants[request.objective])

        def keep(found: Solution) -> None:
            if found.values is not None and found.objectives[0] < self.value:
                cost, risk = (mip.constants + mip.objectives @ found.values).tolist()
                self.incumbent = replace(self.incumbent, values=mip.choices(found.values), objectives=(cost, risk))
            self._raise_bound(found.bound if is_whole else -math.inf)

        def asking(nodes: int | None) -> Request:
            start = Solution("time_limit", mip.values(choices)) if self.incumbent.values is choices else None
            bound = self.incumbent.bound
            target = bound + 0.99 * request.gap * abs(bound) if request.gap else -math.inf
            return Request(
                0, math.inf, request.gap, self.deadline - time.monotonic(), start, nodes=nodes, target=target
            )

        # Measured: on these small, tight models presolve and its restarts cost a quarter more time than they save.
        keep(minimise_totals_first(mip.program, *goal, replace(asking(nodes), presolve=False), mip.kind))
        if not is_whole or self.is_close_enough:
            return "time_limit"
        found = minimise(mip.program, *goal, asking(None), keep)
        keep(replace(found, bound=math.inf) if found.outcome == "infeasible" else found)
        return found.outcome
