"""Every non-dominated point of a model whose two objectives move in whole steps.

From the best of the minimised objective, each solve asks for at least 1 less of the limited one than the point before.
It minimises weight × minimised + limited. With a weight above the limited objective's range, that is the best of the
first and, among its ties, of the second, so one solve gives one point (the augmented ε-constraint method).
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pyomo.repn import generate_standard_repn

from ...models.messages.errors import InfeasibleError, InputError
from ...models.messages.language import say
from .points import Point, short_of_the_gap
from .problem import LIMITED, MINIMISED, Solution
from .sweep import Sweep, SweepOptions
from .translation import translate

_LARGEST_SUM = 1e8  # beyond this, a step of 1 in the weighted sum is too near the solvers' tolerances


def complete_front(
    model: Any, objectives: Sequence[Any], solver: str, options: SweepOptions
) -> tuple[list[Point], list[Any], bool]:
    """The points from the least of the limited objective, the variables behind their values, and whether Ctrl-C came.

    Where a solve is not proven its point says so, and others may be missing next to it.
    """
    constants = [
        _constant_of_whole(each, name) for each, name in zip(objectives, ("limited", "optimised"), strict=True)
    ]
    limited, minimised = (each - constant for each, constant in zip(objectives, constants, strict=True))
    problem, variables = translate(model, (limited, minimised), solver)
    options = replace(options, gap=0)
    sweep = Sweep(problem, options)
    top, low = sweep.run([sweep.request(MINIMISED, math.inf), sweep.request(LIMITED, math.inf)])
    if top.outcome == "infeasible":
        raise InfeasibleError(say("no solution meets all the constraints of the model"))

    weight = 0  # without one, a solve may give a point that a later one dominates
    if top.outcome == low.outcome == "solved":
        span = round(top.objectives[LIMITED] - low.objectives[LIMITED]) + 1
        if span * max(abs(end.objectives[MINIMISED]) + 1 for end in (top, low)) <= _LARGEST_SUM:
            weight, weighted = span, translate(model, (limited, span * minimised + limited), solver)[0]
            sweep = Sweep(weighted, options, solves=sweep.solves)
    points = [_point(math.inf, top, 0, top.objectives[LIMITED])]
    while (last := points[-1].solution).values is not None and not last.objectives[LIMITED] - 1 < low.bound - 1e-6:
        limit = last.objectives[LIMITED] - 1
        [found] = sweep.run([replace(sweep.request(MINIMISED, limit), break_ties=False, is_limit_exact=True)], later=1)
        if found.outcome == "infeasible":
            break
        if found.objectives[LIMITED] > limit + 0.5:  # within the solver's tolerance, so no step of 1 can be made
            found = Solution("unproven")
        points.append(_point(limit, found, weight, top.objectives[LIMITED]))
    kept, best = [], math.inf
    for point in reversed(points):
        if not point.solution.objectives[MINIMISED] >= best or point.status != "optimal":
            kept.append(_shifted(point, constants))
        best = min(best, point.solution.objectives[MINIMISED])
    return kept, variables, sweep.interrupted


def _constant_of_whole(objective: Any, name: str) -> float:
    form: Any = generate_standard_repn(objective, quadratic=False)
    if not form.is_linear():
        raise InputError(say("complete=True needs linear objectives, and {name} is not", name=name))
    for variable, coefficient in zip(form.linear_vars, form.linear_coefs, strict=True):
        if not (variable.is_integer() and float(coefficient).is_integer()):
            raise InputError(
                say(
                    "complete=True needs whole coefficients on whole-number variables, and {name} has {coefficient} × "
                    "{variable}; scale it, or ask for points or limits instead",
                    name=name,
                    coefficient=coefficient,
                    variable=variable,
                )
            )
    return float(form.constant)


def _point(limit: float, found: Solution, weight: int, most_limited: float) -> Point:
    """With the minimised objective and its bound taken out of the weighted sum, if there is a weight."""
    first, second = found.objectives
    bound = found.bound
    if weight:
        second, bound = (second - first) / weight, (bound - most_limited) / weight
    is_proven = found.outcome == "solved" and found.bound > found.objectives[MINIMISED] - 0.5
    solution = replace(found, objectives=(first, second))
    status = "optimal" if is_proven else short_of_the_gap(found)
    return Point(limit if found.values is None else first, solution, second if is_proven else bound, status)


def _shifted(point: Point, constants: Sequence[float]) -> Point:
    first, second = point.solution.objectives
    solution = replace(point.solution, objectives=(first + constants[LIMITED], second + constants[MINIMISED]))
    return Point(point.limit + constants[LIMITED], solution, point.bound + constants[MINIMISED], point.status)
