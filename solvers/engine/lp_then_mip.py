"""For a model with many whole-number variables and few rows between them: its LP, then a small MIP.

The LP leaves only a few variables fractional. The core is those and the ones nearest to entering; the rest stay
at their LP values. Moving any of the rest costs at least its reduced cost, so

    min(the core's bound, the LP's value + the least reduced cost outside the core)

bounds the whole model. The core grows until that bound is close enough, or the time is up.
"""

import math
import time
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .highs import relax
from .linear import ROUNDING, Floats, LinearProgram, exact_sum
from .matrix_problem import HighsProblem
from .problem import Problem, Report, Request, Solution, resolution
from .proof import minimise
from .totals_first import minimise_totals_first

_FIRST_NODES = 300


@dataclass(frozen=True)
class LpThenMipProblem(HighsProblem):
    """Variables with the same number in `blocks`, such as those of one asset, join the core together.

    Those with -1 are always in it.
    """

    blocks: NDArray[np.intp] | None = None
    kinds: NDArray[np.intp] | None = None  # see totals_first.py

    def minimise(
        self, program: LinearProgram, costs: Floats, constant: float, request: Request, report: Report
    ) -> Solution:
        if request.quick and request.start:
            return request.start
        return minimise_lp_then_mip(program, costs, constant, request, report, self.blocks, self.kinds)


def minimise_lp_then_mip(
    program: LinearProgram,
    costs: Floats,
    constant: float,
    request: Request,
    report: Report,
    blocks: NDArray[np.intp] | None,
    kinds: NDArray[np.intp] | None,
) -> Solution:
    deadline = time.monotonic() + request.seconds
    program = program.without_zeros()
    relaxed = relax(program, costs, request.seconds)
    if isinstance(relaxed, Solution):
        return minimise(program, costs, constant, request, report) if relaxed.outcome == "unproven" else relaxed
    value = relaxed.bound + constant - ROUNDING * abs(constant)
    best = Solution("time_limit", bound=value)
    if request.start and request.start.values is not None:
        known = exact_sum(costs, request.start.values, constant)
        best = Solution("time_limit", request.start.values, (known, known), value)
    report(best)

    movable = program.lower < program.upper
    reduced_cost = np.where(movable, np.abs(relaxed.reduced_costs), np.inf)
    loose = movable & (~program.integer | (np.abs(relaxed.values - np.round(relaxed.values)) > 1e-6))
    favoured = np.where(relaxed.reduced_costs > 0, program.lower, program.upper)
    reduced_cost[movable & (np.round(relaxed.values) != favoured)] = 0  # moving it may then cost nothing
    if blocks is None:
        blocks, urgency = np.arange(len(costs)), reduced_cost.copy()
    else:  # every block has basic variables, whose zeros say nothing of it
        urgency = np.full(blocks.max() + 2, np.inf)
        loose |= blocks < 0
        np.minimum.at(urgency, blocks, np.where(reduced_cost > 1e-9 * np.abs(costs), reduced_cost, np.inf))
    urgency[blocks[loose]] = -1
    place = np.argsort(np.argsort(urgency, kind="stable"))[blocks]
    settled, extra, nodes = int((urgency <= 0).sum()), 30, _FIRST_NODES
    anchor = np.round(relaxed.values)
    while (left := deadline - time.monotonic()) > 0:
        free = movable & (place < settled + extra)
        is_whole = bool((free == movable).all())
        outside = value + float(reduced_cost[~free].min(initial=np.inf))
        fixed = np.where(free, 0.0, anchor)
        fits = best.values is not None and bool((best.values[~free] == anchor[~free]).all())

        def lifted(
            found: Solution, free: NDArray[np.bool_] = free, fixed: Floats = fixed, outside: float = outside
        ) -> Solution:
            """The better of this and the best so far, in the whole model."""
            nonlocal best
            best = replace(
                best, bound=max(best.bound, min(math.inf if found.outcome == "infeasible" else found.bound, outside))
            )
            if found.values is not None and not found.objectives[0] >= best.objectives[0]:
                values = fixed.copy()
                values[free] = found.values
                if program.is_met_by(values):
                    best = replace(best, values=values, objectives=found.objectives)
            return best

        smaller = Request(
            objective=0,
            limit=math.inf,
            gap=request.gap if is_whole else request.gap / 2,
            seconds=left,
            start=replace(best, values=best.values[free]) if fits and best.values is not None else None,
            floor=request.floor,
            nodes=None if is_whole else nodes,
            target=best.bound + 0.999 * request.gap * abs(best.bound) if request.gap else -math.inf,
        )
        core = program.restricted(free, fixed), costs[free], exact_sum(costs, fixed, constant)
        if kinds is None or is_whole:
            found = minimise(*core, smaller, lambda better: report(lifted(better)))
        else:
            found = minimise_totals_first(*core, smaller, kinds[free])
        report(lifted(found))
        if is_whole and found.outcome == "infeasible":
            return found
        allowed = max(request.gap * abs(best.objectives[0]), resolution(best.objectives[0], costs))
        if best.values is not None and best.bound >= best.objectives[0] - allowed:
            return replace(best, outcome="solved", bound=min(best.bound, best.objectives[0]))
        if is_whole:
            return replace(best, outcome="unproven") if found.outcome != "time_limit" else best
        extra, nodes = 2 * extra, 2 * nodes
    return best


def by_lp_then_mip(
    problem: Problem, blocks: NDArray[np.intp] | None = None, kinds: NDArray[np.intp] | None = None
) -> Problem:
    """The same problem, solved this way if it is one for HiGHS."""
    return (
        LpThenMipProblem(
            problem.program, problem.objectives, problem.constants, blocks, kinds, auxiliary=problem.auxiliary
        )
        if isinstance(problem, HighsProblem)
        else problem
    )
