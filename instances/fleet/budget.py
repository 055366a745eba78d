"""The `budget` table: the years, and the limits on resources."""

import math
from collections.abc import Mapping
from itertools import pairwise

from ...models.messages.language import say
from ...models.messages.reading import ASSUMED
from ..tables.kinds import as_text
from ..tables.names import fold, suggestion
from ..tables.reader import Reader
from ..tables.table import Table


def budget_years(budget: Table, reader: Reader) -> dict[int, int]:
    """Each year in order, with its position in the table."""
    years = dict(sorted((int(year), index) for index, year in enumerate(budget["year"]) if year is not None))
    if None not in budget["year"]:
        for earlier, later in pairwise(years):
            if later != earlier + 1:
                budget.reject(years[later], "year", say("consecutive years: there is a gap after {year}", year=earlier))
    for year, index in list(years.items())[:1]:
        if (written := as_text(budget.columns["year"].written[index])) != str(year):
            reader.notes.add(ASSUMED, budget.place, say("{text!r} is the year {year}", text=written, year=year))
    return years


def resource_limits(
    budget: Table, works: Table, years: Mapping[int, int], limits: Table, reader: Reader
) -> dict[str, dict[int, float]]:
    used, limited = works.family("uses_"), budget.family("limit_")
    for resource in limited if works else ():
        if resource not in used:
            hint = suggestion(resource, {fold(name): f"limit_{name}" for name in used})
            reader.problems.append(
                say(
                    "{place}, row {row}: column 'limit_{resource}' limits nothing, since {interventions} has no "
                    "column 'uses_{resource}'{hint}",
                    place=budget.place,
                    row=budget.header_row,
                    resource=resource,
                    interventions=works.place,
                    hint=hint,
                )
            )
    for resource in used if budget else ():
        if resource not in limited and not any(fold(name or "").endswith(fold(resource)) for name in limits["measure"]):
            reader.warn(
                say(
                    "{place}: no column 'limit_{resource}', so the use of {resource} has no limit",
                    place=budget.place,
                    resource=resource,
                )
            )
    columns = {resource: budget[f"limit_{resource}"] for resource in sorted(used)}
    return {
        resource: {year: math.inf if most[index] is None else most[index] for year, index in years.items()}
        for resource, most in columns.items()
    }
