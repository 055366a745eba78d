"""One year of one asset: when work may start, what it costs, what it changes, and what the year risks.

These rules stand here, from where compilation.py turns them into arcs, and once more in the checker (walk.py).
Each works on all the classes of a network at once, so its arrays have an entry for each class. Years count from 0.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..case.conditions import Curve
from ..case.fleet import COVERED_BY, FleetCase, own_cost_column
from ..case.intervention import Intervention
from ..case.laws import Ages, Columns, Flags, Floats, Law, State
from ..case.limits import Limit, StateFilter


def class_columns(case: FleetCase) -> dict[str, np.ndarray]:
    """The asset columns that the rules read, beside each work's filter."""
    names = ("covered_years", *case.law_columns, "age", "service_life")
    factor = case.asset_numbers("failure_factor", 1.0)
    earlier = {COVERED_BY: case.earlier_work} if (case.earlier_work >= 0).any() else {}
    return {name: case.assets[name].to_numpy() for name in names} | {"failure_factor": factor} | earlier


@dataclass(frozen=True, eq=False)
class AssetState:
    """Where the assets stand at the start of a year."""

    type: str
    law: Law
    age: Ages  # as if they had never failed
    failure_factor: Floats
    state: State


def first_state(case: FleetCase, asset_type: str, assets: Columns) -> AssetState:
    law = case.law_of(asset_type)
    return AssetState(asset_type, law, assets["age"], assets["failure_factor"], law.first_state(assets))


def base_cost(case: FleetCase, work: Intervention) -> Floats:
    """For every asset of the case, in money of the first year: its own cost, or else cost + unit_cost × size."""
    own = case.asset_numbers(own_cost_column(work.name), np.nan)
    return np.where(np.isnan(own), work.cost + work.unit_cost * case.asset_numbers("size", 1.0), own)


def is_retired(age: Ages, assets: Columns) -> Flags:
    """For the whole of a year that starts at this age: age + 1 > service life."""
    return age + 1 > assets["service_life"]


def is_covered_by_earlier_work(year: int, assets: Columns) -> Flags:
    return year < assets["covered_years"]


def may_start(
    work: Intervention, year: int, cover_end: int, before: AssetState, after: AssetState, assets: Columns
) -> Flags:
    """Whether work for the present type may start, apart from its filter.

    Args:
        cover_end: The first year after its cover, or after the budget years if that is sooner.
        before: The standing just before the work.
        after: The standing just after it.
    """
    allowed = ~is_covered_by_earlier_work(year, assets)
    if work.min_age is not None:
        allowed &= before.age >= work.min_age
    if work.max_age is not None:
        allowed &= before.age <= work.max_age
    if work.min_condition is not None:
        allowed &= before.law.condition(before.state) >= work.min_condition
    if work.max_condition is not None:
        allowed &= before.law.condition(before.state) <= work.max_condition
    if work.age_after is None:  # only a new age brings a retired asset back
        allowed &= ~is_retired(before.age, assets)
    age_in_last_covered_year = after.age + (cover_end - 1 - year)
    return allowed & ~is_retired(age_in_last_covered_year, assets)


def after_work(case: FleetCase, work: Intervention, before: AssetState, assets: Columns) -> AssetState:
    """Work changes the age, the type and the state at once. A renewal also ends the asset's own failure factor."""
    asset_type = work.becomes or before.type
    law = case.law_of(asset_type)
    if work.condition_after is not None and isinstance(law, Curve):
        age = np.full_like(before.age, law.age_at(work.condition_after))
    elif work.age_after is not None:
        age = np.full_like(before.age, work.age_after)
    else:
        age = np.maximum(before.age - (work.years_gained or 0), 0)
    now = {**assets, "age": age}
    if "condition" in law.columns:
        is_set = work.condition_after is not None
        now["condition"] = np.full(len(age), work.condition_after) if is_set else before.law.condition(before.state)
    factor = np.ones_like(before.failure_factor) if work.age_after == 0 else before.failure_factor
    state = law.after_work(before.state, work, now) if law == before.law else law.first_state(now)
    return AssetState(asset_type, law, age, factor, state)


def expected_failures(case: FleetCase, year: int, standing: AssetState, cover: float | None, assets: Columns) -> Floats:
    """In one year, for an exposure of 1. Retirement comes first, then earlier work, then the cover, then the law.

    Args:
        cover: This year's failure probability under a cover that has its own, else None.
    """
    failures = standing.law.failures(standing.state) * standing.failure_factor if cover is None else cover
    failures = np.where(
        is_covered_by_earlier_work(year, assets), under_earlier_work(case, year, failures, assets), failures
    )
    when_retired = assets["untreated_probability"] if case.charge_retired else 0.0
    return np.where(is_retired(standing.age, assets), when_retired, failures)


def under_earlier_work(case: FleetCase, year: int, by_law: Floats | float, assets: Columns) -> Floats | float:
    """No failures, unless the work is named. Then it has those of that year of its cover, or else the law's."""
    failures: Floats | float = 0.0
    for index, work in enumerate(case.interventions if COVERED_BY in assets else ()):
        year_of_cover = year + work.cover_years - assets["covered_years"]
        own = np.take(work.yearly_probabilities, year_of_cover, mode="clip") if work.yearly_probabilities else by_law
        failures = np.where(assets[COVERED_BY] == index, own, failures)
    return failures


def chance_of_passing(state: StateFilter, standing: AssetState, assets: Columns) -> Floats:
    """That an asset is in service, and passes a limit's filter on its age and condition."""
    return np.where(is_retired(standing.age, assets), 0.0, state.chance(standing.law, standing.state, standing.age))


def limit_weights(case: FleetCase, limit: Limit) -> Floats:
    """For every asset of the case, what multiplies its arcs' numbers in a measure that is not one of work."""
    if limit.measure in ("assets", "size"):
        return case.asset_numbers("size", 1.0) if limit.measure == "size" else np.ones(len(case.assets))
    exposure = case.asset_numbers("exposure", 1.0)
    return exposure * case.assets["failure_cost"].to_numpy(float) if limit.measure == "risk" else exposure


def counted_work(limit: Limit, work: Intervention, cost: Floats | float) -> Floats | float:
    """What one start adds to a measure of work, when it costs this much in money of its year."""
    if not limit.counts(work.name):
        return 0.0
    if limit.measure in ("spend", "starts"):
        return cost if limit.measure == "spend" else 1.0
    return work.uses[limit.measure.removeprefix("uses_")]


def a_year_later(standing: AssetState) -> AssetState:
    """An asset gets older, under cover or not."""
    return replace(standing, age=standing.age + 1, state=standing.law.next_state(standing.state))
