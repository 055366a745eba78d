"""Planning against a baseline: frozen years, the plans that change least, and what each further change buys."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...models.fleet.advice import ChangesAllowed
from ...models.fleet.baseline import Baseline
from ...models.fleet.case import Commitment, FleetCase
from ...models.fleet.point import FrontPoint
from ...models.fleet.scoring import ScoredPlan, score_plan, starts_of
from ...models.front import PROVEN, relative_gap
from ...models.messages.errors import InputError, require_count
from ...models.messages.wording import counted
from ..engine.problem import MINIMISED, Request
from ..engine.workers import PickledProblem

if TYPE_CHECKING:
    from .checked_sweep import CheckedSweep

_SHARES_OF_THE_CHANGES = (0, 0.05, 0.1, 0.25, 0.5, 0.75, 1)
_GAP_IN_CHANGES = 0.05
_NOT_SOUGHT = (
    "plans with fewer changes to the baseline were not sought, since the model has rules on more than the yearly "
    "totals; --max-changes holds them down"
)
_ROUNDS = 2  # of the search for fewer changes, unless a proof is asked for


def against(case: FleetCase, baseline: Baseline | None, max_changes: int | None, freeze: int | None) -> FleetCase:
    """The case with its baseline. In frozen years the baseline's work, and its lack of other work, are commitments."""
    if baseline is None:
        if max_changes is not None or freeze is not None:
            raise InputError("--max-changes and --freeze need --baseline, the plan to keep to")
        return case
    ids, names = tuple(case.assets["id"].tolist()), case.intervention_names
    if not isinstance(baseline, Baseline):
        raise InputError(f"baseline: found a {type(baseline).__name__}, expected what read_baseline gives")
    if (baseline.ids, baseline.names, baseline.years) != (ids, names, case.years[: len(baseline.years)]):
        raise InputError("baseline: it was read for another case; read it for this one with read_baseline")
    if max_changes is not None:
        require_count("--max-changes", max_changes, 10**9, least=0)
    if freeze is not None and freeze not in baseline.years:
        span = f"{baseline.years[0]} to {baseline.years[-1]}"
        raise InputError(
            f"--freeze: found {freeze!r}, expected a year that the case and the baseline both have, {span}"
        )
    frozen = (
        Commitment(ids[row], year, name, "must" if work == started else "never")
        for t, year in enumerate(baseline.years)
        if freeze is not None and year <= freeze
        for row, started in zip(*(each.tolist() for each in _listed_starts(baseline, t)), strict=True)
        for work, name in enumerate(names)
        if started < 0 or work == started
    )
    commitments = tuple(dict.fromkeys((*case.commitments, *frozen)))
    return replace(case, commitments=commitments, baseline=replace(baseline, max_changes=max_changes))


def _listed_starts(baseline: Baseline, t: int) -> tuple[np.ndarray, np.ndarray]:
    rows = np.flatnonzero(baseline.is_listed)
    return rows, baseline.starts[rows, t]


def with_fewest_changes(
    checked_sweep: "CheckedSweep", points: Sequence[FrontPoint], max_risk: float | None
) -> tuple[FrontPoint, ...]:
    """Each point with the plan that changes fewest assets, of those found that are as good as its own.

    One is as good if it fits the cost limit, and its risk and cost are within the gap asked for. Where the point is
    optimal, it must be too.
    """
    counting, sweep = checked_sweep.counting, checked_sweep.sweep
    if counting is None:
        if checked_sweep.case.baseline:
            checked_sweep.warnings += (_NOT_SOUGHT,)
        return tuple(points)
    problem, asked = counting.fewest_changes(), {}
    for at, point in enumerate(points):
        start = counting.solution(starts_of(point.plan), problem) if point.plan else None
        if start is None or not start.objectives[MINIMISED]:
            continue
        is_loose = point.status == "within_gap" and point.cost_gap is None and sweep.options.gap
        cost, risk = point.cost, point.risk
        if is_loose and max_risk is None:
            cost = min(point.cost * (1 + sweep.options.gap), point.cost_limit)
            risk = max(point.risk, point.bound / (1 - 0.999 * sweep.options.gap))
        request = replace(sweep.request(MINIMISED, cost), start=start, break_ties=False, floor=0.0)
        request = replace(request, gap=_GAP_IN_CHANGES, rounds=_ROUNDS) if request.gap else request
        asked[at] = counting.within_risk(request, risk)
    found = sweep.run_variants(list(asked.values()), [PickledProblem.of(problem)] * len(asked))
    points = list(points)
    for (at, request), solution in zip(asked.items(), found, strict=True):
        if request.start and solution.objectives[MINIMISED] < request.start.objectives[MINIMISED]:
            plan = score_plan(checked_sweep.case, counting.starts(solution.values))  # type: ignore[arg-type]
            points[at] = _with_plan(points[at], plan, sweep.options.gap)
    return tuple(points)


def _with_plan(point: FrontPoint, plan: ScoredPlan, gap: float) -> FrontPoint:
    """The point as it was, if the checker does not find the plan as good as its own."""
    assert point.plan is not None
    is_tied = plan.risk <= point.risk * (1 + PROVEN) and plan.cost <= point.cost * (1 + PROVEN)
    is_close = point.status == "within_gap" and relative_gap(plan.risk, point.bound) <= gap
    is_as_scored = (point.cost, point.risk) == (point.plan.cost, point.plan.risk)
    if not (plan.feasible and is_as_scored and (is_tied or (is_close and plan.cost <= point.cost_limit))):
        return point
    return replace(point, cost=plan.cost, risk=plan.risk, bound=min(point.bound, plan.risk), plan=plan)


def changes_allowed(checked_sweep: "CheckedSweep", point: FrontPoint) -> tuple[ChangesAllowed, ...]:
    """The least risk with some shares of a point's changes, for its money or the baseline's if that is more."""
    counting, sweep, case = checked_sweep.counting, checked_sweep.sweep, checked_sweep.case
    if counting is None or case.baseline is None or point.plan is None:
        return ()
    baseline, own = case.baseline, starts_of(point.plan)
    kept = baseline.as_plan(len(case.years))
    cost_limit, most = max(point.cost_limit, score_plan(case, kept).cost), int(baseline.changed(own).sum())
    counts = sorted({math.ceil(share * most) for share in _SHARES_OF_THE_CHANGES}) if most else []
    known = {int(baseline.changed(each).sum()): counting.solution(each) for each in (own, kept)}
    request = replace(sweep.request(MINIMISED, cost_limit), break_ties=False)
    request = replace(request, gap=request.gap and max(request.gap, 1e-3))

    def asking(count: int) -> Request:
        start = next((solution for changes, solution in known.items() if solution and changes <= count), None)
        return counting.with_changes(replace(request, start=start), count)

    found = sweep.run_variants(list(map(asking, counts)), [PickledProblem.of(counting.problem)] * len(counts))
    rows: list[ChangesAllowed] = []
    for count, solution in zip(counts, found, strict=True):
        status = "within_gap" if solution.outcome == "solved" else solution.outcome
        row = ChangesAllowed(count, cost_limit, None, math.nan, math.nan, status)
        if solution.values is not None:
            plan = checked_sweep.scored(counting.starts(solution.values), cost_limit)
            row = replace(row, changes=int(baseline.changed(starts_of(plan)).sum()), cost=plan.cost, risk=plan.risk)
        is_no_better = rows and rows[-1].changes is not None and not row.risk < rows[-1].risk
        rows.append(replace(rows[-1], max_changes=count, status=status) if is_no_better else row)
    return tuple(rows)


def too_few_changes(checked_sweep: "CheckedSweep", cost_limit: float) -> str:
    """If the limit on changes is why there is no plan: how many it takes. Otherwise a blank."""
    counting, sweep, most = checked_sweep.counting, checked_sweep.sweep, checked_sweep.case.max_changes
    if counting is None or most is None:
        return ""
    request = replace(sweep.request(MINIMISED, cost_limit), start=None, break_ties=False, floor=0.0)
    request = replace(request, gap=request.gap and _GAP_IN_CHANGES)
    [found] = sweep.run_variants([request], [PickledProblem.of(counting.fewest_changes())])
    if found.values is None or found.objectives[MINIMISED] <= most:
        return ""
    least, enough = max(math.ceil(found.bound - 1e-6), most + 1), round(found.objectives[MINIMISED])
    needed = f"{enough:,}" if least >= enough else f"at least {least:,}, and {enough:,} are enough"
    return f"keeps the rules with {counted(most, 'change')} to the baseline or fewer: it takes {needed}"
