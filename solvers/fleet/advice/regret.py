"""What uncertain inputs do to the recommended plan: the best plan for each draw, and the work that all of them have."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd

from ....models.fleet.advancing import with_budgets_for
from ....models.fleet.advice import Regret
from ....models.fleet.case.fleet import FleetCase
from ....models.fleet.case.plan import NO_START, Starts
from ....models.fleet.checker.scoring import ScoredPlan, limited_totals, score_plan, starts_of, uses_of
from ....models.fleet.checker.walk import work_costs
from ....models.fleet.network.groups import group_numbers
from ....models.fleet.point import FrontPoint
from ....models.fleet.uncertainty.draws import UncertainInput, drawn_cases
from ....models.messages.language import phrase
from ....models.rounding import tidy
from ...engine.problem import MINIMISED
from ...engine.workers import PickledProblem
from ..checked_sweep import CheckedSweep

FIRST_YEARS = 2
NEARLY_ALL = 0.9
_GAP = 1e-3


def regret(
    checked_sweep: CheckedSweep,
    inputs: Sequence[UncertainInput],
    point: FrontPoint,
    by_total: bool,
    draws: int,
    seed: int,
) -> Regret | None:
    """None if no draw was solved, as after Ctrl-C.

    Args:
        by_total: The best plan has the least cost plus risk. Otherwise it has the least risk for the point's money.
    """
    assert point.plan is not None
    case, sweep, starts = checked_sweep.case, checked_sweep.sweep, starts_of(point.plan)
    cases = drawn_cases(case, inputs, draws, np.random.default_rng(seed))
    losses, totals, best_plans = [], [], []
    while not sweep.interrupted and (batch := list(islice(cases, 2 * sweep.options.parallel_solves))):
        plans = [score_plan(drawn, starts) for drawn in batch]
        others = [checked_sweep.for_case(_with_room_for(*pair)) for pair in zip(batch, plans, strict=True)]
        requests = []
        for other, plan in zip(others, plans, strict=True):
            request = other.sweep.request(MINIMISED, math.inf if by_total else plan.cost)
            gap = request.gap and max(request.gap, _GAP)
            requests.append(replace(request, gap=gap, rate=float(by_total), break_ties=False))
        found = sweep.run_variants(requests, [PickledProblem.of(other.method.problem) for other in others])
        for other, plan, request, solution in zip(others, plans, requests, found, strict=True):
            if solution.values is not None:
                best = other.scored(other.method.starts(solution.values), request.limit)
                own, least = (each.risk + by_total * each.cost for each in (plan, best))
                losses.append(tidy(max(own - least, 0.0)))
                totals.append(tidy(own))
                best_plans.append((starts_of(best) if least < own else starts)[:, :FIRST_YEARS])
    if not losses:
        return None
    work = _first_work(checked_sweep, starts, best_plans)
    measure = phrase("cost plus risk") if by_total else phrase("risk")
    return Regret(measure, tuple(losses), tuple(totals), case.years[:FIRST_YEARS], work)


def _with_room_for(case: FleetCase, plan: ScoredPlan) -> FleetCase:
    """With each budget and limit eased as far as the plan needs in this draw, so that its rival has the same room."""
    spent, allowed = limited_totals(case, plan.years)[""]
    limits = (
        replace(limit, least=np.minimum(limit.least, use.min(axis=1)), most=np.maximum(limit.most, use.max(axis=1)))
        for limit, use in zip(case.limits, uses_of(plan), strict=True)
    )
    return replace(with_budgets_for(case, spent - allowed), limits=tuple(limits))


def _first_work(checked_sweep: CheckedSweep, starts: Starts, best_plans: Sequence[Starts]) -> pd.DataFrame:
    """See `Regret.work`. Which of several interchangeable assets gets some work is chance, so those are counted: the
    n-th of them to get it is in a plan if at least n get it there.
    """
    case = checked_sweep.case
    group_of = group_numbers(case, checked_sweep.networks, pool_ages=True)

    def jobs(plan: Starts) -> pd.DataFrame:
        """A row for each start in the first years, numbered among those of the same work on its group."""
        t, row = np.nonzero(plan[:, :FIRST_YEARS].T != NO_START)
        table = pd.DataFrame({"row": row, "t": t, "work": plan[row, t], "group": group_of[row]})
        return table.assign(number=table.groupby(["group", "work"]).cumcount())

    own, keys = jobs(starts), ["group", "work", "number"]
    index = pd.MultiIndex.from_frame(own[keys])
    share = np.mean([index.isin(pd.MultiIndex.from_frame(jobs(plan)[keys])) for plan in best_plans], axis=0)
    return pd.DataFrame(
        {
            "asset": case.assets["id"].to_numpy()[own["row"]],
            "intervention": np.array(case.intervention_names, dtype=object)[own["work"]],
            "year": own["t"] + case.years[0],
            "cost": work_costs(case, starts, np.arange(len(starts)))[own["row"], own["t"]],
            "share": share,
            "approve_now": share >= NEARLY_ALL,
        }
    )
