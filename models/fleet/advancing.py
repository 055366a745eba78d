"""A case for part of its horizon: from a later year, as a plan leaves the assets, or up to an earlier one."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ..messages.errors import InputError, shorten
from ..messages.language import say
from ..messages.wording import amount, counted
from ..rounding import tidy
from .case.conditions import Curve, Grades
from .case.fleet import COVERED_BY, Commitment, FleetCase, own_cost_column
from .case.laws import OLDEST, Floats, ReplacedOnFailure
from .case.plan import Starts, as_commitments, in_year, of_year
from .checker.scoring import ScoredPlan, limited_totals, score_plan, starts_of
from .checker.walk import Walk


def part_of_horizon(case: FleetCase, plan: ScoredPlan, years: Iterable[int]) -> tuple[FleetCase, ScoredPlan]:
    """The case and the plan for some consecutive years alone, with no outlook.

    The plan's work in earlier years is committed, and has no limits to keep. Those years stay in the yearly figures,
    and count for nothing in the cost and the risk, which are discounted to the first year asked for.
    """
    years = tuple(years)
    if not years or years != tuple(year for year in case.years if years[0] <= year <= years[-1]):
        raise InputError(
            say(
                "years: expected consecutive years of the budget, from {first} to {last}",
                first=case.years[0],
                last=case.years[-1],
            )
        )
    past, starts = case.years[: case.years.index(years[0])], starts_of(plan)
    case, own = with_years(case, (*past, *years)), with_years(case, years)
    spent, allowed = limited_totals(case, plan.years[: len(case.years)])[""]
    case = replace(
        with_budgets_for(case, np.where(np.isin(case.years, past), spent - allowed, 0)),
        resource_limits={name: {**dict.fromkeys(past, np.inf), **most} for name, most in own.resource_limits.items()},
        commitments=(*as_commitments(case, starts[:, : len(past)], np.arange(len(starts))), *own.commitments),
        limits=own.limits,
        outlook_years=0,
        past_years=len(past),
    )
    return case, replace(score_plan(case, starts[:, : len(case.years)]), warnings=plan.warnings)


def with_budgets_for(case: FleetCase, excess: Floats) -> FleetCase:
    """With the budgets raised just enough to pay for an excess by year; with carry-over, that up to each year."""
    over = np.maximum(excess, 0)
    extra = np.diff(np.maximum.accumulate(over), prepend=0) if case.carry_over else over
    return replace(
        case, budget={year: case.budget[year] + more for year, more in zip(case.years, extra.tolist(), strict=True)}
    )


def with_years(case: FleetCase, years: tuple[int, ...]) -> FleetCase:
    """A new year has the last one's budget and resources, and the limits and bars that hold in every year."""
    last, new = case.years[-1], [year for year in years if year > case.years[-1]]
    limits = (
        replace(limit, years=years if limit.years == case.years else tuple(sorted(set(limit.years) & set(years))))
        for limit in case.limits
    )
    barred = pd.Series([(each.asset, each.intervention) for each in case.commitments if each.rule == "never" and new])
    always = [pair for pair, count in barred.value_counts(sort=False).items() if count == len(case.years)]
    return replace(
        case,
        budget={year: case.budget[min(year, last)] for year in years},
        resource_limits={
            name: {year: by_year[min(year, last)] for year in years} for name, by_year in case.resource_limits.items()
        },
        commitments=(
            *(each for each in case.commitments if each.year in years),
            *(Commitment(asset, year, name, "never") for asset, name in always for year in new),  # type: ignore[misc]
        ),
        limits=tuple(limit for limit in limits if limit.years),
    )


def a_year_on(case: FleetCase, starts: Starts) -> tuple[FleetCase, list[str]]:
    """The case at the start of its second year, in money of that year and with one more year at the end; and what had
    to be assumed.

    Args:
        starts: A plan, whose first year is taken as done.
    """
    walk, year = Walk(replace(case, outlook_years=0), starts), case.years[0]
    if broken := [each.message for each in walk.violations if each.year == year]:
        lead = say("the plan's work {in_year} cannot be taken as done:", in_year=in_year(year))
        raise InputError([lead, *shorten(broken)])
    assets, notes = _assets_after(case, walk)
    later = with_years(case, (*case.years[1:], case.years[-1] + 1))
    budget = dict(later.budget)
    left = tidy(case.budget[year] - sum(batch.costs.sum() for batch in walk.batches if batch.year == 0))
    if case.carry_over and left:
        budget[year + 1] = max(tidy(budget[year + 1] + left), 0.0)
        notes.append(
            say(
                "the budget {of_next_year} has the {left} that the plan leaves {of_year}'s",
                of_next_year=of_year(year + 1),
                left=amount(left),
                of_year=of_year(year),
            )
        )
    rise = 1 + case.inflation
    for name in ("failure_cost", *map(own_cost_column, case.intervention_names)):
        if case.uses_column(name):
            assets[name] *= rise
    works = tuple(replace(work, cost=work.cost * rise, unit_cost=work.unit_cost * rise) for work in case.interventions)
    risks = {name: cost * rise for name, cost in case.risks.items()}
    return replace(later, assets=assets, interventions=works, budget=budget, risks=risks), notes


def _assets_after(case: FleetCase, walk: Walk) -> tuple[pd.DataFrame, list[str]]:
    """After the first year of a walk."""
    assets, notes = case.assets.copy(), []
    types, factor = assets["type"].to_numpy(object).copy(), case.asset_numbers("failure_factor", 1.0).copy()
    covered, cover = np.maximum(assets["covered_years"].to_numpy() - 1, 0), case.earlier_work.copy()
    for batch in (batch for batch in walk.batches if batch.year == 0):
        work, rows = batch.work, batch.rows
        types[rows] = work.becomes or types[rows]
        factor[rows] = 1.0 if work.age_after == 0 else factor[rows]
        covered[rows] = work.cover_years - 1
        is_safe_from_now_on = bool(work.yearly_probabilities) and not any(work.yearly_probabilities[1:])
        cover[rows] = -1 if is_safe_from_now_on else case.interventions.index(work)
    ages = np.minimum(walk.age[0].astype(int) + 1, OLDEST)
    assets["type"], assets["age"], assets["covered_years"] = types, ages, covered
    if case.uses_column("failure_factor"):
        assets["failure_factor"] = factor
    cover[covered == 0] = -1
    if (cover >= 0).any() or (case.earlier_work >= 0).any():
        assets[COVERED_BY] = np.array([*(work.label for work in case.interventions), ""], dtype=object)[cover]

    conditions = case.asset_numbers("condition", np.nan).copy()
    for index, law in enumerate(walk.laws):
        rows = np.flatnonzero(walk.law[0] == index)
        in_service = counted(int((~walk.retired[0, rows]).sum()), "asset", "assets")
        if not len(rows):
            continue
        if isinstance(law, Grades) and (state := walk.states[0][index]) is not None:
            conditions[rows] = np.array(law.grades)[law.matrix.argmax(axis=1)[state[0, rows]]]
            if (law.matrix.max(axis=1)[state[0, rows]] < 1).any():
                notes.append(
                    say(
                        "each graded asset has its likeliest grade ({assets}); put in the new ratings",
                        assets=in_service,
                    )
                )
        elif isinstance(law, Curve):  # a condition sets the age, so it is given only where it shows the right one
            by_age = np.arange(ages[rows].max() + 1)
            shown = [each if law.age_at(each) == age else np.nan for age, each in enumerate(law.condition(by_age))]
            conditions[rows] = np.array(shown)[ages[rows]]
        elif isinstance(law, ReplacedOnFailure):
            notes.append(
                say(
                    "no asset that is replaced on failure failed ({assets}); give those that did an age of 0",
                    assets=in_service,
                )
            )
        elif law in case.laws.values():
            notes.append(
                say(
                    "the columns that the law {law} reads are as they were ({assets})",
                    law=type(law).__name__,
                    assets=in_service,
                )
            )
    if case.uses_column("condition"):
        assets["condition"] = conditions
    return assets, notes
