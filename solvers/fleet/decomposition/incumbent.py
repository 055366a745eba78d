"""The best plan that is known for one point, with the best bound."""

import math
import time
from dataclasses import replace
from functools import cached_property

from ...engine.linear import Floats
from ...engine.problem import Report, Request, Solution, resolution
from .master import Master
from .pricing import Choices


class Incumbent:
    """It reports each change, since the last report counts if the worker must be stopped."""

    def __init__(self, master: Master, request: Request, report: Report, deadline: float) -> None:
        self.master, self.request, self.deadline, self._report = master, request, deadline, report
        self._costs = None if request.gap else master.fleet.few_costs(request.objective)
        known = request.start or Solution("time_limit")
        self.set(replace(known, outcome="time_limit", bound=max(master.bound, request.floor), tie_break=None))

    def set(self, solution: Solution) -> None:
        self.solution = solution
        self._report(solution)

    @property
    def plan(self) -> Choices | None:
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

    @property
    def cutoff(self) -> float:
        """A step whose reduced cost is above this is in no plan better than the incumbent."""
        return (self.value - self.master.bound) * (1 + 1e-6) + 4 * self.master.rounding + 1e-300

    @cached_property
    def reduced_costs(self) -> list[tuple[Floats, Floats]]:
        """`Subproblem.reduced_costs` of each subproblem, at the master's prices."""
        return [subproblem.reduced_costs(self.master.prices) for subproblem in self.master.fleet.subproblems]

    def offer(self, plan: Choices, takes_ties: bool = False) -> float:
        """A plan becomes the incumbent if it keeps the limits and is better. Gives its value in any case."""
        found = self.master.fleet.solution(plan)
        value = found.objectives[self.request.objective]
        is_better = value <= self.value if takes_ties else value < self.value
        if is_better and self.master.fleet.fits(plan, self.master.limits):
            self.set(replace(found, outcome="time_limit", bound=min(self.bound, value)))
        return value

    def raise_bound(self, bound: float) -> None:
        self.set(replace(self.solution, bound=max(self.bound, min(bound, self.value))))
