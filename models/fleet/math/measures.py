"""The totals of a fleet: what a start of work, a year in some state or a change of plan adds to each.

A total is a sum over the assets, for each year. To add one, write the function that says what one asset adds, and
name it in `totals`. The rules in linking.py can then use it. Years count from 0, and no amount may be below 0.

The checker's copies are in checker/scoring.py and, for the limits table, checker/limit_use.py.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ..case.fleet import FleetCase
from ..case.intervention import Intervention
from ..case.laws import Columns, Flags, Floats, Indices
from ..case.limits import Limit, StateFilter
from . import asset

ByYear = Mapping[int, Floats | float]
"""For each year in which something counts: one amount for every asset, or an array with one for each."""

PerStart = Callable[[FleetCase, Intervention, int], ByYear]


class AssetYear(NamedTuple):
    """One year of each class of assets, after that year's work."""

    state: asset.AssetState
    failures: Floats  # expected, for an exposure of 1
    price_level: float  # money of this year for 1 of the first
    assets: Columns


@dataclass(frozen=True, eq=False)
class Total:
    """What one asset adds to a total. The three ways of adding may be combined.

    Attributes:
        per_start: From the case, some work and the year in which it starts, to what that adds.
        per_year: From an asset's year, to what that adds.
        weight: By asset, what all its amounts are multiplied by. Default: 1.
        in_the_outlook: The years of the outlook count too. They are discounted, and summed as one more period.
        per_change: What an asset adds, once, if its schedule differs from the baseline's and changes are limited.
        part_of: By asset, the part of the fleet in whose total it counts, from 0; or -1 for none. Default: one part.
    """

    per_start: PerStart | None = None
    per_year: Callable[[AssetYear], Floats] | None = None
    weight: Floats | None = None
    in_the_outlook: bool = False
    per_change: Floats | float = 0.0
    part_of: Indices | None = None

    @property
    def quantity(self) -> Hashable:
        """Equal for totals that count the same of each year, so that an arc holds those numbers once."""
        return self.per_year, self.in_the_outlook


def totals(case: FleetCase) -> dict[Hashable, Total]:
    """Every total of a case, by the name under which linking.py asks for it."""
    return {
        "spend": Total(per_start=spend),
        "risk": Total(per_year=risk, weight=consequence(case), in_the_outlook=True),
        "changes": Total(per_change=1.0),  # the assets that differ from the baseline; it stands in the first year
        **{("use", name): Total(per_start=partial(resource_use, name)) for name in case.resource_limits},
        **{("limit", limit.number): measure_of(case, limit) for limit in case.limits},
    }


# What a start of work adds


def spend(case: FleetCase, work: Intervention, year: int) -> ByYear:
    """Work is paid for in the year that it starts, in money of that year."""
    return {year: asset.cost(case, work, year)}


def resource_use(resource: str, case: FleetCase, work: Intervention, year: int) -> ByYear:
    """Work uses a resource in the year that it starts, in the unit of that resource's limit."""
    return {year: work.uses.get(resource, 0.0)}


def starts(case: FleetCase, work: Intervention, year: int) -> ByYear:
    """Each job counts once, in the year that it starts."""
    return {year: 1.0}


def of_one_work(per_start: PerStart, name: str, case: FleetCase, work: Intervention, year: int) -> ByYear:
    """What `per_start` gives for the work of one name, and nothing for other work. A blank name is any work."""
    return per_start(case, work, year) if name in ("", work.name) else {}


# What a year adds, for an asset that weighs 1


def failures(year: AssetYear) -> Floats:
    """The expected number of failures. An asset's weight is its exposure."""
    return year.failures


def risk(year: AssetYear) -> Floats:
    """The expected cost of failures, in money of their year. An asset's weight is its `consequence`."""
    return year.price_level * year.failures


def consequence(case: FleetCase) -> Floats:
    """By asset: failure cost × exposure, in money of the first year."""
    return case.assets["failure_cost"].to_numpy(float) * case.asset_numbers("exposure", 1.0)


@dataclass(frozen=True)
class InState:
    """The probability that an asset is in service, and passes a filter on its age and condition."""

    filter: StateFilter

    def __call__(self, year: AssetYear) -> Floats:
        chance = self.filter.chance(year.state.law, year.state.law_state, year.state.age)
        return np.where(asset.is_retired(year.state.age, year.assets), 0.0, chance)


# Totals of some of the assets


def measure_of(case: FleetCase, limit: Limit) -> Total:
    """What a row of the limits table bounds, with a part for each value of its `for_each`."""
    part_of = np.full(len(case.assets), -1)
    part_of[limit.rows] = limit.part_of
    if limit.is_of_work:
        use = partial(resource_use, limit.measure.removeprefix("uses_"))
        per_start = {"spend": spend, "starts": starts}.get(limit.measure, use)
        return Total(per_start=partial(of_one_work, per_start, limit.intervention), part_of=part_of)
    if limit.measure == "risk":
        return Total(per_year=risk, weight=consequence(case), in_the_outlook=True, part_of=part_of)
    if limit.measure == "failures":
        return Total(per_year=failures, weight=case.asset_numbers("exposure", 1.0), part_of=part_of)
    size = case.asset_numbers("size", 1.0) if limit.measure == "size" else None
    return Total(per_year=InState(limit.state), weight=size, part_of=part_of)


def starts_on(is_picked: Flags, intervention: str) -> Total:
    """The starts of one intervention, or of any if its name is blank, on the assets that are picked."""
    return Total(per_start=partial(of_one_work, starts, intervention), part_of=np.where(is_picked, 0, -1))
