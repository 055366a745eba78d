"""What each further change to a baseline buys."""

import math
from dataclasses import replace

from ....models.fleet.advice import ChangesAllowed
from ....models.fleet.checker.scoring import ScoredPlan, score_plan, starts_of
from ....models.fleet.point import FrontPoint
from ...engine.problem import MINIMISED, Request, briefly
from ...engine.workers import PickledProblem
from ..checked_sweep import CheckedSweep

_SHARES_OF_THE_CHANGES = (0, 0.05, 0.1, 0.25, 0.5, 0.75, 1)
_GAP_OF_THE_CURVE = 5e-3


def changes_allowed(checked_sweep: CheckedSweep, point: FrontPoint) -> tuple[tuple[ChangesAllowed, ...], FrontPoint]:
    """The least risk with some shares of a point's changes, for its money or the baseline's if that is more.

    The point comes back too, with the first of those plans that has no more cost and no more risk than its own.
    """
    counting, sweep, case = checked_sweep.counting, checked_sweep.sweep, checked_sweep.case
    if counting is None or case.baseline is None or case.max_changes is not None or point.plan is None:
        return (), point
    baseline, own = case.baseline, starts_of(point.plan)
    kept = baseline.as_plan(len(case.years))
    cost_limit, most = max(point.cost_limit, score_plan(case, kept).cost), int(baseline.changed(own).sum())
    counts = sorted({math.ceil(share * most) for share in _SHARES_OF_THE_CHANGES}) if most else []
    known = {int(baseline.changed(each).sum()): counting.solution(each) for each in (own, kept)}
    request = briefly(replace(sweep.request(MINIMISED, cost_limit), break_ties=False), _GAP_OF_THE_CURVE)

    def asking(count: int) -> Request:
        start = next((solution for changes, solution in known.items() if solution and changes <= count), None)
        room = counting.fleet.room.copy()
        room[counting.rows.changes] = count
        return replace(request, start=start, row_limits=room)

    found = sweep.run_variants(list(map(asking, counts)), [PickledProblem.of(counting.problem)] * len(counts))
    rows: list[ChangesAllowed] = []
    as_good: list[ScoredPlan] = []
    for count, solution in zip(counts, found, strict=True):
        status = "within_gap" if solution.outcome == "solved" else solution.outcome
        row = ChangesAllowed(count, cost_limit, None, math.nan, math.nan, status)
        if solution.values is not None:
            plan = checked_sweep.scored(counting.starts(solution.values), cost_limit)
            row = replace(row, changes=int(baseline.changed(starts_of(plan)).sum()), cost=plan.cost, risk=plan.risk)
            as_good += [plan] if count < most and plan.cost <= point.cost and plan.risk <= point.risk else []
        is_no_better = rows and rows[-1].changes is not None and not row.risk < rows[-1].risk
        rows.append(replace(rows[-1], max_changes=count, status=status) if is_no_better else row)
    if as_good and not point.is_redefined:
        point = point.with_plan(as_good[0])
    return tuple(rows), point
