"""A model with two objectives as plain arrays: the Problem that HiGHS solves."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from .highs import relax
from .linear import LIMIT_ROUNDING, ROUNDING, Floats, LinearProgram, exact_sum
from .problem import Report, Request, Solution
from .proof import minimise


@dataclass(frozen=True)
class HighsProblem:
    """A linear program with two objectives, each a row of `objectives` plus its constant.

    `auxiliary` marks the variables that only account for a decision, such as an analyst's set-up or discount. A quick
    request first sets those at their best for its start.
    """

    program: LinearProgram
    objectives: Floats
    constants: tuple[float, ...]
    auxiliary: NDArray[np.bool_] | None = field(default=None, kw_only=True)

    def solve(self, request: Request, report: Report) -> Solution:
        program = self.limited(1 - request.objective, request.limit, request.is_limit_exact)

        def with_objectives(found: Solution) -> Solution:
            if found.values is None or found is request.start:
                return found
            whole = self.solution(found.values)
            is_settled = found.bound >= found.objectives[0]
            return replace(
                whole, outcome=found.outcome, bound=whole.objectives[request.objective] if is_settled else found.bound
            )

        costs, constant = self.objectives[request.objective], self.constants[request.objective]
        if request.relaxed:
            lp = relax(program.without_zeros(), costs, request.seconds)
            return lp if isinstance(lp, Solution) else Solution("solved", bound=float(costs @ lp.values) + constant)
        if (
            request.quick
            and self.auxiliary is not None
            and request.start
            and (known := request.start.values) is not None
        ):
            lower, upper = (np.where(self.auxiliary, side, known) for side in (program.lower, program.upper))
            exact = replace(request, quick=False, gap=0, seconds=min(request.seconds, 0.5))
            best = minimise(replace(program, lower=lower, upper=upper), costs, constant, exact, lambda _: None)
            request = request if best.values is None else replace(request, start=self.solution(best.values))
        return with_objectives(
            self.minimise(program, costs, constant, request, lambda found: report(with_objectives(found)))
        )

    def limited(self, objective: int, limit: float, is_exact: bool = False) -> LinearProgram:
        """The program, with one more row if an objective has a limit."""
        if limit == math.inf:
            return self.program
        # The allowance is for a limit given to 14 digits, and for the rounding of the subtraction.
        costs = self.objectives[objective]
        allowance = LIMIT_ROUNDING * abs(limit) + ROUNDING * abs(self.constants[objective])
        if costs[~self.program.integer].any():  # see LinearProgram.has_continuous
            allowance = ROUNDING * abs(self.constants[objective])
        elif is_exact and (costs == np.round(costs)).all() and not self.constants[objective]:
            allowance = min(allowance, 0.25)
        return self.program.with_row(costs, limit - self.constants[objective] + allowance)

    def solution(self, values: Floats) -> Solution:
        """Some values with their objectives, and nothing proven."""
        first, second = (exact_sum(costs, values, self.constants[at]) for at, costs in enumerate(self.objectives[:2]))
        rounding = ROUNDING * (np.abs(self.objectives[:2]) @ np.abs(values) + np.abs(self.constants[:2]))
        return Solution("unproven", values, (first, second), rounding=(float(rounding[0]), float(rounding[1])))

    def weighted(self, rate: float, origin: float) -> "HighsProblem":
        """The problem whose second objective has `rate` times as much added as the first is above `origin`."""
        (first, second), constants = self.objectives, self.constants
        return replace(
            self,
            objectives=np.array([first, second + rate * first]),
            constants=(constants[0], constants[1] + rate * (constants[0] - origin)),
        )

    def without_dominated_variables(self) -> "HighsProblem":
        """Fix at 0 each variable that lowers no objective and helps no row, so that no solution holds one in vain."""
        program, rows = self.program, self.program.rows
        has_other_side = np.where(program.coefficients > 0, program.row_lower[rows], -program.row_upper[rows]) > -np.inf
        helps = np.bincount(program.columns, has_other_side & (program.coefficients != 0), len(program.lower)) > 0
        is_dominated = (program.lower == 0) & ~helps & (self.objectives >= 0).all(axis=0)
        return replace(self, program=replace(program, upper=np.where(is_dominated, 0.0, program.upper)))

    def minimise(
        self, program: LinearProgram, costs: Floats, constant: float, request: Request, report: Report
    ) -> Solution:
        """Of one objective, which comes back as both. Other ways of solving replace this."""
        return minimise(program, costs, constant, request, report)
