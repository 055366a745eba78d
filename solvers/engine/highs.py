"""The one adapter to HiGHS. Each guard here answers a way in which it fails without saying so.

It runs in a worker process (see workers.py), which gives it a real deadline, Ctrl-C and a silent stdout.
Every solve has a new solver object, so no option or bound is left over from the one before.
"""

import math
import time
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from ...models.messages.errors import InputError, SolverError
from .linear import LARGEST_SCALED, Floats, LinearProgram, rounded, units
from .problem import Report, Request, Solution

_STATUS = highspy.HighsModelStatus
_OPTIONS = {
    "output_flag": False,
    "threads": 1,  # a second value in one process gives no solution; points run in parallel instead
    "mip_abs_gap": 0.0,
}
# Measured on the wagon case: its hard points need thousands of tiny nodes, which these make cheaper.
_SMALL_MODEL = {
    "mip_pool_soft_limit": 10,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_SMALL_COLUMNS = 5000
_QUICK = {"mip_max_nodes": 1, "mip_heuristic_run_rins": False, "mip_heuristic_run_rens": False}
_LARGE_LP = {"solver": "ipm"}
_TOO_WIDE = (
    f"one constraint or objective has numbers that differ by a factor above {LARGEST_SCALED:.0e}, which no solver "
    "can be trusted with; look for a cost or a coefficient that is far larger than the others"
)
_UNBOUNDED = "the model is unbounded: an objective can be lowered without end"
_STRICT = {"mip_feasibility_tolerance": 1e-10, "primal_feasibility_tolerance": 1e-10, "presolve": "off"}


@dataclass(frozen=True)
class HighsProblem:
    """A linear program with two objectives, each a row of `objectives` plus its constant."""

    program: LinearProgram
    objectives: Floats
    constants: tuple[float, ...]

    def solve(self, request: Request, report: Report) -> Solution:
        program, other = self.program, 1 - request.objective
        if request.limit < math.inf:
            # The allowance is for the rounding in limit - constant, when both are large and nearly equal.
            room = request.limit - self.constants[other] + 1e-13 * abs(self.constants[other])
            program = program.with_row(self.objectives[other], room)

        def with_objectives(found: Solution) -> Solution:
            if found.values is None or found is request.start:
                return found
            first, second = (self.objectives @ found.values + self.constants).tolist()
            value = (first, second)[request.objective]
            return replace(found, objectives=(first, second), bound=value - (found.objectives[0] - found.bound))

        goal = self.objectives[request.objective], self.constants[request.objective]
        if request.relaxed:
            lp = relax(program.without_zeros(), goal[0], request.seconds)
            return lp if isinstance(lp, Solution) else Solution("solved", bound=float(goal[0] @ lp.values) + goal[1])
        return with_objectives(self.minimise(program, *goal, request, lambda found: report(with_objectives(found))))

    def without_dominated_variables(self) -> "HighsProblem":
        """Fix at 0 each variable that lowers no objective and helps no row, so that no solution holds one in vain."""
        program, rows = self.program, self.program.rows
        helps_row = np.where(
            program.coefficients > 0, program.row_lower[rows] > -np.inf, program.row_upper[rows] < np.inf
        )
        helps = np.bincount(program.columns, helps_row & (program.coefficients != 0), len(program.lower)) > 0
        is_dominated = (program.lower == 0) & ~helps & (self.objectives >= 0).all(axis=0)
        return replace(self, program=replace(program, upper=np.where(is_dominated, 0.0, program.upper)))

    def minimise(
        self, program: LinearProgram, costs: Floats, constant: float, request: Request, report: Report
    ) -> Solution:
        return minimise(program, costs, constant, request, report)


@dataclass(frozen=True)
class LinearOptima:
    """One LP under several objectives. The values of its solution are their optima; NaN where there is none."""

    program: LinearProgram
    objectives: Floats

    def solve(self, request: Request, report: Report) -> Solution:
        scaled = replace(self.program.without_zeros().scaled(), integer=np.zeros_like(self.program.integer))
        solver, optima = load(scaled, self.objectives[0], 0.0, {}), []
        for costs in self.objectives:
            solver.changeColsCost(len(costs), np.arange(len(costs)), costs)
            solver.run()
            optima.append(solver.getObjectiveValue() if solver.getModelStatus() == _STATUS.kOptimal else math.nan)
        return Solution("solved", np.array(optima))


@dataclass(frozen=True)
class Relaxation:
    values: Floats
    reduced_costs: Floats


def relax(program: LinearProgram, costs: Floats, seconds: float) -> Relaxation | Solution:
    """The LP's optimum with its prices, in the program's own units; or else why there is none."""
    unit = _unit(program, costs)
    relaxed = replace(program.scaled(), integer=np.zeros(len(costs), dtype=bool))
    costs = np.where((program.lower == 0) & (program.upper == 0), 0.0, costs)
    solver = load(
        relaxed,
        rounded(costs / unit),
        0.0,
        {"time_limit": max(seconds, 1e-3)} | (_LARGE_LP if len(costs) > 20_000 else {}),
    )
    solver.run()
    status = solver.getModelStatus()
    if status == _STATUS.kTimeLimit:
        return Solution("time_limit")
    if status == _STATUS.kInfeasible or (status == _STATUS.kUnboundedOrInfeasible and _is_infeasible(relaxed)):
        return Solution("infeasible")
    if status in (_STATUS.kUnbounded, _STATUS.kUnboundedOrInfeasible):
        raise InputError(_UNBOUNDED)
    if status != _STATUS.kOptimal:
        raise SolverError(f"HiGHS could not solve a linear program: {solver.modelStatusToString(status)}")
    found = solver.getSolution()
    return Relaxation(np.array(found.col_value), unit * np.array(found.col_dual))


def _unit(program: LinearProgram, costs: Floats) -> float:
    counted = costs[(program.lower != 0) | (program.upper != 0)]
    return float(units(np.zeros(len(counted), dtype=np.intp), counted, 1)[0])


def minimise(program: LinearProgram, costs: Floats, constant: float, request: Request, report: Report) -> Solution:
    """Minimise costs · x + constant, which comes back as both objectives. Any solution given meets the rows."""
    deadline = time.monotonic() + request.seconds
    program = program.without_zeros()
    costs = np.where((program.lower == 0) & (program.upper == 0), 0.0, costs)
    unit = _unit(program, costs)
    scaled, offset = program.scaled(), float(rounded(np.array(constant / unit)))

    def checked(raw: Any, primal: float, dual: float) -> Solution:
        values = np.where(program.integer, np.round(raw), raw) + 0.0
        if not program.is_met_by(values):
            return Solution("time_limit", bound=dual * unit)
        value = float(costs @ values + constant)
        return Solution("time_limit", values, (value, value), value - max(0.0, primal - dual) * unit)

    def on_improvement(event: Any) -> None:
        data = event.data_out
        found = checked(np.array(data.mip_solution), data.objective_function_value, data.mip_dual_bound)
        if found.values is not None:
            report(found)

    options = {"mip_rel_gap": request.gap} | (_SMALL_MODEL if len(costs) <= _SMALL_COLUMNS else {})
    options |= {"objective_target": request.target / unit} | ({"mip_max_nodes": request.nodes} if request.nodes else {})
    options |= {} if request.presolve else {"presolve": "off"}
    # A solution that only fits thanks to the solver's tolerance gets one more, stricter, solve.
    for extra in (_QUICK,) if request.quick else ({}, _STRICT):
        seconds = max(deadline - time.monotonic(), 1e-3)
        solver = load(scaled, rounded(costs / unit), offset, options | extra | {"time_limit": seconds})
        if request.start is not None and request.start.values is not None:
            start = highspy.HighsSolution()
            start.col_value = request.start.values.tolist()
            solver.setSolution(start)
        solver.cbMipImprovingSolution.subscribe(on_improvement)
        solver.run()
        status, info = solver.getModelStatus(), solver.getInfo()
        if status == _STATUS.kModelEmpty:
            found = checked(np.zeros(0), 0.0, 0.0)
            return replace(found, outcome="infeasible" if found.values is None else "solved")
        if status == _STATUS.kInfeasible or (status == _STATUS.kUnboundedOrInfeasible and _is_infeasible(scaled)):
            if request.start is None or request.quick:
                return Solution("infeasible")
            continue  # it cannot be, since the start is feasible
        if status in (_STATUS.kUnbounded, _STATUS.kUnboundedOrInfeasible):
            raise InputError(_UNBOUNDED)
        finished = status == _STATUS.kOptimal
        if not finished and status not in (_STATUS.kTimeLimit, _STATUS.kSolutionLimit, _STATUS.kObjectiveTarget):
            continue
        primal = info.objective_function_value
        dual = info.mip_dual_bound if program.integer.any() else primal if finished else -math.inf
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            found = Solution("time_limit", bound=dual * unit)
        else:
            found = checked(np.array(solver.getSolution().col_value), primal, dual)
        if not finished:
            return found
        if found.values is not None:
            return replace(found, outcome="solved", bound=found.bound if request.gap else found.objectives[0])
    if request.start is not None and request.start.values is not None:
        return replace(checked(request.start.values, math.inf, 0.0), outcome="time_limit")
    raise SolverError("HiGHS gave no solution that meets the constraints; the numbers may span too wide a range")


def load(program: LinearProgram, costs: Floats, offset: float, options: dict[str, Any]) -> highspy.Highs:
    """A new solver that holds a program which has been scaled."""
    numbers = np.concatenate([program.coefficients, costs])
    bounds = np.concatenate([program.lower, program.upper, program.row_lower, program.row_upper, [offset]])
    if not np.isfinite(numbers).all() or np.isnan(bounds).any():
        raise InputError("the model has a coefficient or a bound that is not a finite number")
    if len(numbers) and np.abs(numbers).max() > LARGEST_SCALED:
        raise InputError(_TOO_WIDE)
    solver = highspy.Highs()
    for name, value in (_OPTIONS | options).items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverError(f"HiGHS does not accept the option {name} = {value!r}")
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = len(costs), len(program.row_lower)
    model.col_cost_, model.offset_ = costs, offset
    model.col_lower_, model.col_upper_ = program.lower, program.upper
    model.row_lower_, model.row_upper_ = program.row_lower, program.row_upper
    matrix: Any = model.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_, matrix.value_ = program.row_starts, program.columns, program.coefficients
    if program.integer.any():
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        model.integrality_ = [kinds[whole] for whole in program.integer.tolist()]
    if solver.passModel(model) == highspy.HighsStatus.kError or solver.getNumRow() != model.num_row_:
        raise SolverError("HiGHS did not accept the model")
    return solver


def _is_infeasible(program: LinearProgram) -> bool:
    solver = load(program, np.zeros(len(program.lower)), 0.0, {})
    solver.run()
    return solver.getModelStatus() == _STATUS.kInfeasible


class ChoiceLP:
    """An LP in which each owner mixes its columns, and which starts from its last basis when more are added.

    A column has a total for each of `limits`. One of those is the objective; those with a finite limit are rows.
    With no objective it minimises the worst violation of a row, in units of `scales` (phase 1).
    """

    def __init__(self, owners: int, limits: Floats, objective: int | None, scales: Floats) -> None:
        self._owners, self._objective, self._scales = owners, objective, scales
        self._rows = np.flatnonzero(np.isfinite(limits))
        upper = np.append(np.ones(owners), rounded(limits / scales)[self._rows])
        empty = LinearProgram.from_entries(np.zeros(0), np.zeros(0), upper, [])
        lower = np.where(np.arange(len(upper)) < owners, 1.0, -np.inf)
        self._solver = load(
            replace(empty, row_lower=lower), np.zeros(0), 0.0, {"presolve": "off", "simplex_strategy": 4}
        )
        if objective is None:
            rows = np.arange(owners, len(upper))
            self._solver.addCol(1.0, 0.0, np.inf, len(rows), rows, -np.ones(len(rows)))

    def add(self, owners: list[int], totals: Floats) -> None:
        if not (count := len(owners)):
            return
        totals = rounded(totals / self._scales)
        values = np.column_stack([np.ones(count), totals[:, self._rows]])
        rows = np.column_stack([owners, np.tile(self._owners + np.arange(len(self._rows)), (count, 1))])
        starts = np.arange(count) * values.shape[1]
        bounds = np.zeros(count), np.full(count, np.inf)
        costs = np.zeros(count) if self._objective is None else totals[:, self._objective].copy()
        added = self._solver.addCols(count, costs, *bounds, values.size, starts, rows.ravel(), values.ravel())
        if added == highspy.HighsStatus.kError:
            raise InputError(_TOO_WIDE)

    def solve(self) -> tuple[float, Floats, Floats] | None:
        """The least value, each column's share, and each total's price (1 for the objective). None if infeasible."""
        self._solver.run()
        if self._solver.getModelStatus() != _STATUS.kOptimal:
            self._solver.clearSolver()  # a stale basis can fail where a fresh start does not
            self._solver.setOptionValue("simplex_strategy", 1)
            self._solver.run()
        if (status := self._solver.getModelStatus()) == _STATUS.kInfeasible:
            return None
        if status != _STATUS.kOptimal:
            raise SolverError(f"HiGHS could not solve a linear program: {self._solver.modelStatusToString(status)}")
        found, unit = self._solver.getSolution(), 1.0 if self._objective is None else self._scales[self._objective]
        prices = np.zeros(len(self._scales))
        prices[self._rows] = np.maximum(-np.array(found.row_dual)[self._owners :], 0) * unit / self._scales[self._rows]
        if self._objective is None:
            return self._solver.getObjectiveValue(), np.array(found.col_value)[1:], prices
        prices[self._objective] = 1
        return self._solver.getObjectiveValue() * unit, np.array(found.col_value), prices
