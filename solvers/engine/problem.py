"""What the sweep asks of a solver, and what it gets back. Everything here can be sent to another process."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol

from numpy.typing import NDArray

LIMITED, MINIMISED = 0, 1  # the two objectives: for a fleet, cost and risk

Outcome = Literal["solved", "time_limit", "interrupted", "infeasible"]


@dataclass(frozen=True)
class Solution:
    """The best solution found, if any, and a proven lower bound on the objective that was minimised."""

    outcome: Outcome
    values: NDArray[Any] | None = None
    objectives: tuple[float, float] = (math.nan, math.nan)
    bound: float = -math.inf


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
    target: float = -math.inf  # a value good enough to stop at
    presolve: bool = True
    row_limits: NDArray[Any] | None = None  # other right-hand sides, for a problem that offers to take them


Report = Callable[[Solution], None]


class Problem(Protocol):
    def solve(self, request: Request, report: Report) -> Solution:
        """Solve, and meanwhile report better solutions: the last one counts if the process must be stopped."""
        ...


def solve_both(problem: Problem, request: Request, report: Report) -> Solution:
    """Minimise the objective asked for, then the other without giving any of the first away.

    With a gap of 0 the second solve is a proof too, so that no solution at all dominates the result.
    """
    began = time.monotonic()
    first = problem.solve(request, report)
    left = request.seconds - (time.monotonic() - began)
    if first.outcome != "solved" or left <= 0 or request.relaxed:
        return first
    report(first)
    main, other = request.objective, 1 - request.objective
    tie_break = Request(other, first.objectives[main], request.gap, left, first, quick=request.gap > 0)
    second = problem.solve(tie_break, lambda _: None)
    if second.values is None or second.objectives[other] >= first.objectives[other]:
        return first
    proven = first.bound >= first.objectives[main]
    return replace(second, outcome="solved", bound=second.objectives[main] if proven else first.bound)
