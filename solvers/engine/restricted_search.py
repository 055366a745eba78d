"""The search for a whole-number solution by a row of restricted MIPs, each of which frees more than the one before.

Every method that does not hand its whole model to HiGHS ends in this search. They differ only in the MIPs that they
offer: the decomposition frees some assets, lp_then_mip.py frees some variables, and totals_first.py offers all at once.
"""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .linear import ROUNDING, Floats, Indices, LinearProgram, exact_sum
from .matrix_problem import HighsProblem
from .problem import Outcome, Report, Request, Solution, resolution
from .proof import minimise
from .totals_first import minimise_totals_first

FIRST_NODES = 200  # of branch and bound, in the first MIP
_MOST_NODES = 20_000  # on the totals of a whole model


class Incumbent(ABC):
    """The best solution that is known for one request, with the best bound.

    It reports each change, since the last report counts if the worker must be stopped.
    """

    def __init__(self, request: Request, report: Report, deadline: float, bound: float, costs: Floats | None) -> None:
        """Begin with the request's start, if it has one.

        Args:
            deadline: By `time.monotonic`.
            bound: One that is known already.
            costs: As for `resolution`.
        """
        self.request, self.deadline, self._report, self._costs = request, deadline, report, costs
        known = request.start or Solution("time_limit")
        self._set(replace(known, outcome="time_limit", bound=max(bound, request.floor), tie_break=None))

    @abstractmethod
    def scored(self, plan: NDArray[Any]) -> Solution:
        """Some values with their objectives."""

    @abstractmethod
    def fits(self, plan: NDArray[Any]) -> bool:
        """Whether some values keep every row."""

    def _set(self, solution: Solution) -> None:
        self.solution = solution
        self._report(solution)

    @property
    def plan(self) -> NDArray[Any] | None:
        return self.solution.values

    @property
    def value(self) -> float:
        return math.inf if self.plan is None else self.solution.objectives[self.request.objective]

    @property
    def bound(self) -> float:
        return self.solution.bound

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def is_close_enough(self) -> bool:
        allowed = max(self.request.gap * abs(self.value), resolution(self.value, self._costs))
        is_at_floor = self.value <= self.request.floor + self.solution.rounding[self.request.objective]
        return self.value < math.inf and (self.bound >= self.value - allowed or is_at_floor)

    def offer(self, plan: NDArray[Any], takes_ties: bool = False) -> float:
        """Some values become the incumbent if they keep the rows and are better. Gives their objective in any case."""
        found = self.scored(plan)
        value = found.objectives[self.request.objective]
        is_better = value <= self.value if takes_ties else value < self.value
        if is_better and self.fits(plan):
            self._set(replace(found, outcome="time_limit", bound=min(self.bound, value)))
        return value

    def raise_bound(self, bound: float) -> None:
        self._set(replace(self.solution, bound=max(self.bound, min(bound, self.value))))


class ProgramIncumbent(Incumbent):
    """For a linear program with one objective, costs · x + constant, which is given as both."""

    def __init__(
        self, program: LinearProgram, costs: Floats, constant: float, request: Request, report: Report
    ) -> None:
        self.program, self.costs, self.constant = program, costs, constant
        known = request.start and request.start.values
        request = replace(request, start=None if known is None else self.scored(known))
        super().__init__(request, report, time.monotonic() + request.seconds, -math.inf, costs)

    def scored(self, plan: Floats) -> Solution:
        value = exact_sum(self.costs, plan, self.constant)
        rounding = ROUNDING * (float(np.abs(self.costs) @ np.abs(plan)) + abs(self.constant))
        return Solution("unproven", plan, (value, value), rounding=(rounding, rounding))

    def fits(self, plan: Floats) -> bool:
        return self.program.is_met_by(plan)


@dataclass(frozen=True)
class Restriction:
    """One MIP of a search: minimise costs · x + constant over some of the decisions, with the others fixed.

    Attributes:
        kinds: The kind of each variable, or -1; see totals_first.py.
        start: The incumbent in this MIP's variables, if it is a solution of it.
        completed: From this MIP's values to those of the whole problem.
        outside: A bound on every solution that is better than the incumbent and is not in this MIP. It is -inf if none
            is known, and inf if there is no such solution: the MIP is then whole.
        first_look: The fields of the request for the solve on the totals, such as its `nodes`.
    """

    program: LinearProgram
    costs: Floats
    constant: float
    kinds: Indices
    start: Floats | None
    completed: Callable[[Floats], NDArray[Any]]
    outside: float
    first_look: Mapping[str, Any]


def search(incumbent: Incumbent, restrictions: Iterator[Restriction]) -> Solution:
    """Solve each MIP in turn, until the incumbent is close enough, a whole MIP is done, or the time is up.

    Args:
        restrictions: Each is made only when it is due, and so can start from the incumbent as it then is.
    """
    while not incumbent.is_close_enough:
        if incumbent.seconds_left <= 0:
            return incumbent.solution
        mip = next(restrictions, None)
        outcome = _solve(incumbent, mip) if mip else "unproven"
        if (mip is None or mip.outside == math.inf) and not incumbent.is_close_enough:
            if outcome == "infeasible" and incumbent.plan is None:
                return Solution("infeasible")
            return replace(incumbent.solution, outcome="time_limit" if outcome == "time_limit" else "unproven")
    return replace(incumbent.solution, outcome="solved", bound=min(incumbent.bound, incumbent.value))


def _solve(incumbent: Incumbent, mip: Restriction) -> Outcome:
    """Settle the totals first. If that is not enough and the MIP is whole, branch on all of it."""
    request, is_whole, start = incumbent.request, mip.outside == math.inf, mip.start

    def keep(found: Solution) -> None:
        nonlocal start
        bound = math.inf if found.outcome == "infeasible" else found.bound
        if found.values is not None:
            # The MIP may hold only large terms, beside which its rows hide what a small one would overfill. So the
            # incumbent checks the solution again. It sums in another order, so the gap carries over, not the bound.
            plan = mip.completed(found.values)
            bound = incumbent.offer(plan, takes_ties=is_whole) - (found.objectives[0] - bound)
            start = found.values if incumbent.plan is plan else start
        incumbent.raise_bound(min(bound, mip.outside))

    def asking(**fields: Any) -> Request:
        has_target = request.gap and math.isfinite(incumbent.bound)
        target = incumbent.bound + 0.99 * request.gap * abs(incumbent.bound) if has_target else -math.inf
        known = None if start is None else Solution("time_limit", start)
        asked = Request(0, math.inf, request.gap, incumbent.seconds_left, known, target=target, floor=request.floor)
        return replace(asked, **fields)

    keep(found := minimise_totals_first(mip.program, mip.costs, mip.constant, asking(**mip.first_look), mip.kinds))
    if is_whole and not incumbent.is_close_enough and found.outcome != "infeasible":
        nodes = request.rounds and request.rounds * FIRST_NODES
        keep(found := minimise(mip.program, mip.costs, mip.constant, asking(nodes=nodes), keep))
    return found.outcome


@dataclass(frozen=True)
class TotalsFirstProblem(HighsProblem):
    """The search with one MIP, the whole model, for a model in which many variables are nearly alike."""

    kinds: Indices

    def minimise(
        self, program: LinearProgram, costs: Floats, constant: float, request: Request, report: Report
    ) -> Solution:
        if request.quick:
            return minimise(program, costs, constant, request, report)
        incumbent = ProgramIncumbent(program, costs, constant, replace(request, rounds=None), report)
        # The totals get a tenth of the gap that they are given, so this leaves them most of the request's.
        first_look = {"gap": 8 * request.gap, "seconds": request.seconds / 2, "nodes": _MOST_NODES}
        whole = program.without_zeros(), costs, constant, self.kinds, incumbent.plan, np.copy, math.inf, first_look
        return search(incumbent, iter([Restriction(*whole)]))
