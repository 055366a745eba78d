"""Planning a fleet: choose the method, run the sweep, and pass every plan through the checker."""

import math
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from ..models.editing import Extension, apply_extensions
from ..models.errors import InfeasibleError, InputError, SolverError, require
from ..models.fleet.case import FleetCase
from ..models.fleet.feasibility import obstacles
from ..models.fleet.formulation import build_compact_model, build_model
from ..models.fleet.plan import committed_starts, no_starts
from ..models.fleet.result import Evaluation, FleetFront, FrontPoint
from ..models.fleet.scoring import ScoredPlan, score_plan
from ..models.text import amount, counted, listed, tidy
from .fleet_model import ModelMethod
from .problem import MINIMISED, Solution
from .sweep import Point, Progress, Sweep, SweepOptions
from .translation import HIGHS


def plan_fleet(
    case: FleetCase,
    *,
    points: int | None = None,
    cost_limits: Iterable[float] | None = None,
    max_risk: float | None = None,
    own_plan: ScoredPlan | None = None,
    model: Any = None,
    extensions: Sequence[Extension] = (),
    gap: float | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    solver: str = HIGHS,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> FleetFront:
    """The least risk at each cost limit, or with `max_risk` the cheapest plan within that risk.

    `model` is one from `build_model`, perhaps edited. Each extension is called as extend(model, case).
    `own_plan`, from `read_plan`, is placed against the front. After Ctrl-C the points found so far are
    returned, with `interrupted` set. Raises InfeasibleError when no point has a plan.
    """
    began = time.perf_counter()
    if max_risk is not None and (points is not None or cost_limits is not None):
        raise InputError("--max-risk gives one plan, so it does not go with --points or --cost-limits")
    cost_limits = None if cost_limits is None else list(cost_limits)
    options = SweepOptions.of(gap, time_limit, workers, executor, progress)
    planner = _Planner(case, model, extensions, solver, options)
    cost_bound = None
    if max_risk is None:
        found = planner.front(points, cost_limits)
    else:
        found, cost_bound = planner.cheapest(max_risk)
    checked = tuple(planner.checked(number, point) for number, point in enumerate(found, 1))
    evaluation = planner.evaluate(own_plan) if own_plan else None
    asked = {"points": points, "cost_limits": cost_limits and list(map(float, cost_limits)), "max_risk": max_risk}
    used = {"gap": options.gap, "time_limit": options.time_limit, "workers": workers, "solver": solver}
    names = [getattr(extend, "__name__", "extension") for extend in extensions]
    return FleetFront(
        case=case,
        points=checked,
        method=planner.method.name,
        options=asked | used | {"extensions": names, "model_changed": planner.changed},
        seconds=time.perf_counter() - began,
        warnings=tuple(_warnings(checked)),
        interrupted=planner.sweep.interrupted,
        cost_bound=cost_bound,
        evaluation=evaluation,
    )


def evaluate_plan(
    case: FleetCase,
    plan: ScoredPlan,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Evaluation:
    """Place a plan from `read_plan` against the best plans for the same money and for the same risk."""
    options = SweepOptions.of(gap, time_limit, workers, None, progress)
    try:
        planner = _Planner(case, None, (), HIGHS, options)
    except InfeasibleError as error:
        return Evaluation(plan, None, None, tuple(f"no plan can keep the rules: {why}" for why in error.problems))
    evaluation = planner.evaluate(plan)
    if planner.sweep.interrupted:
        raise KeyboardInterrupt
    return evaluation


class _Planner:
    def __init__(
        self, case: FleetCase, model: Any, extensions: Sequence[Extension], solver: str, options: SweepOptions
    ) -> None:
        self.case = case
        self.changed = model is not None or bool(extensions)
        self._obstacles = obstacles(case)
        if self._obstacles and not self.changed:
            raise InfeasibleError(self._obstacles)
        if model is None:
            model = build_model(case) if extensions else build_compact_model(case)
        apply_extensions(model, case, extensions, "cost", "risk", "start")
        self.method = ModelMethod(case, model, solver)
        self.sweep = Sweep(self.method.problem, options)
        self._least = None
        if not self.changed:
            committed = score_plan(case, committed_starts(case))
            self._least = Solution("solved", self.method.committed_values(), (committed.cost, committed.risk))
            self.sweep.known.append(self._least)
        self._rounding = 1e-11 * score_plan(case, no_starts(case)).risk  # risk is that, less what the work removes

    def front(self, points: int | None, cost_limits: list[float] | None) -> list[Point]:
        try:
            found = self.sweep.front(points, cost_limits, self._least)
        except InfeasibleError:
            raise self._no_plan("") from None
        if found and all(point.status == "infeasible" for point in found):
            limit = f"the cost limit of {amount(found[-1].limit)}"
            if self._least:
                least = amount(self._least.objectives[0])
                raise InfeasibleError(f"no plan fits {limit}: the commitments alone cost {least}")
            raise self._no_plan(f" within {limit}")
        return found

    def cheapest(self, max_risk: float) -> tuple[list[Point], float | None]:
        require("--max-risk", max_risk, "a finite number")
        cheapest, point = self.sweep.within(max_risk)
        if point is not None:
            return [point], tidy(cheapest.bound if self.changed else max(cheapest.bound, 0.0))
        if cheapest.outcome == "time_limit":
            raise SolverError("no plan within that risk was found in the time limit; raise --time-limit")
        [safest] = self.sweep.run([self.sweep.request(MINIMISED, math.inf)])
        if self.sweep.interrupted:
            return [], None
        if safest.outcome == "infeasible":
            raise self._no_plan("")
        reason = f"no plan keeps risk within {amount(max_risk)}"
        if safest.values is not None:
            reason += f": the least risk found within the budgets and rules is {amount(safest.objectives[1])}"
        raise InfeasibleError(reason)

    def _no_plan(self, within: str) -> InfeasibleError:
        cause = self._obstacles or ([] if within else ["the case alone has plans, so the changes rule them all out"])
        return InfeasibleError([f"no plan meets the changed model{within}", *cause])

    def evaluate(self, plan: ScoredPlan) -> Evaluation:
        solved = self.sweep.run([self.sweep.request(MINIMISED, plan.cost)], later=2)
        _, same_risk = self.sweep.within(plan.risk)
        [same_cost] = self.sweep.settle([plan.cost], solved)
        best = [self.checked(0, point) if point else None for point in (same_cost, same_risk)]
        best = [point if point and point.plan else None for point in best]
        if plan.feasible and not self.changed:
            # Within the gap, the solver's plan may be a shade worse than the planner's, which then stands for itself.
            for index, (point, measure) in enumerate(zip(best, ("risk", "cost"), strict=True)):
                if point and getattr(point, measure) > getattr(plan, measure):
                    bound = min(point.bound, plan.risk)
                    best[index] = replace(point, cost=plan.cost, risk=plan.risk, bound=bound, plan=plan)
        return Evaluation(plan, best[0], best[1])

    def checked(self, number: int, point: Point) -> FrontPoint:
        """The point with its plan, scored and checked by code that does not use the model."""
        floor = -math.inf if self.changed else 0.0
        bound = point.bound if math.isnan(point.bound) else max(point.bound, floor)
        if point.solution.values is None:
            return FrontPoint(number, point.limit, math.nan, math.nan, bound, point.status, None)
        plan = score_plan(self.case, self.method.starts(point.solution))
        cost, risk = (
            scored if math.isclose(scored, modelled, rel_tol=1e-9, abs_tol=rounding) else tidy(modelled)
            for scored, modelled, rounding in zip(
                (plan.cost, plan.risk), point.solution.objectives, (0.0, self._rounding), strict=True
            )
        )
        faults = [] if self.changed else [violation.message for violation in plan.violations[:3]]
        if not self.changed and (cost, risk) != (plan.cost, plan.risk):
            faults.append(f"the solver gives cost {cost} and risk {risk}, the checker {plan.cost} and {plan.risk}")
        if cost > point.limit + 1e-9 * abs(point.limit) + (1e-6 if self.changed else 0):
            faults.append(f"it costs {cost}")
        if faults:
            raise SolverError(f"the plan for cost limit {amount(point.limit)} failed its check: {'; '.join(faults)}")
        bound = risk if point.status == "optimal" else min(tidy(bound), risk)
        return FrontPoint(number, point.limit, cost, risk, bound, point.status, plan)


def _warnings(points: Sequence[FrontPoint]) -> Iterable[str]:
    breaking: dict[str, dict[int, str]] = {}
    for point in points:
        for violation in point.plan.violations if point.plan else ():
            breaking.setdefault(violation.rule, {}).setdefault(point.point, violation.message)
    for rule, examples in breaking.items():
        first, message = next(iter(examples.items()))
        yield (
            f"an extension or edit has lifted the base rule '{rule}': it is broken at point {listed(examples)}. "
            f"At point {first}, {message}"
        )
    if any(point.plan and (point.cost, point.risk) != (point.plan.cost, point.plan.risk) for point in points):
        yield (
            "an extension or edit has redefined cost or risk. The front shows the model's values; "
            "base_cost, base_risk and the yearly figures follow the base rules"
        )
    if late := [point.point for point in points if point.status == "time_limit"]:
        yield f"{counted(len(late), 'point')} did not reach the gap asked for ({listed(late)}); see their gap"
