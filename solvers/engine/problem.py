"""What the sweep asks of a solver, and what it gets back. Everything here can be sent to another process."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from ...models.front import PROVEN
from ...models.messages.language import current_language, phrase

LIMITED, MINIMISED = 0, 1  # the two objectives: for a fleet, cost and risk

Outcome = Literal["solved", "unproven", "time_limit", "interrupted", "infeasible"]

UNBOUNDED = phrase("the model is unbounded: an objective can be lowered without end")

_ROUNDS_FOR_ADVICE = 2
_FEW_COSTS = 500
_LEAST_PROOF_SECONDS = 2.0


@dataclass(frozen=True)
class Solution:
    """The best solution found, if any, and a proven lower bound on the objective that was minimised."""

    outcome: Outcome
    values: NDArray[Any] | None = None
    objectives: tuple[float, float] = (math.nan, math.nan)
    bound: float = -math.inf
    rounding: tuple[float, float] = (0.0, 0.0)  # how far double precision may have moved each objective
    tie_break: Outcome | None = None  # of the proof that no solution as good is better in the other objective


@dataclass(frozen=True)
class Request:
    """Minimise one objective while the other stays within `limit`."""

    objective: int
    limit: float
    gap: float
    seconds: float
    start: Solution | None = None  # a solution known to be feasible
    quick: bool = False  # take an improvement that is easy to find, and prove nothing
    relaxed: bool = False  # give only the bound that fractional solutions reach
    nodes: int | None = None  # give up after this many; unlike a time limit, that is repeatable
    rounds: int | None = None  # likewise, for a problem that searches ever more widely
    target: float = -math.inf  # a value good enough to stop at
    presolve: bool = True
    only_branching: bool = False  # for a search of many cheap nodes: no cuts below the root, and no sub-MIPs
    row_limits: NDArray[Any] | None = None  # other right-hand sides, for a problem that offers to take them
    floor: float = -math.inf  # neither objective can be below this
    is_limit_exact: bool = False  # it is a solution's own value, and not one given to 14 digits
    break_ties: bool = True  # see `solve_both`
    rate: float = 0.0  # with this, what is minimised is the second objective + rate × (the first - origin)
    origin: float = 0.0
    language: str = field(default_factory=current_language)  # of errors: threads and processes do not inherit it


def briefly(request: Request, gap: float) -> Request:
    """For advice, which must not hold up a run: to a gap that is enough, and with a short search. A request for an
    exact answer stays as it is.
    """
    return replace(request, gap=max(request.gap, gap), rounds=_ROUNDS_FOR_ADVICE) if request.gap else request


Report = Callable[[Solution], None]


class Problem(Protocol):
    def solve(self, request: Request, report: Report) -> Solution:
        """Solve, and meanwhile report better solutions: the last one counts if the process must be stopped."""
        ...


def resolution(value: float, costs: NDArray[np.float64] | None = None) -> float:
    """How near to a value its bound must come for it to be optimal.

    Args:
        costs: The objective's coefficients, where a proof is asked for. If they are few, even the smallest must count,
            as far as double precision reaches.
    """
    nine_digits = 0.9 * PROVEN * abs(value)
    if costs is None or not 0 < np.count_nonzero(costs) <= _FEW_COSTS:
        return nine_digits
    return min(nine_digits, max(1e-3 * float(np.abs(costs[costs != 0]).min()), 1e-14 * abs(value)))


def _least_weighted_sum(problem: Any, request: Request, report: Report) -> Solution:
    """The bound that comes back is on the second objective, among solutions with no more of the first than its own.

    Args:
        problem: One with the methods `weighted(rate, origin)`, and `solution(values)` for the two objectives.
    """
    weighted = problem.weighted(request.rate, request.origin)

    def unweighted(found: Solution) -> Solution:
        if found.values is None:
            return Solution(found.outcome)
        own = problem.solution(found.values)
        shortfall = max(found.objectives[MINIMISED] - found.bound, 0.0) + found.rounding[MINIMISED]
        return replace(own, outcome=found.outcome, bound=own.objectives[MINIMISED] - shortfall)

    start = request.start and weighted.solution(request.start.values)
    return unweighted(weighted.solve(replace(request, start=start), lambda found: report(unweighted(found))))


def solve_both(problem: Problem, request: Request, report: Report) -> Solution:
    """Minimise the objective asked for, then the other without giving any of the first away.

    Where the first is optimal the second solve is a proof too, so that no solution at all dominates the result.
    Otherwise it is a brief search.
    """
    if request.rate:
        return _least_weighted_sum(problem, request, report)
    began = time.monotonic()
    first = problem.solve(request, report)
    if first.values is None or request.relaxed or not request.break_ties:
        return first
    report(replace(first, tie_break="time_limit"))  # which is what it is if the process must be stopped
    main, other, spent = request.objective, 1 - request.objective, time.monotonic() - began
    is_optimal = first.bound >= first.objectives[main] - PROVEN * abs(first.objectives[main])
    if first.objectives[other] <= request.floor:
        return replace(first, tie_break="solved")
    seconds = max(request.seconds - spent, 0.5)  # within the grace that a worker is given
    if is_optimal and request.gap:  # nobody asked for this proof, so it must not hold up the run
        seconds = min(seconds, max(2 * spent, _LEAST_PROOF_SECONDS))
    asked = replace(
        request, objective=other, limit=first.objectives[main], seconds=seconds, start=first, is_limit_exact=True
    )
    second = problem.solve(replace(asked, gap=0) if is_optimal else replace(asked, quick=True), lambda _: None)
    ending = ("unproven" if second.outcome == "infeasible" else second.outcome) if is_optimal else None
    if second.values is None or second.objectives[other] >= first.objectives[other]:
        return replace(first, tie_break=ending)
    value, rounding = first.objectives[main], first.rounding[main] + second.rounding[main]
    # Where large terms cancel, even a loss within their rounding may be real. Only a value of 0 has nothing to lose.
    if second.objectives[main] - value > (rounding if abs(value) <= rounding / 2 else resolution(value)):
        return replace(first, tie_break="unproven" if is_optimal else None)
    bound = (
        second.objectives[main] if first.bound >= first.objectives[main] else min(first.bound, second.objectives[main])
    )
    return replace(second, outcome=first.outcome, bound=bound, tie_break=ending)
