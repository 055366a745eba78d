"""One year of one asset: when work may start, what it costs, what it changes, and how often the asset fails.

Years count from 0, and each function works on many assets at once. A function that takes `assets` is given one entry
for each class of alike assets, with the columns that `class_columns` lists. The others give one entry for each row of
`case.assets`, and may read any column.

The checker's copy of these rules is checker/walk.py.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..case.conditions import Curve
from ..case.fleet import COVERED_BY, FleetCase, own_cost_column, price_levels
from ..case.intervention import Intervention
from ..case.laws import Ages, Columns, Flags, Floats, Law, State


def class_columns(case: FleetCase) -> dict[str, np.ndarray]:
    """The columns that the rules may read from `assets`. Assets that agree in all of them form a class."""
    names = ("covered_years", *case.law_columns, "age", "service_life")
    factor = case.asset_numbers("failure_factor", 1.0)
    earlier = {COVERED_BY: case.earlier_work} if (case.earlier_work >= 0).any() else {}
    return {name: case.assets[name].to_numpy() for name in names} | {"failure_factor": factor} | earlier


@dataclass(frozen=True, eq=False)
class AssetState:
    """All that the future of an asset depends on, at the start of a year.

    Attributes:
        law: How its present type deteriorates.
        works: The work that its present type can get.
        age: In whole years, as if it had never failed.
        failure_factor: Its own multiple of the failures that the law gives.
        law_state: What the law remembers, such as the probability of each grade.
    """

    law: Law
    works: tuple[Intervention, ...]
    age: Ages
    failure_factor: Floats
    law_state: State


def first_state(case: FleetCase, asset_type: str, assets: Columns) -> AssetState:
    """The state of the assets of a type at the start of the first year."""
    law, works = case.law_of(asset_type), tuple(case.interventions_for(asset_type).values())
    return AssetState(law, works, assets["age"], assets["failure_factor"], law.first_state(assets))


# What work costs


def cost(case: FleetCase, work: Intervention, year: int) -> Floats:
    """The asset's own cost for the work, or else cost + unit_cost × size.

    Returns:
        By asset, in money of the year in which the work starts.
    """
    own = case.asset_numbers(own_cost_column(work.name), np.nan)
    usual = work.cost + work.unit_cost * case.asset_numbers("size", 1.0)
    return np.where(np.isnan(own), usual, own) * price_levels(case)[year]


# When work may start


def is_eligible(case: FleetCase, work: Intervention, year: int) -> Flags:
    """Whether an asset may start some work in a year, whatever its state: it must pass the work's `only_if`.

    A rule on an asset's own data, or on what the work costs, belongs here.

    Returns:
        By asset.
    """
    return case.passes_only_if[work.only_if]


def may_start(
    work: Intervention, year: int, cover_end: int, before: AssetState, after: AssetState, assets: Columns
) -> Flags:
    """Whether the state of an asset allows some work.

    Args:
        cover_end: The first year after the work's cover, or after the budget years if that is sooner.
        before: The state just before the work.
        after: The state just after it.
    """
    allowed = ~is_covered_by_earlier_work(year, assets)
    if work.min_age is not None:
        allowed &= before.age >= work.min_age
    if work.max_age is not None:
        allowed &= before.age <= work.max_age
    if work.min_condition is not None:
        allowed &= before.law.condition(before.law_state) >= work.min_condition
    if work.max_condition is not None:
        allowed &= before.law.condition(before.law_state) <= work.max_condition
    if work.age_after is None:  # only a new age brings a retired asset back
        allowed &= ~is_retired(before.age, assets)
    age_in_last_covered_year = after.age + (cover_end - 1 - year)
    return allowed & ~is_retired(age_in_last_covered_year, assets)


def is_retired(age: Ages, assets: Columns) -> Flags:
    """Whether an asset is out of service in a year that starts at this age: age + 1 > service life."""
    return age + 1 > assets["service_life"]


def is_covered_by_earlier_work(year: int, assets: Columns) -> Flags:
    """Whether work from before the first year still covers an asset."""
    return year < assets["covered_years"]


# What follows


def after_work(case: FleetCase, work: Intervention, before: AssetState, assets: Columns) -> AssetState:
    """Work changes the age, the type and the condition at once. A renewal also ends the asset's own failure factor."""
    law, works = before.law, before.works
    if work.becomes:
        law, works = case.law_of(work.becomes), tuple(case.interventions_for(work.becomes).values())
    if work.condition_after is not None and isinstance(law, Curve):
        age = np.full_like(before.age, law.age_at(work.condition_after))
    elif work.age_after is not None:
        age = np.full_like(before.age, work.age_after)
    else:
        age = np.maximum(before.age - (work.years_gained or 0), 0)
    now = {**assets, "age": age}
    if "condition" in law.columns:
        is_set = work.condition_after is not None
        now["condition"] = np.full(len(age), work.condition_after) if is_set else before.law.condition(before.law_state)
    factor = np.ones_like(before.failure_factor) if work.age_after == 0 else before.failure_factor
    law_state = law.after_work(before.law_state, work, now) if law == before.law else law.first_state(now)
    return AssetState(law, works, age, factor, law_state)


def a_year_later(state: AssetState) -> AssetState:
    """An asset gets older, under cover or not."""
    return replace(state, age=state.age + 1, law_state=state.law.next_state(state.law_state))


def expected_failures(case: FleetCase, year: int, state: AssetState, cover: float | None, assets: Columns) -> Floats:
    """The failures in one year, for an exposure of 1.

    Retirement comes first, then earlier work, then the cover of the plan's own work, and then the law.

    Args:
        state: After that year's work.
        cover: This year's failure probability under a cover that has its own, else None.
    """
    failures = state.law.failures(state.law_state) * state.failure_factor if cover is None else cover
    is_covered = is_covered_by_earlier_work(year, assets)
    failures = np.where(is_covered, under_earlier_work(case, year, failures, assets), failures)
    when_retired = assets["untreated_probability"] if case.charge_retired else 0.0
    return np.where(is_retired(state.age, assets), when_retired, failures)


def under_earlier_work(case: FleetCase, year: int, by_law: Floats | float, assets: Columns) -> Floats | float:
    """No failures, unless the work is named. Then it has those of that year of its cover, or else the law's."""
    failures: Floats | float = 0.0
    for index, work in enumerate(case.interventions if COVERED_BY in assets else ()):
        year_of_cover = year + work.cover_years - assets["covered_years"]
        own = np.take(work.yearly_probabilities, year_of_cover, mode="clip") if work.yearly_probabilities else by_law
        failures = np.where(assets[COVERED_BY] == index, own, failures)
    return failures
