"""Planning against a baseline: frozen years, and the plans that change least."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...models.fleet.case.baseline import Baseline
from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.plan import Starts, as_commitments
from ...models.fleet.checker.scoring import score_plan, starts_of
from ...models.fleet.network.groups import group_numbers
from ...models.fleet.point import FrontPoint
from ...models.messages.errors import InputError, require_count
from ...models.messages.language import number, phrase, say
from ...models.messages.wording import counted
from ..engine.problem import MINIMISED, briefly
from ..engine.workers import PickledProblem
from .checked_sweep import CheckedSweep
from .decomposition.by_size import FEW_ASSETS
from .decomposition.fewest_changes import FewestChanges

_GAP_IN_CHANGES = 0.05
_NOT_SOUGHT = phrase(
    "plans with fewer changes to the baseline were not sought, since under a changed model only --method "
    "decomposition can do that; --max-changes holds them down"
)


def against(case: FleetCase, baseline: Baseline | None, max_changes: int | None, freeze: int | None) -> FleetCase:
    """The case with its baseline. In frozen years the baseline's work, and its lack of other work, are commitments."""
    if baseline is None:
        if max_changes is not None or freeze is not None:
            raise InputError(say("--max-changes and --freeze need --baseline, the plan to keep to"))
        return case
    ids, names = tuple(case.assets["id"].tolist()), case.intervention_names
    if not isinstance(baseline, Baseline):
        raise InputError(
            say("baseline: found a {kind}, expected what read_baseline gives", kind=type(baseline).__name__)
        )
    if (baseline.ids, baseline.names, baseline.years) != (ids, names, case.years[: len(baseline.years)]):
        raise InputError(say("baseline: it was read for another case; read it for this one with read_baseline"))
    if max_changes is not None:
        require_count("--max-changes", max_changes, 10**9, least=0)
    if freeze is not None and freeze not in baseline.years:
        raise InputError(
            say(
                "--freeze: found {freeze!r}, expected a year that the case and the baseline both have, "
                "{first} to {last}",
                freeze=freeze,
                first=baseline.years[0],
                last=baseline.years[-1],
            )
        )
    years = 0 if freeze is None else baseline.years.index(freeze) + 1
    frozen = as_commitments(case, baseline.starts[:, :years], np.flatnonzero(baseline.is_listed))
    commitments = tuple(dict.fromkeys((*case.commitments, *frozen)))
    return replace(case, commitments=commitments, baseline=replace(baseline, max_changes=max_changes))


def with_fewest_changes(
    checked_sweep: CheckedSweep, points: Sequence[FrontPoint], max_risk: float | None
) -> tuple[FrontPoint, ...]:
    """Each point with the plan that changes fewest assets, of those found that are as good as its own.

    One is as good if it fits the cost limit, and its risk and cost are within the gap asked for. Where the point is
    optimal, it must be too.
    """
    case, counting, gap = checked_sweep.case, checked_sweep.counting, checked_sweep.sweep.options.gap
    if case.baseline is None:
        return tuple(points)
    if counting is None:
        checked_sweep.warnings += (say(_NOT_SOUGHT),)
        return tuple(points)
    baseline, twins = case.baseline, group_numbers(case, checked_sweep.networks, pool_ages=False)
    slack = 0.0 if max_risk is not None else gap

    def taking(point: FrontPoint, starts: Starts | None) -> FrontPoint:
        """The point with another plan, if that has fewer changes and the checker finds it as good."""
        if point.plan is None or starts is None:
            return point
        is_closer = baseline.changed(starts).sum() < baseline.changed(starts_of(point.plan)).sum()
        cost, risk = enough[point.point]
        found = counting.solution(starts) if is_closer else None  # which holds an extension's rules too
        if found is None or found.objectives[MINIMISED] > risk * (1 + 1e-6) + found.rounding[MINIMISED]:
            return point
        plan = score_plan(case, starts)
        is_as_good = plan.cost <= cost * (1 + 1e-12) and plan.risk <= risk * (1 + 1e-12) and not point.is_redefined
        return point.with_plan(plan) if is_as_good and checked_sweep.keeps_the_rules(plan) else point

    enough = {point.point: _as_good_as(point, slack) for point in points}
    points = [taking(point, point.plan and baseline.matched(starts_of(point.plan), twins)) for point in points]
    points = [taking(point, baseline.as_plan(len(case.years))) for point in points]
    # Where work comes in many sizes, the gap is what whole assets lose, and a search within it finds nothing.
    is_searched = not gap or counting.fleet.has_uniform_costs or len(case.assets) <= FEW_ASSETS
    searches = [True] if gap and counting.fleet.has_uniform_costs else []
    for has_the_same_totals in [*searches, False] if is_searched else searches:
        found = _searched(checked_sweep, points, enough, has_the_same_totals)
        points = [taking(point, found.get(point.point)) for point in points]
    return tuple(points)


def _as_good_as(point: FrontPoint, gap: float) -> tuple[float, float]:
    """The most cost and risk that another plan may have."""
    if point.status != "within_gap" or point.cost_gap is not None:
        return point.cost, point.risk
    return min(point.cost * (1 + gap), point.cost_limit), max(point.risk, point.bound / (1 - 0.999 * gap))


def _searched(
    checked_sweep: CheckedSweep,
    points: Sequence[FrontPoint],
    enough: Mapping[int, tuple[float, float]],
    has_the_same_totals: bool,
) -> dict[int, Starts]:
    """By the number of a point: the plan with the fewest changes that is found within a cost and a risk."""
    counting, sweep, asked = checked_sweep.counting, checked_sweep.sweep, {}
    assert counting is not None
    fewest, seconds = FewestChanges(counting), sweep.options.time_limit
    if sweep.options.gap:  # measured: even with few nodes, HiGHS can spend a point's whole minute on one of these
        seconds = min(seconds, 10 + counting.fleet.size / 5000)
    for point in points:
        starts, (cost, risk) = point.plan and starts_of(point.plan), enough[point.point]
        start = None if starts is None else fewest.problem.fleet.kept(starts)
        if start and start.objectives[MINIMISED]:
            request = replace(sweep.request(MINIMISED, cost), start=start, break_ties=False, floor=0.0)
            request = briefly(replace(request, seconds=seconds), _GAP_IN_CHANGES)
            asked[point.point] = fewest.within_risk(request, risk, starts if has_the_same_totals else None)
    found = sweep.run_variants(list(asked.values()), [PickledProblem.of(fewest.problem)] * len(asked))
    return {at: counting.starts(each.values) for at, each in zip(asked, found, strict=True) if each.values is not None}


def too_few_changes(checked_sweep: CheckedSweep, cost_limit: float) -> str:
    """If the limit on changes is why there is no plan: how many it takes. Otherwise a blank."""
    counting, sweep, most = checked_sweep.counting, checked_sweep.sweep, checked_sweep.case.max_changes
    if counting is None or most is None:
        return ""
    request = replace(sweep.request(MINIMISED, cost_limit), start=None, break_ties=False, floor=0.0)
    request = replace(request, gap=request.gap and _GAP_IN_CHANGES)
    [found] = sweep.run_variants([request], [PickledProblem.of(FewestChanges(counting).problem)])
    if found.values is None or found.objectives[MINIMISED] <= most:
        return ""
    least, enough = max(math.ceil(found.bound - 1e-6), most + 1), round(found.objectives[MINIMISED])
    needed = number(enough, ",")
    if least < enough:
        needed = say("at least {least:,}, and {enough:,} are enough", least=least, enough=enough)
    changes = counted(most, "change", "changes")
    return say(
        "keeps the rules with {changes} to the baseline or fewer: it takes {needed}", changes=changes, needed=needed
    )
