"""Any other solver that Pyomo can reach. It gets the Pyomo model itself, in a worker process."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.core.expr.numvalue import is_potentially_variable

from ...models.messages.errors import InputError, SolverError
from .problem import Report, Request, Solution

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
_SOLVED = ("optimal", "globallyOptimal", "convergenceCriteriaSatisfied")
_INFEASIBLE = ("infeasible", "provenInfeasible", "infeasibleOrUnbounded")
_STOPPED = ("maxTimeLimit", "maxIterations", "iterationLimit", "feasible", "intermediateNonInteger")


class OtherSolverProblem:
    def __init__(self, model: Any, objectives: Sequence[Any], solver: str) -> None:
        self.model, self.objectives, self.solver = model, list(objectives), _available(solver)
        self.variables = [variable for variable in model.component_data_objects(pyo.Var) if not variable.fixed]

    def solve(self, request: Request, report: Report) -> Solution:
        if request.quick:
            request = Request(request.objective, request.limit, request.gap, min(request.seconds, 1.0))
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
        try:
            ending, found, bound = (self._run if self.solver in SolverFactory else self._run_older)(request)
        except Exception as error:
            raise SolverError(f"{self.solver} failed: {error}") from None
        if ending in _INFEASIBLE:
            return Solution("infeasible")
        if ending not in (*_SOLVED, *_STOPPED) or (ending in _SOLVED and not found):
            raise SolverError(f"{self.solver} ended with '{ending}'")
        bound = -math.inf if bound is None or math.isnan(bound) else float(bound)
        if not found:
            return Solution("time_limit", bound=bound)
        for variable in self.variables:
            value = variable.value if variable.value is not None else max(variable.lb or 0, 0)  # in no row
            variable.set_value(round(value) if variable.is_integer() else value, skip_validation=True)
        first, second = (float(pyo.value(o) if is_potentially_variable(o) else o) for o in self.objectives)  # type: ignore[arg-type]
        values = np.array([variable.value for variable in self.variables], dtype=float)
        bound = min(bound, (first, second)[request.objective])
        return Solution("solved" if ending in _SOLVED else "time_limit", values, (first, second), bound)

    def _run(self, request: Request) -> tuple[str, bool, float | None]:
        solver: Any = SolverFactory(self.solver)
        gap = {"rel_gap": request.gap} if "rel_gap" in solver.config else {}
        results = solver.solve(
            self.model,
            time_limit=request.seconds,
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
        results = solver.solve(self.model, load_solutions=False)
        ending = str(results.solver.termination_condition)
        found = len(results.solution) > 0 and ending not in (*_INFEASIBLE, "intermediateNonInteger")
        if found:
            self.model.solutions.load_from(results)
        return ending, found, results.problem.lower_bound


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
        f"--solver: Pyomo cannot reach a solver named {name!r} here. Install it (for 'scip': pip install pyscipopt), "
        "or leave the option out to use HiGHS"
    )
