"""The one adapter to HiGHS. Each guard here answers a way in which it fails without saying so.

It runs in a worker process (see workers.py), which gives it a real deadline, Ctrl-C and a silent stdout.
Every solve has a new solver object, so no option or bound is left over from the one before.
"""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import highspy
import numpy as np
from numpy.typing import NDArray

from ...models.messages.errors import InputError, SolverError
from ...models.messages.language import say
from .conditioning import narrowed, objective_unit, rounded, scaled
from .linear import ROUNDING, Floats, LinearProgram, exact_sum
from .problem import UNBOUNDED, Request, Solution

log = logging.getLogger(__name__)

_STATUS = highspy.HighsModelStatus
_OPTIONS = {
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
_NO_SUB_MIPS = {"mip_heuristic_run_rins": False, "mip_heuristic_run_rens": False}
_QUICK = {"mip_max_nodes": 1} | _NO_SUB_MIPS
# Measured: a third quicker on the totals of 25 to 150 assets, and up to three times slower on the wagons' groups.
_ONLY_BRANCHING = {"mip_pscost_minreliable": 0, "mip_allow_cut_separation_at_nodes": False} | _NO_SUB_MIPS
_LARGE_LP = {"solver": "ipm"}
_TOLERANCE, _STRICT_TOLERANCE = 1e-6, 1e-8  # measured: at 1e-9, HiGHS cuts off the optimum of one case in 2,000
_STRICT = {"mip_feasibility_tolerance": _STRICT_TOLERANCE, "primal_feasibility_tolerance": 1e-9}
_LARGEST = 1e13  # from 1e15, HiGHS drops the whole matrix and still answers "optimal"
_ENDINGS = {
    _STATUS.kOptimal: "finished",
    _STATUS.kTimeLimit: "time_limit",
    _STATUS.kSolutionLimit: "stopped",
    _STATUS.kObjectiveTarget: "stopped",
}


@dataclass(frozen=True)
class Claim:
    """What one run of HiGHS says. proof.py decides what to believe.

    Attributes:
        ending: "stopped" is by a limit on nodes, or by the target.
        values: Rounded where they must be whole, and within their bounds. They may break a row.
        bound: HiGHS's, less `error`.
        error: What its tolerances may have added to its bound, in units of the objective.
    """

    ending: Literal["finished", "stopped", "time_limit", "infeasible", "failed"]
    values: Floats | None = None
    bound: float = -math.inf
    error: float = 0.0


def run(
    program: LinearProgram,
    costs: Floats,
    constant: float,
    request: Request,
    start: Floats | None = None,
    strict: bool = False,
    on_solution: Callable[[Claim], None] | None = None,
) -> Claim:
    """Minimise costs · x + constant over a well-scaled relaxation of a program.

    Args:
        start: A solution to begin from.
        strict: Use the finest unit and the tightest tolerances that HiGHS can work to.
        on_solution: Is told of each better solution.
    """
    if not len(costs):
        return Claim("finished", costs, constant) if program.is_met_by(costs) else Claim("infeasible")
    unit, model = (
        objective_unit(costs, finest=strict),
        scaled(narrowed(program), _STRICT_TOLERANCE if strict else _TOLERANCE),
    )
    offset = float(rounded(np.array(constant / unit))) if request.gap else 0.0  # only a relative gap needs it
    options = {"mip_rel_gap": request.gap, "time_limit": max(request.seconds, 1e-3)}
    options |= {"objective_target": (request.target - constant) / unit + offset}
    options |= _SMALL_MODEL if len(costs) <= _SMALL_COLUMNS else {}
    options |= ({} if request.presolve else {"presolve": "off"}) | (_ONLY_BRANCHING if request.only_branching else {})
    options |= ({"mip_max_nodes": request.nodes} if request.nodes else {}) | (_QUICK if request.quick else {})
    solver = load(
        model, costs / unit if strict else rounded(costs / unit), offset, options | (_STRICT if strict else {})
    )

    def claim(ending: Any, raw: Any, dual: float) -> Claim:
        values = (
            None
            if raw is None
            else np.where(program.integer, np.round(raw), raw).clip(program.lower, program.upper) + 0.0
        )
        error = _error(costs, unit, program, values, ROUNDING if strict else 3e-13) + ROUNDING * abs(offset) * unit
        return Claim(
            ending, values, max(constant + (dual - offset) * unit - error, _least(program, costs, constant)), error
        )

    def on_improvement(event: Any) -> None:
        assert on_solution is not None
        on_solution(claim("time_limit", np.array(event.data_out.mip_solution), event.data_out.mip_dual_bound))

    if start is not None:
        known = highspy.HighsSolution()
        known.col_value = start.tolist()
        solver.setSolution(known)
    if on_solution:
        solver.cbMipImprovingSolution.subscribe(on_improvement)
    solver.run()
    if _is_infeasible(solver, model):
        return Claim("infeasible")
    ending, info = _ENDINGS.get(solver.getModelStatus(), "failed"), solver.getInfo()
    if ending == "failed":
        return claim(ending, None, -math.inf)
    has_values = ending == "finished" or info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    of_lp = info.objective_function_value if ending == "finished" else -math.inf
    raw = np.array(solver.getSolution().col_value) if has_values else None
    return claim(ending, raw, info.mip_dual_bound if program.integer.any() else of_lp)


def _error(costs: Floats, unit: float, program: LinearProgram, values: Floats | None, rounding: float) -> float:
    """How much too high HiGHS's bound may be.

    In a MIP it takes solutions within 1e-6 units of each other for equal, and always reduced costs below 1e-7 for 0.
    The second matters where a cost, or the difference of two, is about that small.
    """
    if not costs.any():
        return 0.0
    sizes = np.abs(np.ones(len(costs)).clip(program.lower, program.upper) if values is None else values)
    steps = np.diff(np.unique(np.append(np.abs(costs), 0))) / unit
    has_near_ties = ((steps > 1e-13) & (steps < 1e-5)).any() or (np.abs(costs[costs != 0]) < 1e-5 * unit).any()
    distance = 2 * float(sizes[costs != 0].sum()) + 10
    terms = float(np.abs(costs) @ sizes) + float(np.abs(costs).max())
    return float(unit * (1e-6 * program.integer.any() + 1e-7 * distance * has_near_ties) + rounding * terms)


def _least(program: LinearProgram, costs: Floats, constant: float) -> float:
    """The bound that the variables' own bounds give."""
    used = np.flatnonzero(costs)
    ends = np.where(costs[used] > 0, program.lower[used], program.upper[used])
    return exact_sum(costs[used], ends, constant)


@dataclass(frozen=True)
class Relaxation:
    """The LP's solution, and a bound that holds whatever HiGHS's tolerances did (Neumaier and Shcherbina's).

    Moving a variable from the end of its range that its reduced cost favours adds that much to the bound, a unit.
    """

    values: Floats
    reduced_costs: Floats
    bound: float  # on costs · x


def relax(program: LinearProgram, costs: Floats, seconds: float) -> Relaxation | Solution:
    """The LP's optimum with its prices, in the program's own units; or else why there is none."""
    costs = np.where((program.lower == 0) & (program.upper == 0), 0.0, costs)
    unit = objective_unit(costs)
    model = replace(scaled(narrowed(program), _TOLERANCE), integer=np.zeros(len(costs), dtype=bool))
    options = {"time_limit": max(seconds, 1e-3)} | (_LARGE_LP if len(costs) > 20_000 else {})
    solver = load(model, rounded(costs / unit), 0.0, options)
    solver.run()
    if _is_infeasible(solver, model):
        return Solution("infeasible")
    if (status := solver.getModelStatus()) != _STATUS.kOptimal:
        return Solution("time_limit" if status == _STATUS.kTimeLimit else "unproven")
    found = solver.getSolution()
    values, duals = np.array(found.col_value), unit * np.array(found.row_dual)
    sides = np.where(duals > 0, model.row_lower, model.row_upper)
    duals, sides = np.where(np.isfinite(sides), duals, 0.0), np.where(np.isfinite(sides), sides, 0.0)
    priced = duals[model.rows] * model.coefficients
    reduced_costs = costs - np.bincount(model.columns, priced, len(costs))
    ends = np.where(reduced_costs > 0, program.lower, program.upper)
    ends = np.where(np.isinf(ends) & (np.abs(reduced_costs) <= 1e-7 * unit), values, ends)
    size = (np.abs(costs) + np.bincount(model.columns, np.abs(priced), len(costs))) @ np.abs(values) + np.abs(
        duals
    ) @ np.abs(sides)
    used = reduced_costs != 0
    return Relaxation(values, reduced_costs, float(reduced_costs[used] @ ends[used] + duals @ sides - 5e-13 * size))


def load(program: LinearProgram, costs: Floats, offset: float, options: dict[str, Any]) -> highspy.Highs:
    """A new solver that holds a program which has been scaled."""
    numbers = np.concatenate([program.coefficients, costs])
    bounds = np.concatenate([program.lower, program.upper, program.row_lower, program.row_upper, [offset]])
    if not np.isfinite(numbers).all() or np.isnan(bounds).any():
        raise InputError(say("the model has a coefficient or a bound that is not a finite number"))
    solver = highspy.Highs()
    for name, value in ({"output_flag": log.isEnabledFor(logging.DEBUG)} | _OPTIONS | options).items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverError(say("HiGHS does not accept the option {name} = {value!r}", name=name, value=value))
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
        raise SolverError(say("HiGHS did not accept the model"))
    return solver


def _is_infeasible(solver: highspy.Highs, program: LinearProgram) -> bool:
    """By a solver that has run. Raises InputError if it found the program unbounded."""
    status = solver.getModelStatus()
    if status == _STATUS.kUnboundedOrInfeasible:
        without_costs = load(program, np.zeros(len(program.lower)), 0.0, {"time_limit": 60.0})
        without_costs.run()
        status = _STATUS.kInfeasible if without_costs.getModelStatus() == _STATUS.kInfeasible else _STATUS.kUnbounded
    if status == _STATUS.kUnbounded:
        raise InputError(say(UNBOUNDED))
    return status == _STATUS.kInfeasible


class ChoiceLP:
    """An LP in which each owner mixes its columns, and which starts from its last basis when more are added.

    A column has a total for each of `limits`. One of those is the objective; those with a finite limit are rows.
    With no objective it minimises the worst violation of a row, in units of `scales` (phase 1).
    """

    def __init__(self, owners: int, limits: Floats, objective: int | None, scales: Floats) -> None:
        self._owners, self._objective, self._scales = owners, objective, scales
        self._rows = np.flatnonzero(np.isfinite(limits))
        self._row_of = np.where(np.isfinite(limits), owners + np.isfinite(limits).cumsum() - 1, -1)
        upper = np.append(np.ones(owners), rounded(limits / scales)[self._rows])
        empty = LinearProgram.from_entries(np.zeros(0), np.zeros(0), upper, [])
        lower = np.where(np.arange(len(upper)) < owners, 1.0, -np.inf)
        self._solver = load(
            replace(empty, row_lower=lower),
            np.zeros(0),
            0.0,
            {"presolve": "off", "simplex_strategy": 4, "output_flag": False},
        )
        if objective is None:
            rows = np.arange(owners, len(upper))
            self._solver.addCol(1.0, 0.0, np.inf, len(rows), rows, -np.ones(len(rows)))

    def add(self, owners: NDArray[np.intp], total: NDArray[np.intp], column: NDArray[np.intp], value: Floats) -> None:
        """A new column for each of some owners. The other arguments give each entry of theirs that is not 0."""
        count, value = len(owners), rounded(np.clip(value / self._scales[total], -_LARGEST, _LARGEST))
        costs, row = np.bincount(column, value * (total == self._objective), count).astype(float), self._row_of[total]
        column = np.append(np.arange(count), column[row >= 0])
        order = np.argsort(column, kind="stable")
        rows, values = np.append(owners, row[row >= 0])[order], np.append(np.ones(count), value[row >= 0])[order]
        starts, bounds = np.searchsorted(column[order], np.arange(count)), (np.zeros(count), np.full(count, np.inf))
        added = self._solver.addCols(count, costs, *bounds, len(values), starts, rows, values)
        if added == highspy.HighsStatus.kError:
            raise SolverError(say("HiGHS did not accept a column"))

    def solve(self) -> tuple[float, Floats, Floats] | None:
        """The least value, each column's share, and each total's price (1 for the objective). None if none is found."""
        self._solver.run()
        if self._solver.getModelStatus() != _STATUS.kOptimal:
            self._solver.clearSolver()  # a stale basis can fail where a fresh start does not
            self._solver.setOptionValue("simplex_strategy", 1)
            self._solver.run()
        if self._solver.getModelStatus() != _STATUS.kOptimal:
            return None
        found, unit = self._solver.getSolution(), 1.0 if self._objective is None else self._scales[self._objective]
        prices = np.zeros(len(self._scales))
        prices[self._rows] = np.maximum(-np.array(found.row_dual)[self._owners :], 0) * unit / self._scales[self._rows]
        if self._objective is None:
            return self._solver.getObjectiveValue(), np.array(found.col_value)[1:], prices
        prices[self._objective] = 1
        return self._solver.getObjectiveValue() * unit, np.array(found.col_value), prices
