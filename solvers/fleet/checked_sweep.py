"""A fleet's sweep, with every plan passed through the checker."""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ...models.editing import Extension
from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.plan import Starts, no_starts
from ...models.fleet.checker.scoring import ScoredPlan, score_plan
from ...models.fleet.feasibility import committed_work_is_least, obstacles
from ...models.fleet.network.compilation import compile_networks
from ...models.fleet.point import FrontPoint
from ...models.fleet.result import Evaluation
from ...models.front import PROVEN, relative_gap
from ...models.messages.errors import InfeasibleError, InputError, SolverError, require
from ...models.messages.language import say
from ...models.messages.wording import amount, listed
from ...models.rounding import tidy
from ..engine.conflicts import conflict_in
from ..engine.points import Point
from ..engine.problem import LIMITED, MINIMISED, Request, briefly
from ..engine.sweep import Sweep, SweepOptions
from ..engine.workers import start_workers
from .replanning import too_few_changes

if TYPE_CHECKING:
    from .decomposition.changes import CountingChanges
    from .decomposition.method import Decomposition

log = logging.getLogger(__name__)

# The cheapest plan that meets a target has no money to spare, and a trifle more or less moves its risk a long way.
_RISK_GAP_OF_THE_CHEAPEST = 0.01


class CheckedSweep:
    """Chooses a method for a case, solves points with it, and gives each with a plan that the checker has scored."""

    def __init__(
        self,
        case: FleetCase,
        options: SweepOptions,
        given: tuple[float | None, float | None],
        method: str = "auto",
        model: Any = None,
        extensions: Sequence[Extension] = (),
        solver: str = "highs",
    ) -> None:
        """`given` is the gap and the time limit as the caller gave them: None is chosen by the case's size."""
        self.changed = model is not None or bool(extensions)
        start_workers(1 if options.executor else min(options.parallel_solves, 2))
        from .choose import choose  # only now, so that the workers start while Pyomo loads

        self.networks = compile_networks(case)
        self._obstacles = obstacles(case, self.networks)
        if self._obstacles and not self.changed:
            raise InfeasibleError(self._obstacles)
        chosen = choose(case, self.networks, method, model, extensions, solver)
        self.case, self.method, self.arcs, self.warnings = chosen.case, chosen.method, chosen.arcs, chosen.warnings
        self._as_given, self._whole = (case, extensions), chosen.whole
        self._how = method, extensions, solver
        if self.case is not case:  # a changed limit may have lifted an obstacle, or made one
            self._obstacles = obstacles(self.case, self.networks)
        log.info("networks of %s arcs; method: %s", listed(len(each.arcs) for each in self.networks), self.method.name)
        self.can_relax = solver.lower() == "highs"
        defaults = chosen.gap, chosen.time_limit
        gap, seconds = (default if value is None else value for value, default in zip(given, defaults, strict=True))
        self.sweep = Sweep(
            self.method.problem, replace(options, gap=gap, time_limit=seconds), -math.inf if self.changed else 0.0
        )
        self.sweep.low_end_gap = _RISK_GAP_OF_THE_CHEAPEST if case.limits else 0.0
        committed = None if self.changed else self.method.committed_solution()
        self.sweep.known += [committed] if committed else []
        self.sweep.known += self.method.fallback_solutions()
        self._least = committed if committed_work_is_least(case) else None
        if case.baseline and (counting := self.counting) and self.method is counting:  # a plan may be hard to find
            self.sweep.known += filter(None, [counting.solution(case.baseline.as_plan(len(case.years)))])
        self._idle_risk = score_plan(case, no_starts(case)).risk

    @cached_property
    def _model(self) -> Any:
        """The Pyomo model of all the assets. The decomposition has none, so then it is built only if it is needed."""
        from .choose import whole_model

        case, extensions = self._as_given
        own = getattr(self.method, "model", None)
        return whole_model(case, self.networks, extensions) if own is None else own

    def for_case(self, case: FleetCase) -> "CheckedSweep":
        """The same for a variant of the case."""
        options, (method, extensions, solver) = replace(self.sweep.options, found=None), self._how
        return CheckedSweep(case, options, (options.gap, options.time_limit), method, None, extensions, solver)

    @cached_property
    def base_arcs(self) -> "Decomposition | None":
        """The decomposition, with as many of the model's rules as it can hold. None if it cannot hold the base's."""
        from .decomposition.coupling import NotDecomposableError
        from .decomposition.method import Decomposition

        try:
            return self._whole or (Decomposition(self.case, self.networks) if self.changed else None)
        except NotDecomposableError:
            return None

    @property
    def has_other_rules(self) -> bool:
        """Than those of `base_arcs`."""
        return self._whole is None

    @cached_property
    def counting(self) -> "CountingChanges | None":
        """The decomposition that counts changes to the baseline, if there is one and it holds all the rules."""
        from .decomposition.changes import CountingChanges

        if isinstance(self.method, CountingChanges):
            return self.method
        return CountingChanges(self._whole, self.case.baseline) if self._whole and self.case.baseline else None

    def front(self, points: int | None, cost_limits: list[float] | None, spacing: str) -> list[Point]:
        try:
            found = self.sweep.front(points, cost_limits, self._least, spacing)
        except InfeasibleError:
            raise self._no_plan() from None
        if found and all(point.status == "infeasible" for point in found):
            if self._least:
                limit, least = amount(found[-1].limit), amount(self._least.objectives[0])
                raise InfeasibleError(
                    say(
                        "no plan fits the cost limit of {limit}: the commitments alone cost {least}",
                        limit=limit,
                        least=least,
                    )
                )
            raise self._no_plan(found[-1].limit)
        return found

    def cheapest(self, max_risk: float) -> tuple[list[Point], float | None]:
        require("--max-risk", max_risk, say("a finite number"))
        cheapest, point = self.sweep.within(max_risk)
        if point is not None:
            return [point], tidy(cheapest.bound if self.changed else max(cheapest.bound, 0.0))
        if cheapest.outcome in ("time_limit", "unproven"):
            raise SolverError(say("no plan within that risk was found in the time limit; raise --time-limit"))
        [safest] = self.sweep.run([self.sweep.request(MINIMISED, math.inf)])
        if self.sweep.interrupted:
            return [], None
        if safest.outcome == "infeasible":
            raise self._no_plan()
        reason = say("no plan keeps risk within {max_risk}", max_risk=amount(max_risk))
        if safest.values is not None:
            reason += say(
                ": the least risk found within the budgets and rules is {least}",
                least=amount(safest.objectives[1]),
            )
        raise InfeasibleError(reason)

    def _no_plan(self, cost_limit: float = math.inf) -> InfeasibleError:
        within = (
            say(" within the cost limit of {cost_limit}", cost_limit=amount(cost_limit))
            if cost_limit < math.inf
            else ""
        )
        if reason := too_few_changes(self, cost_limit):
            return InfeasibleError(say("no plan{within} {reason}", within=within, reason=reason))
        if not self.changed and not self.case.limits:
            return InfeasibleError(
                say(
                    "no plan{within} keeps the commitments, with the work that they need, and the limits", within=within
                )
            )
        if not self.changed and within:
            [cheapest] = self.sweep.run([replace(self.sweep.request(LIMITED, math.inf), break_ties=False)])
            if cheapest.outcome != "infeasible":
                least = (
                    say(": the cheapest found costs {least}", least=amount(cheapest.objectives[LIMITED]))
                    if self.sweep.known
                    else ""
                )
                return InfeasibleError(say("no plan{within} keeps the limits{least}", within=within, least=least))
        if self.arcs:
            from .out_of_reach import explained  # loads Pyomo

            return InfeasibleError(explained(self.case, self.arcs))
        is_explained = within or self.case.limits
        cause = self._obstacles or (
            [] if is_explained else [say("the case alone has plans, so the changes rule them all out")]
        )
        try:
            model = self._model
        except InputError:  # too large to build
            conflict = []
        else:
            conflict = conflict_in(model, model.is_rule_of_the_network, cost_limit)
        return InfeasibleError([say("no plan meets the changed model{within}", within=within), *cause, *conflict])

    def evaluate(self, plan: ScoredPlan) -> Evaluation:
        if self.changed:
            from .own_plan import in_changed_model  # not before the workers have started, since it loads Pyomo

            plan = in_changed_model(self.case, self._model, plan)
        [same_cost], _ = self.rivals({plan: 0.0})
        return Evaluation(plan, same_cost, self._rival(plan, self.sweep.within(plan.risk)[1], "cost"))

    def rivals(
        self, gaps: Mapping[ScoredPlan, float], knee: Request | None = None
    ) -> tuple[list[FrontPoint | None], FrontPoint | None]:
        """For each plan, the best for the same money; and, solved beside them, that of a request for the knee.

        Args:
            gaps: For each plan, the gap that is enough, if the run does not ask for exact answers.
        """
        sweep, requests = self.sweep, {}
        for plan, gap in sorted(gaps.items(), key=lambda pair: -pair[1]):  # of two that cost the same, the closer
            request = sweep.request(MINIMISED, plan.cost)
            requests[plan.cost] = briefly(request, gap) if gap else request
        solved = sweep.run([*requests.values(), *([briefly(knee, 0.0)] if knee else [])])
        pairs = zip(requests.items(), solved, strict=False)
        points = {cost: sweep.settle([cost], [found], request.gap)[0] for (cost, request), found in pairs}
        bend = None
        if knee and (found := solved[-1]).values is not None:
            status = "within_gap" if found.outcome == "solved" else found.outcome
            bend = self.checked(0, Point(tidy(found.objectives[LIMITED]), found, found.bound, status))
        return [self._rival(plan, points[plan.cost], "risk") for plan in gaps], bend

    def _rival(self, plan: ScoredPlan, found: Point | None, measure: str) -> FrontPoint | None:
        if found is None or found.solution.values is None:
            return None
        point = self.checked(0, found)
        # Within the gap, the solver's plan may be a shade worse than the one that it is to be measured against.
        if plan.feasible and not self.changed and getattr(point, measure) > getattr(plan, measure):
            return point.with_plan(plan)
        return point

    @property
    def least_cost_bound(self) -> float | None:
        """No plan that keeps the limits table costs less; None where there is none, or it needs no work."""
        low_end = self.sweep.low_end
        return tidy(max(low_end.bound, 0.0)) if low_end and self.case.limits and not self.changed else None

    def as_the_cheapest(self, point: FrontPoint) -> FrontPoint:
        """The first point is the cheapest plan. So it is within the gap too if its cost is, and its risk is near."""
        if self.least_cost_bound is None or point.plan is None or point.status not in ("time_limit", "unproven"):
            return point
        gap = relative_gap(point.cost, self.least_cost_bound)
        is_close = PROVEN < gap <= self.sweep.options.gap and point.gap <= _RISK_GAP_OF_THE_CHEAPEST
        return replace(point, status="within_gap", cost_gap=gap) if is_close else point

    def scored(self, starts: Starts, cost_limit: float) -> ScoredPlan:
        """A plan that is no point of the front, by the checker."""
        plan = score_plan(self.case, starts)
        faults = [each.message for each in plan.violations[:3]]
        faults += [say("it costs {cost}", cost=plan.cost)] * (plan.cost > cost_limit * (1 + 1e-9))
        _require_no([] if self.changed else faults, cost_limit)
        return plan

    def checked(self, number: int, point: Point) -> FrontPoint:
        """The point with its plan, scored and checked by code that does not use the model."""
        floor = -math.inf if self.changed else 0.0
        bound = point.bound if math.isnan(point.bound) else max(point.bound, floor)
        if point.solution.values is None:
            return FrontPoint(number, point.limit, math.nan, math.nan, bound, point.status, None)
        plan = score_plan(self.case, self.method.starts(point.solution.values))
        # The model's risk is that of doing nothing, less what the work removes. More than its rounding is a change.
        doubt = 10 * point.solution.rounding[MINIMISED] if self.changed else 1e-12 * self._idle_risk
        cost, risk = (
            scored if math.isclose(scored, modelled, rel_tol=1e-9, abs_tol=rounding) else tidy(modelled)
            for scored, modelled, rounding in zip(
                (plan.cost, plan.risk), point.solution.objectives, (0.0, doubt), strict=True
            )
        )
        faults = [] if self.changed else [violation.message for violation in plan.violations[:3]]
        if not self.changed and (cost, risk) != (plan.cost, plan.risk):
            faults.append(
                say(
                    "the solver gives cost {cost} and risk {risk}, the checker {checked_cost} and {checked_risk}",
                    cost=cost,
                    risk=risk,
                    checked_cost=plan.cost,
                    checked_risk=plan.risk,
                )
            )
        if cost > point.limit + 1e-9 * abs(point.limit) + (1e-6 if self.changed else 0):
            faults.append(say("it costs {cost}", cost=cost))
        _require_no(faults, point.limit)
        modelled, status = point.solution.objectives[MINIMISED], point.status
        if not self.changed and risk > 0 and modelled <= point.solution.rounding[MINIMISED]:  # the model takes it for 0
            return FrontPoint(number, point.limit, cost, risk, 0.0, "unproven", plan)
        # Where large risks cancel, the model's value has lost digits that the checker's has not. The gap carries over.
        bound = risk if bound >= modelled else min(tidy(max(bound - max(modelled - risk, 0.0), floor)), risk)
        own = self.method.own_variables(point.solution.values) if self.changed else {}
        return FrontPoint(number, point.limit, cost, risk, bound, status, plan, own)


def _require_no(faults: Sequence[str], cost_limit: float) -> None:
    if faults:
        raise SolverError(
            say(
                "the plan for cost limit {cost_limit} failed its check: {faults}. If the formulation or the "
                "network's rules were edited, make the same change in the checker (models/fleet/walk.py and "
                "scoring.py), or make it in an extension instead",
                cost_limit=amount(cost_limit),
                faults="; ".join(faults),
            )
        )
