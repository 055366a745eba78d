"""A fleet case from its tables: the checks that span columns and tables."""

import math
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from ...models.fleet.case import ASSET_COLUMNS, Commitment, FleetCase, Intervention
from ...models.messages.wording import listed
from ..bundled import locate
from ..tables.lookup import AssetIds, Names, one_spelling
from ..tables.names import fold, suggestion
from ..tables.reader import Reader
from ..tables.sources import PathLike, case_tables
from ..tables.table import Table
from .lives import with_fitted_lives
from .schemas import MOST_ASSETS, MOST_INTERVENTIONS, MOST_YEARS, NO_START_WORDS, SCHEMAS


def read_fleet(source: PathLike | Mapping[str, pd.DataFrame], *, decimal: str | None = None) -> FleetCase:
    """Read a folder of tables, one workbook, a bundled case by name, or DataFrames by table name.

    `decimal` is "point" or "comma", for when the numbers do not show which. Raises InputError with
    every problem found.
    """
    reader = Reader(decimal)
    place = source if isinstance(source, Mapping) else locate(source, "plan")
    tables = {table.name: table for table in reader.read(case_tables(place, SCHEMAS, reader))}
    for name, most in (("assets", MOST_ASSETS), ("budget", MOST_YEARS), ("interventions", MOST_INTERVENTIONS)):
        if len(tables.get(name, ())) > most:
            reader.problems.append(f"{tables.pop(name).place}: more than the limit of {most:,} rows")
    # A table that could not be read is already a problem. The rest is still checked, to report all at once.
    missing = Table("", "", "", "", [], [])
    assets, works, risks, budget, given, promises, failures = (tables.get(schema.name, missing) for schema in SCHEMAS)
    settings = {name: given[name][0] for name in given.columns if given[name][0] is not None}

    columns = _asset_columns(assets, risks, settings, reader)
    interventions = _interventions(works, columns["type"] if assets else None, reader)
    interventions, fitted_lives = with_fitted_lives(interventions, works, failures, reader)
    years = _years(budget)
    limits = _resource_limits(budget, works, years, reader)
    commitments = _commitments(promises, assets, works, list(years))
    reading = reader.finish()
    return FleetCase(
        name=place.resolve().stem if isinstance(place, Path) else "fleet",
        assets=pd.DataFrame(columns).astype({"age": int, "covered_years": int}),
        interventions=interventions,
        budget={year: budget["budget"][index] for year, index in years.items()},
        resource_limits=limits,
        commitments=commitments,
        risks=dict(zip(risks["name"], risks["cost"], strict=True)),
        fitted_lives=fitted_lives,
        reading=reading,
        **{name: value for name, value in settings.items() if name not in ASSET_COLUMNS},
    )


def _asset_columns(assets: Table, risks: Table, settings: Mapping[str, Any], reader: Reader) -> dict[str, list[Any]]:
    unpriced = [index for index in range(len(assets)) if not assets.is_filled(index, "failure_cost")]
    if unpriced and not risks and not any("risks" in problem for problem in reader.problems):
        reader.problems.append(
            f"{assets.where(unpriced[0], 'failure_cost')}: this asset has no failure_cost of its own, and the case "
            "has no risks table (riscos) with rows of name and cost to give it one"
        )
    defaults = {
        "type": "",
        "service_life": settings.get("service_life", math.inf),
        "failure_cost": math.fsum(cost or 0 for cost in risks["cost"]),
        "covered_years": 0,
        "untreated_probability": settings.get("untreated_probability", 1.0),
    }
    columns = {}
    for name in dict.fromkeys((*ASSET_COLUMNS, *assets.columns)):
        default = defaults.get(name, "")
        columns[name] = [default if value is None else value for value in assets[name]]
    columns["type"] = one_spelling(columns["type"])
    return columns


def _interventions(works: Table, asset_types: list[str] | None, reader: Reader) -> tuple[Intervention, ...]:
    types = Names(asset_types or (), "a type from the assets table")
    interventions: list[Intervention] = []
    rows: dict[str, dict[str, int]] = {}
    for index, name in enumerate(one_spelling(works["name"])):
        asset_type = (types.find(works, index, "type") if asset_types else None) or works["type"][index] or ""
        name = name or ""
        if works.is_filled(index, "failure_probability") == works.is_filled(index, "life"):
            column = "life" if "life" in works else "failure_probability"
            works.reject(index, column, "either a failure_probability or a life for each intervention, not both")
        if fold(name) in NO_START_WORDS:
            works.reject(index, "name", "another name, since plans use this word for a year without new work")
        same_name = rows.setdefault(name, {})
        if clash := [row for other, row in same_name.items() if name and (asset_type in ("", other) or not other)]:
            works.reject(index, "name", f"each name once for a type of asset (also in row {clash[0]})")
        same_name[asset_type] = works.rows[index]
        uses = {resource: works[f"uses_{resource}"][index] or 0.0 for resource in sorted(works.family("uses_"))}
        values = {column: works[column][index] for column in ("cost", "duration_months", "failure_probability", "life")}
        interventions.append(Intervention(name=name, type=asset_type, uses=uses, **values))
    served = {work.type for work in interventions}
    if (
        works
        and "" not in served
        and (idle := [name for name in dict.fromkeys(asset_types or ()) if name not in served])
    ):
        reader.warn(f"{works.place}: no intervention applies to assets of type {listed(map(repr, idle))}")
    return tuple(interventions)


def _years(budget: Table) -> dict[int, int]:
    """Each year in order, with its position in the table."""
    years = dict(sorted((int(year), index) for index, year in enumerate(budget["year"]) if year is not None))
    if None not in budget["year"]:
        for earlier, later in pairwise(years):
            if later != earlier + 1:
                budget.reject(years[later], "year", f"consecutive years: there is a gap after {earlier}")
    return years


def _resource_limits(
    budget: Table, works: Table, years: Mapping[int, int], reader: Reader
) -> dict[str, dict[int, float]]:
    used, limited = works.family("uses_"), budget.family("limit_")
    for resource in limited if works else ():
        if resource not in used:
            hint = suggestion(resource, {fold(name): f"limit_{name}" for name in used})
            reader.problems.append(
                f"{budget.place}, row {budget.header_row}: column 'limit_{resource}' limits nothing, "
                f"since {works.place} has no column 'uses_{resource}'{hint}"
            )
    for resource in used if budget else ():
        if resource not in limited:
            reader.warn(f"{budget.place}: no column 'limit_{resource}', so the use of {resource} has no limit")
    columns = {resource: budget[f"limit_{resource}"] for resource in sorted(used)}
    return {
        resource: {year: math.inf if limits[index] is None else limits[index] for year, index in years.items()}
        for resource, limits in columns.items()
    }


def _commitments(table: Table, assets: Table, works: Table, years: list[int]) -> tuple[Commitment, ...]:
    """A `never` with a blank year or intervention stands for all of them."""
    if not table:
        return ()
    ids = AssetIds(assets["id"], "an id from the assets table")
    every_name = list(dict.fromkeys(filter(None, one_spelling(works["name"]))))
    names = Names(every_name, "a name from the interventions table")
    for column in ("year", "intervention"):
        if column not in table:
            table.problems.append(f"{table.place}, row {table.header_row}: no column '{column}'")
    commitments = []
    for index, (year, rule) in enumerate(zip(table["year"], table["rule"], strict=True)):
        asset = ids.find(table, index, "asset") if "id" in assets else None
        name = names.find(table, index, "intervention") if "name" in works else None
        if year is not None and years and not years[0] <= year <= years[-1]:
            table.reject(index, "year", f"a year of the budget, {years[0]} to {years[-1]}")
        for column in ("year", "intervention"):
            if rule == "must" and column in table and not table.is_filled(index, column):
                table.reject(index, column, "a value, since the rule is must")
        commitments += [
            Commitment(asset or "", each_year, each_name, rule)
            for each_year in (years if year is None else [int(year)])
            for each_name in ([name] if name else every_name)
        ]
    return tuple(dict.fromkeys(commitments))
