"""What helps a planner choose a point and defend it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...models.errors import InputError
from ...models.fleet.advice import Advice, Bottleneck, Ranking, knee, recommended, tight_limits
from ...models.fleet.case import discount_weights
from ...models.fleet.outcomes import simulate_outcomes
from ...models.fleet.point import FrontPoint
from ...models.fleet.scoring import ScoredPlan, score_plan
from ...models.text import tidy
from ..decomposition.arrays import Decomposition
from ..decomposition.ranking import ranked_choices
from ..problem import MINIMISED
from .planner import Planner


def check_choices(recommend: str | int, side_by_side: Sequence[float] | None, count: int) -> None:
    """Before the solve, against the number of points that it will give."""
    if recommend not in ("total", "knee", *range(1, count + 1)):
        raise InputError(f"--recommend: found {recommend!r}, expected total, knee or a point from 1 to {count}")
    if side_by_side is not None and (len(side_by_side) != 2 or not set(side_by_side) <= set(range(1, count + 1))):
        raise InputError(f"--side-by-side: expected two points from 1 to {count}, such as 1,{count}")


def advise(
    planner: Planner,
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
    chosen, reason = recommended(solved, recommend, bend, planner.case.currency)
    plans = [point.plan for point in solved if point.plan]
    outcomes = simulate_outcomes(planner.case, [chosen.plan, own_plan], plans, seed)
    pair = tuple(point for number in side_by_side or () for point in solved if point.point == number)
    return Advice(
        recommended=chosen,
        reason=reason,
        knee=bend,
        pair=pair if len(pair) == 2 else (),
        ranking=None if planner.changed else _ranking(planner),
        bottlenecks=tuple(_bottlenecks(planner, chosen, resolve)),
        outcomes=outcomes,
    )


def _ranking(planner: Planner) -> Ranking:
    arrays = planner.method if isinstance(planner.method, Decomposition) else Decomposition(planner.case)
    plan = score_plan(planner.case, arrays.starts(ranked_choices(arrays.fleet)))
    return Ranking(plan, planner.for_the_same_money(plan))


def _bottlenecks(planner: Planner, point: FrontPoint, resolve: bool) -> Iterator[Bottleneck]:
    """Solve again with more of each tight limit in turn. More money also raises the cost limit by as much."""
    assert point.plan is not None
    case, sweep = planner.case, planner.sweep
    resolve = resolve or not planner.can_relax
    tight = list(tight_limits(case, point.plan))
    base = replace(sweep.request(MINIMISED, point.cost_limit), relaxed=not resolve)
    asked = {}
    for index, limit in enumerate(tight):
        if (parcel := planner.method.with_more(limit.resource, limit.year, limit.extra)) is not None:
            money = 0.0 if limit.resource else limit.extra * discount_weights(case)[limit.year - case.years[0]]
            asked[index] = replace(base, limit=base.limit + money), parcel
    requests, parcels = [each[0] for each in asked.values()], [each[1] for each in asked.values()]
    reference = [] if resolve or not asked else [base]
    solutions = sweep.aside([*requests, *reference], [*parcels, *[None] * len(reference)])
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
