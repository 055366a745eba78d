"""The points that a run asks for: a front, or the cheapest plan within a risk. Where there is no plan, the reason."""

import math
from dataclasses import replace

from ...models.fleet.feasibility import obstacles
from ...models.messages.errors import InfeasibleError, InputError, SolverError, require
from ...models.messages.language import say
from ...models.messages.wording import amount
from ...models.rounding import tidy
from ..engine.conflicts import conflict_in
from ..engine.points import Point
from ..engine.problem import LIMITED, MINIMISED
from .checked_sweep import CheckedSweep
from .out_of_reach import explained
from .replanning import too_few_changes


def solve_front(
    checked_sweep: CheckedSweep, points: int | None, cost_limits: list[float] | None, spacing: str
) -> list[Point]:
    """As `Sweep.front`. Raises InfeasibleError, with the reason, when no point has a plan."""
    try:
        found = checked_sweep.sweep.front(points, cost_limits, checked_sweep.least, spacing)
    except InfeasibleError:
        raise _no_plan(checked_sweep) from None
    if not found or any(point.status != "infeasible" for point in found):
        return found
    if checked_sweep.least is None or checked_sweep.is_redefined:
        raise _no_plan(checked_sweep, found[-1].limit)
    limit, least = amount(found[-1].limit), amount(checked_sweep.least.objectives[LIMITED])
    raise InfeasibleError(
        say("no plan fits the cost limit of {limit}: the commitments alone cost {least}", limit=limit, least=least)
    )


def solve_cheapest(checked_sweep: CheckedSweep, max_risk: float) -> tuple[list[Point], float | None]:
    """The cheapest point within a risk, and a lower bound on its cost. After Ctrl-C there may be neither."""
    require("--max-risk", max_risk, say("a finite number"))
    sweep = checked_sweep.sweep
    cheapest, point = sweep.within(max_risk)
    if point is not None:
        return [point], tidy(max(cheapest.bound, checked_sweep.floor))
    if cheapest.outcome in ("time_limit", "unproven"):
        raise SolverError(say("no plan within that risk was found in the time limit; raise --time-limit"))
    [safest] = sweep.run([sweep.request(MINIMISED, math.inf)])
    if sweep.interrupted:
        return [], None
    if safest.outcome == "infeasible":
        raise _no_plan(checked_sweep)
    reason = say("no plan keeps risk within {max_risk}", max_risk=amount(max_risk))
    if safest.values is not None:
        least = amount(safest.objectives[MINIMISED])
        reason += say(": the least risk found within the budgets and rules is {least}", least=least)
    raise InfeasibleError(reason)


def _no_plan(checked_sweep: CheckedSweep, cost_limit: float = math.inf) -> InfeasibleError:
    case, sweep = checked_sweep.case, checked_sweep.sweep
    within = (
        say(" within the cost limit of {cost_limit}", cost_limit=amount(cost_limit)) if cost_limit < math.inf else ""
    )
    if reason := too_few_changes(checked_sweep, cost_limit):
        return InfeasibleError(say("no plan{within} {reason}", within=within, reason=reason))
    if checked_sweep.asked.is_changed or not checked_sweep.arcs:
        return _none_in_the_changed_model(checked_sweep, cost_limit, within)
    if not case.limits:
        return InfeasibleError(
            say("no plan{within} keeps the commitments, with the work that they need, and the limits", within=within)
        )
    if within:
        [cheapest] = sweep.run([replace(sweep.request(LIMITED, math.inf), break_ties=False)])
        if cheapest.outcome != "infeasible":
            cost = cheapest.objectives[LIMITED]
            least = say(": the cheapest found costs {least}", least=amount(cost)) if sweep.known else ""
            return InfeasibleError(say("no plan{within} keeps the limits{least}", within=within, least=least))
    return InfeasibleError(explained(checked_sweep.arcs))


def _none_in_the_changed_model(checked_sweep: CheckedSweep, cost_limit: float, within: str) -> InfeasibleError:
    causes = obstacles(checked_sweep.case, checked_sweep.networks)
    if not (causes or within or checked_sweep.case.limits):
        causes = [say("the case alone has plans, so the changes rule them all out")]
    try:
        model = checked_sweep.flow_model
    except InputError:  # too large to build
        conflict = []
    else:
        conflict = conflict_in(model, model.is_rule_of_the_network, cost_limit)
    return InfeasibleError([say("no plan meets the changed model{within}", within=within), *causes, *conflict])
