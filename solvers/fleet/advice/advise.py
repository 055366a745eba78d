"""What helps a planner choose a point and defend it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....models.fleet.advice import Advice, Bottleneck, LimitCost, Ranking, knee, recommended, slack, tight_limits
from ....models.fleet.case.fleet import FleetCase, discount_weights
from ....models.fleet.checker.scoring import ScoredPlan, uses_of
from ....models.fleet.point import FrontPoint
from ....models.fleet.uncertainty.draws import effects, uncertain_inputs
from ....models.fleet.uncertainty.outcomes import simulate_outcomes
from ....models.messages.errors import InputError, require_count
from ....models.messages.language import phrase, say
from ....models.rounding import tidy
from ...engine.problem import LIMITED, MINIMISED
from ..checked_sweep import CheckedSweep
from ..variants import with_more, without_limit
from .changes import changes_allowed
from .reasons import reasons
from .regret import regret
from .rules_of_thumb import rules_of_thumb

_GAP_OF_A_COMPARISON = 1e-3  # with a rule of thumb, or with the case less one limit
_MOST_DRAWS = 1000
_MOST_LIMITS_PRICED = 8  # unless more is asked for


@dataclass(frozen=True)
class AdviceOptions:
    """What the caller asked of the advice. `plan_fleet` has each."""

    recommend: str | int = "total"
    side_by_side: Sequence[float] | None = None
    resolve: bool = False
    doubt: int | None = None
    seed: int = 0

    def check(self, case: FleetCase, count: int) -> None:
        """Before the solve, against the number of points that it will give."""
        if self.recommend not in ("total", "knee", *range(1, count + 1)):
            raise InputError(
                say(
                    "--recommend: found {recommend!r}, expected total, knee or a point from 1 to {count}",
                    recommend=self.recommend,
                    count=count,
                )
            )
        pair = self.side_by_side
        if pair is not None and (len(pair) != 2 or not set(pair) <= set(range(1, count + 1))):
            raise InputError(
                say("--side-by-side: expected two points from 1 to {count}, such as 1,{count}", count=count)
            )
        require_count("--seed", self.seed, 2**32, least=0)
        if self.doubt is not None:
            require_count("--doubt", self.doubt, _MOST_DRAWS, least=2)
            if not uncertain_inputs(case):
                raise InputError(say("--doubt: no input is in doubt; give the case a ranges table, or a life to fit"))


def advise(
    checked_sweep: CheckedSweep, points: Sequence[FrontPoint], own_plan: ScoredPlan | None, asked: AdviceOptions
) -> tuple[Advice | None, tuple[FrontPoint, ...]]:
    """The points come back too, since the recommended one may get a plan that is closer to the baseline."""
    solved = [point for point in points if point.plan]
    if not solved:
        return None, tuple(points)
    changes, best = changes_allowed(checked_sweep, recommended(solved, asked.recommend, knee(solved), "")[0])
    points = tuple(best if point.point == best.point else point for point in points)
    advice = _advice(checked_sweep, [point for point in points if point.plan], own_plan, asked)
    return replace(advice, changes=changes), points


def _advice(
    checked_sweep: CheckedSweep, solved: Sequence[FrontPoint], own_plan: ScoredPlan | None, asked: AdviceOptions
) -> Advice:
    case, bend = checked_sweep.case, knee(solved)
    chosen, reason = recommended(solved, asked.recommend, bend, case.currency)
    assert chosen.plan is not None
    plans, inputs = [point.plan for point in solved if point.plan], uncertain_inputs(case)
    pair = tuple(point for number in asked.side_by_side or () for point in solved if point.point == number)
    is_redefined = any(point.is_redefined for point in solved)
    rankings, between = _rankings_and_knee(checked_sweep, solved)
    is_total = asked.recommend == "total" and len(solved) > 1
    return Advice(
        recommended=chosen,
        reason=reason,
        knee=bend,
        pair=pair if len(pair) == 2 else (),
        ranking=next((each for each in rankings if each.rule == "ratio"), None),
        bottlenecks=tuple(_bottlenecks(checked_sweep, chosen, asked.resolve)),
        outcomes=simulate_outcomes(case, inputs, [chosen.plan, own_plan], plans, asked.seed),
        limit_costs=_limit_costs(checked_sweep, chosen, asked.resolve),
        knee_plan=knee(solved, between),
        rules_of_thumb=tuple(sorted((each for each in rankings if each.rule != "ratio"), key=lambda r: r.share_saved)),
        reasons=None if is_redefined else reasons(checked_sweep, chosen),
        effects=effects(case, inputs, chosen.plan),
        regret=regret(checked_sweep, inputs, chosen, is_total, asked.doubt, asked.seed) if asked.doubt else None,
    )


def _rankings_and_knee(
    checked_sweep: CheckedSweep, solved: Sequence[FrontPoint]
) -> tuple[list[Ranking], FrontPoint | None]:
    """Each rule of thumb with its rival, and the plan furthest below the line between the front's ends."""
    sweep, low, high = checked_sweep.sweep, solved[0], solved[-1]
    assert low.plan is not None
    rankings = [] if any(p.is_redefined for p in solved) else list(rules_of_thumb(checked_sweep, low.plan))
    request = None if sweep.has_the_knee else sweep.knee_request((low.cost, low.risk), (high.cost, high.risk))

    def gap(plan: ScoredPlan) -> float:
        """A large saving needs no close solve to be told to two digits. The front shows about how large it is."""
        least = np.interp(plan.cost, [point.cost for point in solved], [point.risk for point in solved])
        return float(np.clip((1 - least / (plan.risk or 1)) / 40, _GAP_OF_A_COMPARISON, 10 * _GAP_OF_A_COMPARISON))

    rivals, between = checked_sweep.rivals({each.plan: gap(each.plan) for each in rankings}, request)
    return [replace(each, same_cost=rival) for each, rival in zip(rankings, rivals, strict=True)], between


def _limit_costs(checked_sweep: CheckedSweep, point: FrontPoint, resolve: bool) -> tuple[LimitCost, ...]:
    """Solve again without each limit in turn, the tightest first. A saving counts only if the bound shows that no
    plan within the limit has it.
    """
    assert point.plan is not None
    limits, sweep, method = checked_sweep.case.limits, checked_sweep.sweep, checked_sweep.method
    least_slack = {limit: slack(limit, use).min() for limit, use in zip(limits, uses_of(point.plan), strict=True)}
    bases = {"risk": sweep.request(MINIMISED, point.cost_limit)}
    if sweep.low_end and sweep.low_end.values is not None:
        bases["cost"] = replace(sweep.request(LIMITED, math.inf), start=sweep.low_end)
    gap = sweep.options.gap and max(sweep.options.gap, _GAP_OF_A_COMPARISON)
    bases = {name: replace(base, gap=gap, break_ties=False) for name, base in bases.items()}
    asked = {
        (limit.number, name): task
        for limit in sorted(limits, key=least_slack.__getitem__)[: None if resolve else _MOST_LIMITS_PRICED]
        for name, base in bases.items()
        if (change := without_limit(method.model, limit.number)) and (task := method.variant(base, change))
    }
    solutions = sweep.run_variants([each[0] for each in asked.values()], [each[1] for each in asked.values()])
    savings: dict[int, dict[str, float]] = {limit.number: {} for limit in limits}
    for (number, name), found in zip(asked, solutions, strict=True):
        base = bases[name]
        if base.start and found.values is not None:
            before = base.start.objectives[base.objective]
            after, bound = found.objectives[base.objective], point.bound if name == "risk" else base.start.bound
            savings[number][name] = tidy(before - after) if after < min(bound, before * (1 - 1e-9)) else 0.0
    return tuple(LimitCost(number, **saved) for number, saved in savings.items())


def _bottlenecks(checked_sweep: CheckedSweep, point: FrontPoint, resolve: bool) -> Iterator[Bottleneck]:
    """Solve again with more of each tight limit in turn. More money also raises the cost limit by as much."""
    assert point.plan is not None
    case, sweep = checked_sweep.case, checked_sweep.sweep
    resolve = resolve or not checked_sweep.asked.is_highs
    tight = list(tight_limits(case, checked_sweep.networks, point.plan))
    base = replace(sweep.request(MINIMISED, point.cost_limit), relaxed=not resolve)
    asked = {}
    for index, limit in enumerate(tight):
        money = 0.0 if limit.resource else limit.extra * discount_weights(case)[limit.year - case.years[0]]
        request = replace(base, limit=base.limit + money)
        change = with_more(checked_sweep.method.model, limit.resource, limit.year, limit.extra)
        if change and (task := checked_sweep.method.variant(request, change)):
            asked[index] = task
    requests, variants = [each[0] for each in asked.values()], [each[1] for each in asked.values()]
    reference = [] if resolve or not asked else [base]
    solutions = sweep.run_variants([*requests, *reference], [*variants, *[None] * len(reference)])
    values = [s.objectives[MINIMISED] if resolve else s.bound if s.outcome == "solved" else math.nan for s in solutions]
    before = values[-1] if reference else point.risk
    after = dict(zip(asked, values, strict=False))
    for index, limit in enumerate(tight):
        removed = before - after.get(index, math.nan)
        if math.isnan(removed):
            yield limit
        else:
            yield replace(
                limit,
                risk_removed=tidy(removed) if removed > 1e-9 * abs(before) else 0.0,
                basis=phrase("re-solved") if resolve else phrase("estimated"),
            )
