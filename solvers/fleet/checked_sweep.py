"""A fleet's sweep, with every plan passed through the checker."""

import logging
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.plan import Starts, committed_starts, no_starts
from ...models.fleet.checker.copies import places_of
from ...models.fleet.checker.scoring import ScoredPlan, score_plan
from ...models.fleet.feasibility import committed_work_is_least, obstacles
from ...models.fleet.formulation.extending import waived_rules, warnings_about_ids, with_the_models_limits
from ...models.fleet.math.linking import Model
from ...models.fleet.network.compilation import compile_networks
from ...models.fleet.point import FrontPoint
from ...models.fleet.result import Evaluation
from ...models.front import PROVEN, relative_gap
from ...models.messages.errors import InfeasibleError, SolverError
from ...models.messages.language import say
from ...models.messages.wording import amount, listed
from ...models.rounding import tidy
from ..engine.points import Point
from ..engine.problem import LIMITED, MINIMISED, Request, briefly
from ..engine.sweep import Sweep, SweepOptions
from .choose import SolverOptions, choose, flow_model
from .decomposition.method import Decomposition
from .own_plan import in_changed_model

log = logging.getLogger(__name__)

# The cheapest plan that meets a target has no money to spare, and a trifle more or less moves its risk a long way.
_RISK_GAP_OF_THE_CHEAPEST = 0.01


class CheckedSweep:
    """Chooses a method for a case, solves points with it, and gives each with a plan that the checker has scored.

    Attributes:
        case: With the budgets and resource limits of a changed model.
        rows: Every rule that ties the assets together; None if only the model of the flows has them all.
        waived: The checker's rules that the changes to the model have named; see `waived_rules`.
        least: The cheapest solution, where that is the committed work alone.
    """

    def __init__(self, case: FleetCase, options: SweepOptions, asked: SolverOptions) -> None:
        self.networks, self.asked, self._as_given = compile_networks(case), asked, case
        if not asked.is_changed and (reasons := obstacles(case, self.networks)):
            raise InfeasibleError(reasons)
        choice = choose(case, self.networks, asked)
        self.method, self.method_reason, self.rows = choice.method, choice.reason, choice.rows
        self.case, self.warnings, self.waived = case, (), frozenset[str]()
        if asked.is_changed:
            self.case, notes = with_the_models_limits(case, self.method.model)
            self.warnings = (*(() if self.rows else warnings_about_ids(self.method.model)), *notes)
            self.waived = waived_rules(self.method.model)
        log.info("networks of %s arcs; method: %s", listed(len(each.arcs) for each in self.networks), self.method.name)

        gap = choice.gap if asked.gap is None else asked.gap
        seconds = choice.time_limit if asked.time_limit is None else asked.time_limit
        self.floor = 0.0 if self.rows and self.rows.objectives_stay_positive else -math.inf
        self.sweep = Sweep(self.method.problem, replace(options, gap=gap, time_limit=seconds), self.floor)
        self.sweep.low_end_gap = _RISK_GAP_OF_THE_CHEAPEST if case.limits else 0.0
        committed = self.method.solution(committed_starts(case))
        cost_only_rises = self.rows and self.rows.only_rises_with_work([self.rows.goals[LIMITED]])
        self.least = committed if cost_only_rises and committed_work_is_least(case) else None
        # However short the search, no point is then worse than ranking by ratio, or than the baseline amended by hand.
        plans = [self.arcs.ranked_by_ratio] if self.arcs and isinstance(self.method, Decomposition) else []
        plans += [committed_starts(case, case.baseline.as_plan(len(case.years)))] if case.baseline else []
        self.sweep.known += filter(None, [committed, *(self.method.solution(p) for p in plans if p is not None)])
        self._idle_risk = score_plan(case, no_starts(case)).risk

    @cached_property
    def flow_model(self) -> Model:
        """The Pyomo model of all the assets. The decomposition has none, so then it is built only if it is needed."""
        if not isinstance(self.method, Decomposition):
            return self.method.model
        return flow_model(self._as_given, self.networks, self.asked.extensions, pool_ages=False)

    @cached_property
    def arcs(self) -> Decomposition | None:
        """The decomposition that counts no changes, if it can hold the model. Ranking and the advice work on it."""
        return self._decomposition(counts_changes=False)

    @cached_property
    def counting(self) -> Decomposition | None:
        """The decomposition that counts the changes to the baseline, if there is one and it can hold the model."""
        return self._decomposition(counts_changes=True) if self.case.baseline else None

    def _decomposition(self, counts_changes: bool) -> Decomposition | None:
        if isinstance(self.method, Decomposition) and counts_changes == (self.case.max_changes is not None):
            return self.method
        return self.rows and Decomposition(self.case, self.networks, self.rows, counts_changes)

    def for_case(self, case: FleetCase) -> "CheckedSweep":
        """The same for a variant of the case."""
        options = replace(self.sweep.options, found=None)
        return CheckedSweep(case, options, replace(self.asked, gap=options.gap, time_limit=options.time_limit))

    @property
    def is_redefined(self) -> bool:
        """Whether the model's cost or risk may differ from the checker's."""
        return not self.waived.isdisjoint({"cost", "risk"})

    def evaluate(self, plan: ScoredPlan) -> Evaluation:
        """A planner's own plan, with the best plans for its money and for its risk."""
        if self.asked.is_changed:
            plan = in_changed_model(self.case, self.flow_model, plan)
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
        if plan.feasible and self.rows and not self.is_redefined and getattr(point, measure) > getattr(plan, measure):
            return point.with_plan(plan)
        return point

    @property
    def least_cost_bound(self) -> float | None:
        """No plan that keeps the limits table costs less; None where there is none, or it needs no work."""
        low_end = self.sweep.low_end
        return tidy(max(low_end.bound, 0.0)) if low_end and self.case.limits and not self.asked.is_changed else None

    def as_the_cheapest(self, point: FrontPoint) -> FrontPoint:
        """The first point is the cheapest plan. So it is within the gap too if its cost is, and its risk is near."""
        if self.least_cost_bound is None or point.plan is None or point.status not in ("time_limit", "unproven"):
            return point
        gap = relative_gap(point.cost, self.least_cost_bound)
        is_close = PROVEN < gap <= self.sweep.options.gap and point.gap <= _RISK_GAP_OF_THE_CHEAPEST
        return replace(point, status="within_gap", cost_gap=gap) if is_close else point

    def keeps_the_rules(self, plan: ScoredPlan) -> bool:
        """Whether the checker finds no broken rule in a plan but those that are waived."""
        return all(violation.rule in self.waived for violation in plan.violations)

    def scored(self, starts: Starts, cost_limit: float) -> ScoredPlan:
        """A plan that is no point of the front, by the checker."""
        plan = score_plan(self.case, starts)
        self._require_agreement(plan, cost_limit, {}, -math.inf if "cost" in self.waived else plan.cost)
        return plan

    def checked(self, number: int, point: Point) -> FrontPoint:
        """The point with its plan, scored and checked by code that does not use the model."""
        solution, bound = point.solution, point.bound if math.isnan(point.bound) else max(point.bound, self.floor)
        if solution.values is None:
            return FrontPoint(number, point.limit, math.nan, math.nan, bound, point.status, None)
        plan = score_plan(self.case, self.method.starts(solution.values))
        # The model's risk is that of doing nothing, less what the work removes. More than its rounding is a difference.
        modelled, rounding = solution.objectives[MINIMISED], solution.rounding[MINIMISED]
        tolerance = 10 * rounding if "risk" in self.waived else 1e-12 * self._idle_risk
        differing = {}
        if not math.isclose(plan.cost, solution.objectives[LIMITED], rel_tol=1e-9):
            differing["cost"] = tidy(solution.objectives[LIMITED])
        if not math.isclose(plan.risk, modelled, rel_tol=1e-9, abs_tol=tolerance):
            differing["risk"] = tidy(modelled)
        cost, risk = differing.get("cost", plan.cost), differing.get("risk", plan.risk)
        self._require_agreement(plan, point.limit, differing, cost)
        own = self.method.own_variables(solution.values)
        if "risk" not in self.waived and risk > 0 and modelled <= rounding:  # the model takes it for 0
            return FrontPoint(number, point.limit, cost, risk, 0.0, "unproven", plan, own)
        # Where large risks cancel, the model's value has lost digits that the checker's has not. The gap carries over.
        bound = risk if bound >= modelled else min(tidy(max(bound - max(modelled - risk, 0.0), self.floor)), risk)
        return FrontPoint(number, point.limit, cost, risk, bound, point.status, plan, own)

    def _require_agreement(self, plan: ScoredPlan, cost_limit: float, differing: dict[str, float], cost: float) -> None:
        """Raise SolverError if the checker finds a fault in a plan of the solver's that no change has waived.

        Args:
            differing: The solver's "cost" and "risk", where they are not the checker's.
            cost: The figure that must keep the cost limit.
        """
        faults = [(each.rule, each.message) for each in plan.violations if each.rule not in self.waived][:3]
        figures = say(
            "the solver gives cost {cost} and risk {risk}, the checker {checked_cost} and {checked_risk}",
            **{"cost": plan.cost, "risk": plan.risk} | differing,
            checked_cost=plan.cost,
            checked_risk=plan.risk,
        )
        faults += [(name, figures) for name in differing if name not in self.waived]
        if cost > cost_limit + 1e-9 * abs(cost_limit) + (1e-6 if "cost" in self.waived else 0):
            faults.append(("cost", say("it costs {cost}", cost=cost)))
        if faults:
            raise SolverError(
                say(
                    "the plan for cost limit {cost_limit} failed its check: {faults}. If the model in "
                    "models/fleet/math was edited, make the same change in the checker, in {places}",
                    cost_limit=amount(cost_limit),
                    faults="; ".join(dict.fromkeys(message for _, message in faults)),
                    places=places_of(rule for rule, _ in faults),
                )
            )
