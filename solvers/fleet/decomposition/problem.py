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

from ...engine.linear import Floats
from ...engine.problem import LIMITED, MINIMISED, Outcome, Report, Request, Solution, resolution
from ...engine.proof import minimise
from ...engine.totals_first import minimise_totals_first
from .fleet import Fleet
from .master import Master
from .pricing import WAIT, Choices, Indices
from .ranking import ranked_choices
from .restricted_mip import restricted_mip
from .totals_bound import bound_on_totals

_MANY_ROWS = 20  # measured: with more, the first MIP can take longer than a point has to find any plan
_FIRST_NODES = 200
_FIRST_ARCS = 40  # for each free asset, of those with the least reduced costs


@dataclass(frozen=True)
class DecomposedProblem:
    fleet: Fleet

    def solve(self, request: Request, report: Report) -> Solution:
        if request.quick and request.start:
            return request.start
        deadline = time.monotonic() + request.seconds
        fleet = self.fleet if request.row_limits is None else replace(self.fleet, room=request.row_limits)
        if (
            not request.relaxed
        ):  # the LP estimates what more money buys, and must not jump when some work comes in reach
            fleet = fleet.within(request.objective, request.limit)
            if not fleet.has_a_path_for_all():
                return Solution("infeasible")
        master = Master(fleet, request.objective, request.limit, request.start.values if request.start else None)
        parts = master.solve(min(max(request.gap / 50, 1e-10), 1e-5), deadline - 0.3 * request.seconds)
        if master.bound == math.inf:
            return Solution("infeasible")
        if request.relaxed:
            return Solution("unproven" if parts is None else "solved", bound=master.bound)
        choices, undecided = (
            (master.without_the_lp(), np.zeros(0, dtype=np.intp)) if parts is None else master.separate(parts)
        )
        return _Rounding(master, request, report, deadline).run(choices, undecided)


class _Rounding:
    def __init__(self, master: Master, request: Request, report: Report, deadline: float) -> None:
        self.master, self.fleet, self.request, self.report = master, master.fleet, request, report
        self.deadline = deadline
        self.reduced_costs = [segment.reduced_costs(master.prices) for segment in self.fleet.segments]
        known = request.start or Solution("time_limit")
        self.incumbent = replace(known, outcome="time_limit", bound=max(master.bound, request.floor), tie_break=None)
        self.costs = None if request.gap else self.fleet.few_costs(request.objective)
        report(self.incumbent)

    @property
    def value(self) -> float:
        return math.inf if self.incumbent.values is None else self.incumbent.objectives[self.request.objective]

    @property
    def is_close_enough(self) -> bool:
        allowed = max(self.request.gap * abs(self.value), resolution(self.value, self.costs))
        is_at_floor = self.value <= self.request.floor + self.incumbent.rounding[self.request.objective]
        return self.value < math.inf and (self.incumbent.bound >= self.value - allowed or is_at_floor)

    @property
    def cutoff(self) -> float:
        """A step whose reduced cost is above this is in no plan better than the incumbent."""
        return (self.value - self.master.bound) * (1 + 1e-6) + 4 * self.master.rounding + 1e-300

    def run(self, choices: Choices, undecided: Indices) -> Solution:
        each, has_totals_bound = 1, False
        if len(self.fleet.room) > _MANY_ROWS and self.request.objective == MINIMISED:
            self._fill_greedily(choices, undecided)
        while not self.is_close_enough:
            if (left := self.deadline - time.monotonic()) <= 0:
                return self.incumbent
            if each > 1 and self.value < math.inf and not has_totals_bound:
                self._raise_bound(bound_on_totals(self.master, self.value, left / 3))
                self.report(self.incumbent)
                has_totals_bound = True
                continue
            is_free, before = self._free_assets(choices, undecided, each), self.incumbent.values
            candidates, is_whole = self._candidates(is_free, each * _FIRST_ARCS)
            outcome = self._improve(choices, is_free, candidates, is_whole, each * _FIRST_NODES)
            if outcome == "infeasible" and self.incumbent.values is None:
                return Solution("infeasible")
            if is_whole and not self.is_close_enough:
                return replace(self.incumbent, outcome="time_limit" if outcome == "time_limit" else "unproven")
            if (better := self.incumbent.values) is not None and better is not before:
                undecided = np.union1d(undecided, np.flatnonzero((better != choices).any(axis=0)))
                choices = better
            each *= 2
        return replace(self.incumbent, outcome="solved", bound=min(self.incumbent.bound, self.value))

    def _fill_greedily(self, choices: Choices, undecided: Indices) -> None:
        """A plan to fall back on: leave out the undecided assets' work, and spend what is left by ranking."""
        rounded = choices.copy()
        for segment, span in zip(self.fleet.segments, self.fleet.spans, strict=True):
            own = undecided[(undecided >= span.start) & (undecided < span.stop)]
            rounded[:, own] = segment.best(self.fleet.unit_prices(LIMITED), own - span.start)[1]
        filled = ranked_choices(self.fleet, self.master.limits, rounded, np.arange(self.fleet.size))
        fits = filled is not None and self.fleet.fits(filled, self.master.limits)
        if filled is not None and fits and (plan := self.fleet.solution(filled)).objectives[MINIMISED] < self.value:
            self.incumbent = replace(plan, outcome="time_limit", bound=self.incumbent.bound)
            self.report(self.incumbent)

    def _raise_bound(self, bound: float) -> None:
        self.incumbent = replace(self.incumbent, bound=max(self.incumbent.bound, min(bound, self.value)))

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

    def _candidates(self, is_free: NDArray[np.bool_], most: int) -> tuple[list[NDArray[np.bool_]], bool]:
        """The starts that get a variable, about `most` of each free asset; and whether those are all that count."""
        candidates, is_whole = [], bool(is_free.all())
        for span, (of_work, _) in zip(self.fleet.spans, self.reduced_costs, strict=True):
            candidates.append(of_work < self.cutoff)
            if len(of_work) > most:
                members = np.flatnonzero(is_free[span])
                is_near = of_work[:, members] <= np.partition(of_work[:, members], most, axis=0)[most]
                is_whole &= not (candidates[-1][:, members] & ~is_near).any()
                candidates[-1][:, members] &= is_near
        return candidates, is_whole

    def _improve(
        self,
        choices: Choices,
        is_free: NDArray[np.bool_],
        candidates: list[NDArray[np.bool_]],
        is_whole: bool,
        nodes: int,
    ) -> Outcome:
        """Solve one restricted MIP. Only if it `is_whole` do its bound and its outcome hold for the fleet."""
        request = self.request
        mip = restricted_mip(self.fleet, self.master.limits, choices, is_free, candidates)
        goal = mip.objectives[request.objective], float(mip.constants[request.objective])

        def keep(found: Solution) -> None:
            own = self.value
            if found.values is not None:
                schedules = mip.choices(found.values)
                plan = self.fleet.solution(schedules)
                own = plan.objectives[request.objective]
                is_better = own <= self.value if is_whole else own < self.value
                # The MIP may hold only dear starts, beside which its rows hide what a cheap one would overfill.
                if is_better and self.fleet.fits(schedules, self.master.limits):
                    self.incumbent = replace(plan, outcome="time_limit", bound=min(self.incumbent.bound, own))
            if is_whole:  # the MIP sums the same terms in another order, so its gap carries over rather than its bound
                is_measured = found.values is not None
                self._raise_bound(own - (found.objectives[0] - found.bound) if is_measured else found.bound)
            self.report(self.incumbent)

        def asking(nodes: int | None) -> Request:
            start = Solution("time_limit", mip.values(choices)) if self.incumbent.values is choices else None
            bound = self.incumbent.bound
            target = bound + 0.99 * request.gap * abs(bound) if request.gap else -math.inf
            return Request(
                0,
                math.inf,
                request.gap,
                self.deadline - time.monotonic(),
                start,
                nodes=nodes,
                target=target,
                floor=request.floor,
            )

        # Measured: on these small, tight models presolve and its restarts cost a quarter more time than they save.
        keep(minimise_totals_first(mip.program, *goal, replace(asking(nodes), presolve=False), mip.kind))
        if not is_whole or self.is_close_enough:
            return "unproven"
        found = minimise(mip.program, *goal, asking(None), keep)
        keep(replace(found, bound=math.inf) if found.outcome == "infeasible" else found)
        return found.outcome
