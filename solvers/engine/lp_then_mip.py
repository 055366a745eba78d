"""For a model with many whole-number variables and few rows between them: its LP, then the restricted search.

The LP leaves only a few variables fractional. The core is those and the ones nearest to entering; the rest stay
at their LP values. Moving any of the rest costs at least its reduced cost, so

    min(the core's bound, the LP's value + the least reduced cost outside the core)

bounds the whole model. The core doubles until that bound is close enough, or the time is up.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .highs import Relaxation, relax
from .linear import ROUNDING, Floats, Indices, LinearProgram, exact_sum
from .matrix_problem import HighsProblem
from .problem import Problem, Report, Request, Solution
from .proof import minimise
from .restricted_search import ProgramIncumbent, Restriction, search

_FIRST_NODES = 300
_FIRST_BLOCKS = 30  # in the core, beside those that the LP leaves unsettled


@dataclass(frozen=True)
class LpThenMipProblem(HighsProblem):
    """A HighsProblem that is solved this way.

    Attributes:
        blocks: By variable. Those with the same number, such as one asset's, join the core together, and those with -1
            are always in it. By default each variable is a block.
        kinds: By variable; see totals_first.py.
    """

    blocks: Indices | None = None
    kinds: Indices | None = None

    def minimise(
        self, program: LinearProgram, costs: Floats, constant: float, request: Request, report: Report
    ) -> Solution:
        if request.quick and request.start:
            return request.start
        program = program.without_zeros()
        incumbent = ProgramIncumbent(program, costs, constant, replace(request, rounds=None), report)
        lp = relax(program, costs, request.seconds)
        if isinstance(lp, Solution):
            return minimise(program, costs, constant, request, report) if lp.outcome == "unproven" else lp
        lp_value = lp.bound + constant - ROUNDING * abs(constant)
        incumbent.raise_bound(lp_value)
        return search(incumbent, self._cores(incumbent, lp, lp_value))

    def _cores(self, incumbent: ProgramIncumbent, lp: Relaxation, lp_value: float) -> Iterator[Restriction]:
        program, costs, anchor = incumbent.program, incumbent.costs, np.round(lp.values)
        movable = program.lower < program.upper
        reduced_cost = np.where(movable, np.abs(lp.reduced_costs), np.inf)
        loose = movable & (~program.integer | (np.abs(lp.values - anchor) > 1e-6))
        favoured = np.where(lp.reduced_costs > 0, program.lower, program.upper)
        reduced_cost[movable & (anchor != favoured)] = 0  # moving it may then cost nothing
        if (blocks := self.blocks) is None:
            blocks, urgency = np.arange(len(costs)), reduced_cost.copy()
        else:  # every block has basic variables, whose zeros say nothing of it
            urgency = np.full(blocks.max() + 2, np.inf)
            loose |= blocks < 0
            np.minimum.at(urgency, blocks, np.where(reduced_cost > 1e-9 * np.abs(costs), reduced_cost, np.inf))
        urgency[blocks[loose]] = -1
        place, unsettled = np.argsort(np.argsort(urgency, kind="stable"))[blocks], int((urgency <= 0).sum())
        kinds = np.full(len(costs), -1) if self.kinds is None else self.kinds
        gap = incumbent.request.gap * (5 if self.kinds is None else 0.5)  # the first look gets a tenth of it
        for times in (2**doublings for doublings in itertools.count()):
            free, best = movable & (place < unsettled + times * _FIRST_BLOCKS), incumbent.plan
            fixed = np.where(free, 0.0, anchor)
            yield Restriction(
                program=program.restricted(free, fixed),
                costs=costs[free],
                constant=exact_sum(costs, fixed, incumbent.constant),
                kinds=kinds[free],
                start=best[free] if best is not None and (best[~free] == anchor[~free]).all() else None,
                completed=partial(_completed, fixed, free),
                outside=math.inf if (free == movable).all() else lp_value + float(reduced_cost[~free].min()),
                first_look={"gap": gap, "nodes": times * _FIRST_NODES},
            )


def _completed(fixed: Floats, free: NDArray[np.bool_], values: Floats) -> Floats:
    whole = fixed.copy()
    whole[free] = values
    return whole


def by_lp_then_mip(problem: Problem, blocks: Indices | None = None, kinds: Indices | None = None) -> Problem:
    """The same problem, solved this way if it is one for HiGHS. See `LpThenMipProblem` for the arguments."""
    if not isinstance(problem, HighsProblem):
        return problem
    matrix = problem.program, problem.objectives, problem.constants
    return LpThenMipProblem(*matrix, blocks, kinds, auxiliary=problem.auxiliary)
