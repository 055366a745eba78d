"""The best plan that is known for one point of the front, beside the master that bounds it."""

from functools import cached_property

from ...engine.linear import Floats
from ...engine.problem import Report, Request, Solution
from ...engine.restricted_search import Incumbent
from .master import Master
from .pricing import Choices


class BestPlan(Incumbent):
    """The incumbent of the restricted search, whose solutions are a schedule for each asset."""

    def __init__(self, master: Master, request: Request, report: Report, deadline: float) -> None:
        """`master` is solved, and `deadline` is by `time.monotonic`."""
        self.master = master
        costs = None if request.gap else master.fleet.few_costs(request.objective)
        super().__init__(request, report, deadline, master.bound, costs)

    def scored(self, plan: Choices) -> Solution:
        return self.master.fleet.solution(plan)

    def fits(self, plan: Choices) -> bool:
        return self.master.fleet.fits(plan, self.master.limits)

    @property
    def cutoff(self) -> float:
        """A step whose reduced cost is above this is in no plan better than the incumbent."""
        return (self.value - self.master.bound) * (1 + 1e-6) + 4 * self.master.rounding + 1e-300

    @cached_property
    def reduced_costs(self) -> list[tuple[Floats, Floats]]:
        """`Subproblem.reduced_costs` of each subproblem, at the master's prices."""
        return [subproblem.reduced_costs(self.master.prices) for subproblem in self.master.fleet.subproblems]
