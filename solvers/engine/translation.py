"""A Pyomo model with two objectives, as a Problem that a worker process can solve."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, Objective, Suffix, Var
from pyomo.core.base.component import ActiveComponent
from pyomo.repn import generate_standard_repn

from ...models.messages.errors import InputError
from ...models.messages.language import say
from .linear import ROUNDING, LinearProgram
from .matrix_problem import HighsProblem
from .problem import Problem

HIGHS = "highs"


def translate(model: Any, objectives: Sequence[Any], solver: str) -> tuple[Problem, list[Any]]:
    """The problem, and the Pyomo variable behind each of a solution's values."""
    if solver.lower() == HIGHS:
        return as_matrix(model, objectives)
    from .other_solver import OtherSolverProblem  # loads all of Pyomo's solver interfaces

    problem = OtherSolverProblem(model, objectives, solver)
    return problem, problem.variables


def as_matrix(
    model: Any, objectives: Sequence[Any], constraints: Sequence[Any] | None = None
) -> tuple[HighsProblem, list[Any]]:
    """Workers then need numpy and highspy alone, and nothing of the analyst's code has to be pickled.

    Args:
        constraints: Those that become its rows. Default: all that are active.
    """
    for kind in model.collect_ctypes(active=True) - {Block, Constraint, Objective, Suffix}:
        if issubclass(kind, ActiveComponent):
            raise InputError(
                say("HiGHS cannot take the model's {kind}; reformulate it, or use --solver", kind=kind.__name__)
            )
    variables = [variable for variable in model.component_data_objects(Var) if not variable.fixed]
    position = {id(variable): column for column, variable in enumerate(variables)}

    def linear(expression: Any, owner: Any) -> tuple[list[int], Sequence[float], float]:
        try:
            form: Any = generate_standard_repn(expression, quadratic=False)
        except RecursionError:
            raise InputError(say("{owner} uses an expression that is defined by way of itself", owner=owner)) from None
        if not form.is_linear():
            raise InputError(
                say("{owner} is not linear, so HiGHS cannot take it; reformulate it, or use --solver", owner=owner)
            )
        if not all(map(math.isfinite, (form.constant, *form.linear_coefs))):
            raise InputError(say("{owner} has a coefficient that is not a finite number", owner=owner))
        if any(id(variable) not in position for variable in form.linear_vars):
            raise InputError(say("{owner} uses a variable that is no longer part of the model", owner=owner))
        return [position[id(variable)] for variable in form.linear_vars], form.linear_coefs, form.constant

    starts, columns, coefficients, row_bounds = [0], [], [], []
    for constraint in active_constraints(model) if constraints is None else constraints:
        try:
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        except ValueError as error:
            raise InputError(f"{constraint}: {error}") from None
        row_columns, row_coefficients, constant = linear(body, constraint)
        columns += row_columns
        coefficients += row_coefficients
        starts.append(len(columns))
        # Fixed variables may fill a side exactly, and the subtraction must not leave a hair less than nothing.
        allowance = (
            2 * ROUNDING * abs(constant) if constant and all(variables[c].is_integer() for c in row_columns) else 0
        )
        lower, upper = _interval(lower, upper)
        row_bounds.append([lower - constant - allowance, upper - constant + allowance])
    goals = np.zeros((len(objectives), len(variables)))
    constants = []
    for goal, expression in zip(goals, objectives, strict=True):
        goal_columns, goal_coefficients, constant = linear(expression, say("an objective"))
        goal[goal_columns] = goal_coefficients
        constants.append(float(constant))
    if (odd := next((v for v in variables if not (v.is_integer() or v.is_continuous())), None)) is not None:
        raise InputError(
            say("{variable} is neither continuous nor a whole number, so HiGHS cannot take it", variable=odd)
        )
    bounds = np.array([_interval(*variable.bounds) for variable in variables], dtype=float).reshape(-1, 2)
    sides = np.array(row_bounds, dtype=float).reshape(-1, 2)
    program = LinearProgram(
        lower=bounds[:, 0].copy(),
        upper=bounds[:, 1].copy(),
        integer=np.array([variable.is_integer() for variable in variables], dtype=bool),
        row_lower=sides[:, 0].copy(),
        row_upper=sides[:, 1].copy(),
        row_starts=np.array(starts, dtype=np.intp),
        columns=np.array(columns, dtype=np.intp),
        coefficients=np.array(coefficients, dtype=float),
    )
    return HighsProblem(program, goals, tuple(constants)), variables


def active_constraints(model: Any) -> list[Any]:
    """In the order of the rows of `as_matrix`."""
    return list(model.component_data_objects(Constraint, active=True))


def _interval(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -math.inf if lower is None else lower, math.inf if upper is None else upper
