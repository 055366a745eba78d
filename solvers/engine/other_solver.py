"""Any other solver that Pyomo can reach. It gets the Pyomo model itself, in a worker process."""

import copy
import logging
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.core.expr.numvalue import is_potentially_variable

from ...models.messages.errors import InputError, SolverError
from ...models.messages.language import say
from .linear import Floats
from .problem import UNBOUNDED, Report, Request, Solution

# Pyomo's older interfaces have no common names for the relative gap and the time limit.
_OLDER_OPTIONS = {
    "cbc": ("ratio", "sec"),
    "glpk": ("mipgap", "tmlim"),
    "cplex": ("mip_tolerances_mipgap", "timelimit"),
    "scip": ("limits/gap", "limits/time"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "xpress": ("miprelstop", "maxtime"),
    "appsi_highs": ("mip_rel_gap", "time_limit"),
}
_GLPK_BOUND = re.compile(r"^\+ *\d+: .* >= +([-+.\de]+) ", re.MULTILINE)
_GLPK_WITHIN_GAP = re.compile("GAP TOLERANCE REACHED")
_GLPK_UNBOUNDED = re.compile("UNBOUNDED|NO DUAL FEASIBLE")
_TOLERANCE = 1e-7  # relative: some solvers print their numbers to no more digits
_SOLVED = ("optimal", "globallyOptimal", "convergenceCriteriaSatisfied")
_NO_OPTIMUM = ("infeasible", "provenInfeasible", "infeasibleOrUnbounded", "unbounded", "other")
_STOPPED = ("maxTimeLimit", "maxIterations", "iterationLimit", "feasible", "intermediateNonInteger")

log = logging.getLogger(__name__)


class OtherSolverProblem:
    def __init__(self, model: Any, objectives: Sequence[Any], solver: str) -> None:
        self.model, self.objectives, self.solver = model, list(objectives), _available(solver)
        self.variables = [variable for variable in model.component_data_objects(pyo.Var) if not variable.fixed]

    def solve(self, request: Request, report: Report) -> Solution:
        if request.quick:
            request = replace(request, seconds=min(request.seconds, 1.0))
        model, limited = self.model, self.objectives[1 - request.objective]
        model.del_component("_sweep")
        for objective in model.component_data_objects(pyo.Objective, active=True):
            objective.deactivate()
        block: Any = pyo.Block()
        model._sweep = block
        # A variable that is fixed at zero keeps the rows well formed when an objective is a constant.
        block.zero = zero = pyo.Var(bounds=(0, 0))
        block.goal = pyo.Objective(expr=self.objectives[request.objective] + zero)
        if request.limit < math.inf:
            block.limit = pyo.Constraint(expr=limited + zero <= request.limit)
        for variable in self.variables:
            variable.set_value(None)
        ending, found, bound = self._attempt(request)
        if ending in _NO_OPTIMUM:  # solvers, and Pyomo's readers of their logs, confuse the two reasons
            block.goal.set_value(zero)
            without_goal, has_any, _ = self._attempt(request)
            if has_any and ending != "other":
                raise InputError(say(UNBOUNDED))
            if without_goal in _STOPPED or "nfeasible" in without_goal:
                return Solution("infeasible" if "nfeasible" in without_goal else "time_limit")
            ending = say("unbounded or failed") if has_any else without_goal
        if ending not in (*_SOLVED, *_STOPPED) or (ending in _SOLVED and not found):
            raise SolverError(say("{solver} ended with '{ending}'", solver=self.solver, ending=ending))
        bound = -math.inf if bound is None or math.isnan(bound) else float(bound)
        if not found:
            return Solution("time_limit", bound=bound)
        for variable in self.variables:
            value = variable.value if variable.value is not None else max(variable.lb or 0, 0)  # in no row
            variable.set_value(round(value) if variable.is_integer() else value, skip_validation=True)
        solution = self.solution(np.array([variable.value for variable in self.variables], dtype=float))
        value = solution.objectives[request.objective]
        if ending in _SOLVED:  # that is a claim of the gap asked for, whatever digits of its bound it printed
            bound = value if bound >= value - _TOLERANCE * abs(value) else max(bound, value - request.gap * abs(value))
        return replace(solution, outcome="solved" if ending in _SOLVED else "time_limit", bound=min(bound, value))

    def solution(self, values: Floats) -> Solution:
        """Some values with their objectives, and nothing proven."""
        for variable, value in zip(self.variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        first, second = (float(pyo.value(o) if is_potentially_variable(o) else o) for o in self.objectives)  # type: ignore[arg-type]
        return Solution(
            "unproven", values, (first, second), rounding=(_TOLERANCE * abs(first), _TOLERANCE * abs(second))
        )

    def weighted(self, rate: float, origin: float) -> "OtherSolverProblem":
        """See `HighsProblem.weighted`."""
        weighted, (first, second) = copy.copy(self), self.objectives
        weighted.objectives = [first, second + rate * (first - origin)]
        return weighted

    def _attempt(self, request: Request) -> tuple[str, bool, float | None]:
        """How the solver ended, whether the variables now hold a solution, and its bound."""
        try:
            return (self._run if self.solver in SolverFactory else self._run_older)(request)
        except Exception as error:
            raise SolverError(say("{solver} failed: {error}", solver=self.solver, error=error)) from None

    def _run(self, request: Request) -> tuple[str, bool, float | None]:
        solver: Any = SolverFactory(self.solver)
        gap = {"rel_gap": request.gap} if "rel_gap" in solver.config else {}
        results = solver.solve(
            self.model,
            time_limit=request.seconds,
            tee=log.isEnabledFor(logging.DEBUG),
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            **gap,
        )
        found = results.solution_status.name in ("feasible", "optimal")
        if found:
            results.solution_loader.load_vars()
        return results.termination_condition.name, found, results.objective_bound

    def _run_older(self, request: Request) -> tuple[str, bool, float | None]:
        solver: Any = pyo.SolverFactory(self.solver)
        for family, (gap, seconds) in _OLDER_OPTIONS.items():
            if self.solver.startswith(family):
                solver.options[gap], solver.options[seconds] = request.gap, math.ceil(request.seconds)
        if hasattr(solver, "set_instance") and not self.solver.startswith("appsi"):
            solver.set_instance(self.model)
        results = solver.solve(self.model, load_solutions=False, tee=log.isEnabledFor(logging.DEBUG))
        ending = str(results.solver.termination_condition)
        found = len(results.solution) > 0 and ending not in (*_NO_OPTIMUM, "intermediateNonInteger")
        if found:
            self.model.solutions.load_from(results)
        bound = results.problem.lower_bound
        if self.solver == "glpk" and ending != "optimal":  # only its log has its bound, and why it stopped
            bound = next(map(float, reversed(_GLPK_BOUND.findall(solver._log))), None)
            ending = "optimal" if found and _GLPK_WITHIN_GAP.search(solver._log) else ending
            ending = "unbounded" if _GLPK_UNBOUNDED.search(solver._log) else ending
        return ending, found, bound


def _available(name: str) -> str:
    """The name of an interface that works here: 'scip' stands for 'scip_direct' when that is installed."""
    with LoggingIntercept(module="pyomo"):
        for candidate in (name, f"{name}_direct"):
            newer: Any = SolverFactory(candidate) if candidate in SolverFactory else None
            if newer is not None and newer.available():
                return candidate
            older: Any = pyo.SolverFactory(candidate) if candidate in pyo.SolverFactory else None
            if newer is None and older is not None and older.available(exception_flag=False):
                return candidate
    raise InputError(
        say(
            "--solver: Pyomo cannot reach a solver named {name!r} here. Install it (for 'scip': pip install "
            "pyscipopt), or leave the option out to use HiGHS",
            name=name,
        )
    )
