"""What helps a planner choose a point and defend it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...models.fleet.advice import Advice, Bottleneck, LimitCost, Ranking, knee, recommended, slack, tight_limits
from ...models.fleet.case import discount_weights
from ...models.fleet.outcomes import simulate_outcomes
from ...models.fleet.point import FrontPoint
from ...models.fleet.scoring import ScoredPlan, score_plan, uses_of
from ...models.messages.errors import InputError
from ...models.rounding import tidy
from ..engine.problem import LIMITED, MINIMISED
from .checked_sweep import CheckedSweep

_GAP_OF_A_COMPARISON = 1e-3  # with the spreadsheet method, or with the case less one limit
_MOST_LIMITS_PRICED = 8  # unless more is asked for


def check_choices(recommend: str | int, side_by_side: Sequence[float] | None, count: int) -> None:
    """Before the solve, against the number of points that it will give."""
    if recommend not in ("total", "knee", *range(1, count + 1)):
        raise InputError(f"--recommend: found {recommend!r}, expected total, knee or a point from 1 to {count}")
    if side_by_side is not None and (len(side_by_side) != 2 or not set(side_by_side) <= set(range(1, count + 1))):
        raise InputError(f"--side-by-side: expected two points from 1 to {count}, such as 1,{count}")


def advise(
    checked_sweep: CheckedSweep,
    points: Sequence[FrontPoint],
    own_plan: ScoredPlan | None,
    recommend: str | int,
    side_by_side: Sequence[float] | None,
    resolve: bool,
    seed: int,
) -> Advice | None:
    solved = [point for point in points if point.plan]
    if not solved:
        return None
    bend = knee(solved)
    chosen, reason = recommended(solved, recommend, bend, checked_sweep.case.currency)
    plans = [point.plan for point in solved if point.plan]
    outcomes = simulate_outcomes(checked_sweep.case, [chosen.plan, own_plan], plans, seed)
    pair = tuple(point for number in side_by_side or () for point in solved if point.point == number)
    return Advice(
        recommended=chosen,
        reason=reason,
        knee=bend,
        pair=pair if len(pair) == 2 else (),
        ranking=_ranking(checked_sweep),
        bottlenecks=tuple(_bottlenecks(checked_sweep, chosen, resolve)),
        outcomes=outcomes,
        limit_costs=_limit_costs(checked_sweep, chosen, resolve),
    )


def _ranking(checked_sweep: CheckedSweep) -> Ranking | None:
    arcs = checked_sweep.arcs
    if arcs is None or arcs.ranked_solution is None or arcs.ranked_solution.values is None:
        return None
    plan = score_plan(checked_sweep.case, arcs.starts(arcs.ranked_solution.values))
    return Ranking(plan, checked_sweep.for_the_same_money(plan, _GAP_OF_A_COMPARISON))


def _limit_costs(checked_sweep: CheckedSweep, point: FrontPoint, resolve: bool) -> tuple[LimitCost, ...]:
    """Solve again without each limit in turn, the tightest first. A saving counts only if the bound shows that no
    plan within the limit has it.
    """
    assert point.plan is not None
    limits, sweep = checked_sweep.case.limits, checked_sweep.sweep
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
        if (task := checked_sweep.method.without_limit(base, limit.number))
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
    resolve = resolve or not checked_sweep.can_relax
    tight = list(tight_limits(case, checked_sweep.networks, point.plan))
    base = replace(sweep.request(MINIMISED, point.cost_limit), relaxed=not resolve)
    asked = {}
    for index, limit in enumerate(tight):
        money = 0.0 if limit.resource else limit.extra * discount_weights(case)[limit.year - case.years[0]]
        request = replace(base, limit=base.limit + money)
        if task := checked_sweep.method.with_more(request, limit.resource, limit.year, limit.extra):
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
                basis="re-solved" if resolve else "estimated",
            )
