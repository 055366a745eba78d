"""The checker's count of what a plan uses of each limit, from its walk through the years."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ...messages.language import say
from ...rounding import tidy
from ..case.fleet import FleetCase, price_levels
from ..case.laws import Floats
from ..case.limits import OF_STATE, Limit
from ..case.plan import in_year
from .walk import Violation, Walk

USE_COLUMNS = ("limit", "measure", "part", "year", "value", "min", "max", "whole")


def uses_of_limits(case: FleetCase, walk: Walk) -> tuple[Floats, ...]:
    """For each limit, its measure as parts by years."""
    spend, work = np.zeros((len(case.years), len(case.assets))), np.full((len(case.years), len(case.assets)), -1)
    for batch in walk.batches:
        spend[batch.year, batch.rows], work[batch.year, batch.rows] = batch.costs, case.interventions.index(batch.work)
    failure_cost, size = case.assets["failure_cost"].to_numpy(float), case.asset_numbers("size", 1.0)

    def by_asset(limit: Limit, t: int) -> Floats:
        rows = limit.rows
        if limit.measure in OF_STATE:
            return walk.chance(limit.state, t, rows) * (size[rows] if limit.measure == "size" else 1.0)
        if limit.measure == "failures":
            return walk.failures[t, rows]
        if limit.measure == "risk":
            return walk.failures[t, rows] * failure_cost[rows] * price_levels(case)[t]
        resource = limit.measure.removeprefix("uses_")
        each = [
            limit.counts(w.name) * (1.0 if resource == limit.measure else w.uses[resource]) for w in case.interventions
        ]
        return np.array([*each, 0.0])[work[t, rows]] * (spend[t, rows] if limit.measure == "spend" else 1.0)

    return tuple(
        np.array([np.bincount(limit.part_of, by_asset(limit, year - case.years[0])) for year in limit.years], float).T
        for limit in case.limits
    )


def broken_limits(case: FleetCase, uses: Sequence[Floats], tolerance: float) -> Iterator[Violation]:
    """`tolerance` is relative to a side, or to all the assets or size that the limit selects."""
    for limit, use in zip(case.limits, uses, strict=True):
        for name, side in limit.sides.items():
            excess = (use - side[:, None]) * (1 if name == "max" else -1)
            for part, at in np.argwhere(excess > tolerance * np.maximum(side, limit.whole)[:, None]).tolist():
                year = limit.years[at]
                message = say(
                    "{subject} is {figure} {in_year}; limit {limit} is {wanted}",
                    subject=limit.subject(part),
                    figure=limit.figure(use[part, at], part),
                    in_year=in_year(year),
                    limit=limit.number,
                    wanted=limit.wanted(name, part),
                )
                yield Violation("limit", message, year, None, tidy(excess[part, at]))


def use_table(case: FleetCase, uses: Sequence[Floats]) -> pd.DataFrame:
    """A row for each limit, part and year."""
    tables = []
    for limit, use in zip(case.limits, uses, strict=True):
        part, at = (index.ravel() for index in np.indices(use.shape))
        sides = (np.where(np.isfinite(side), side, np.nan)[part] for side in (limit.least, limit.most))
        whole = limit.whole[part] if limit.measure in OF_STATE else np.nan
        values = (np.array(limit.parts)[part], np.array(limit.years)[at], list(map(tidy, use.ravel())), *sides, whole)
        tables.append(pd.DataFrame(dict(zip(USE_COLUMNS, (limit.number, limit.measure, *values), strict=True))))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=list(USE_COLUMNS))
