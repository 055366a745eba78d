"""A fleet case from its tables: the checks that span columns and tables."""

import logging
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from ...models.fleet.case import ASSET_COLUMNS, Commitment, FleetCase
from ...models.messages.wording import listed
from ..bundled import locate
from ..tables.filters import CellNumbers
from ..tables.kinds import Number
from ..tables.lookup import AssetIds, Names, one_spelling
from ..tables.names import fold, suggestion
from ..tables.reader import Reader
from ..tables.sources import PathLike, case_tables
from ..tables.table import Table
from .interventions import check_against_assets, read_interventions
from .lives import with_fitted_lives
from .optional import note_unused_columns, settle_options
from .schemas import MOST_ASSETS, MOST_INTERVENTIONS, MOST_YEARS, SCHEMAS
from .types import DEFAULTS, check_types, read_types, type_defaults

log = logging.getLogger(__name__)


def read_fleet(source: PathLike | Mapping[str, pd.DataFrame], *, decimal: str | None = None) -> FleetCase:
    """Read a folder of tables, one workbook, a bundled case by name, or DataFrames by table name.

    `decimal` is "point" or "comma", for when the numbers do not show which. Raises InputError with
    every problem found.
    """
    reader = Reader(decimal)
    place = source if isinstance(source, Mapping) else locate(source, "plan")
    sources, unused = settle_options(case_tables(place, SCHEMAS, reader), reader)
    tables = {table.name: table for table in reader.read(sources)}
    for name, most in (("assets", MOST_ASSETS), ("budget", MOST_YEARS), ("interventions", MOST_INTERVENTIONS)):
        if len(tables.get(name, ())) > most:
            reader.problems.append(f"{tables.pop(name).place}: more than the limit of {most:,} rows")
    # A table that could not be read is already a problem. The rest is still checked, to report all at once.
    missing = Table("", "", "", "", [], [])
    assets, kinds, works, risks, budget, given, promises, failures = (
        tables.get(each.name, missing) for each in SCHEMAS
    )
    settings = {name: given[name][0] for name in given.columns if given[name][0] is not None}
    settings["outlook_years"] = int(settings.get("outlook_years", 0))

    note_unused_columns(assets, unused, reader)
    for table in (kinds, works):
        if table.ignored:
            reader.warn(f"{table.place}, row {table.header_row}: not read: column {listed(map(repr, table.ignored))}")
    asset_types = one_spelling([name or "" for name in assets["type"]])
    if kinds and "type" not in kinds and len(kinds) > 1:
        reader.problems.append(f"{kinds.place}, row {kinds.header_row}: no column 'type'")
    types = read_types(kinds, asset_types)
    by_type = {name: type_defaults(kinds, types, asset_types, name) for name in DEFAULTS if name in kinds}
    columns = _asset_columns(assets, by_type, risks, settings, reader) | {"type": asset_types}
    interventions = read_interventions(works, assets, asset_types, [kind.name for kind in types], reader)
    interventions, fitted_lives = with_fitted_lives(interventions, works, failures, reader)
    years = _years(budget)
    limits = _resource_limits(budget, works, years, reader)
    commitments = _commitments(promises, assets, works, list(years))
    reader.finish()  # the remaining checks need a whole case
    case = FleetCase(
        name=place.resolve().stem if isinstance(place, Path) else "fleet",
        assets=pd.DataFrame(columns).astype({"age": int, "covered_years": int}),
        interventions=interventions,
        budget={year: budget["budget"][index] for year, index in years.items()},
        resource_limits=limits,
        commitments=commitments,
        risks=dict(zip(risks["name"], risks["cost"], strict=True)),
        fitted_lives=fitted_lives,
        types=types,
        read_number=CellNumbers(assets, _common_mark(tables.values())),
        **{name: value for name, value in settings.items() if name not in ASSET_COLUMNS},
    )
    check_types(case, kinds, works, reader)
    check_against_assets(case, works, assets, reader)
    if any(work.age_after is not None for work in interventions) and not case.outlook_years:
        reader.warn(
            "the case renews assets but has no outlook_years, so a renewal earns nothing after the last budget year "
            "and will seldom be planned; set outlook_years in settings, to 30 say"
        )
    log.info("read %s: %d assets, %d years", case.name, len(case.assets), len(case.years))
    return replace(case, reading=reader.finish())


def _common_mark(tables: Iterable[Table]) -> str:
    """The decimal mark of all the tables that show one, or "" if they differ."""
    marks = {table.decimal for table in tables} - {""}
    return marks.pop() if len(marks) == 1 else ""


def _asset_columns(
    assets: Table, by_type: Mapping[str, list[Any]], risks: Table, settings: Mapping[str, Any], reader: Reader
) -> dict[str, list[Any]]:
    """Each column, with its blanks filled in: from `by_type` where that has a value, and else from the case."""
    typical_costs = by_type.get("failure_cost") or [None] * len(assets)
    unpriced = [
        at for at, cost in enumerate(typical_costs) if cost is None and not assets.is_filled(at, "failure_cost")
    ]
    if unpriced and not risks and not any("risks" in problem for problem in reader.problems):
        reader.problems.append(
            f"{assets.where(unpriced[0], 'failure_cost')}: this asset has no failure_cost of its own, and the case "
            "has no risks table (riscos) with rows of name and cost, or failure_cost for its type, to give it one"
        )
    defaults = {
        "service_life": settings.get("service_life", math.inf),
        "failure_cost": math.fsum(cost or 0 for cost in risks["cost"]),
        "covered_years": 0,
        "untreated_probability": settings.get("untreated_probability", 1.0),
    }
    for name, cells in assets.columns.items():
        if isinstance(cells.column.kind, Number):  # of the optional ones, a factor is 1 and an own cost is not there
            defaults.setdefault(name, math.nan if name.startswith("cost_") else 1.0)
    columns = {}
    for name in dict.fromkeys((*ASSET_COLUMNS, *assets.columns)):
        values, default = assets[name], defaults.get(name, "")
        if name in by_type:
            values = [typical if own is None else own for own, typical in zip(values, by_type[name], strict=True)]
        columns[name] = [default if value is None else value for value in values]
    return columns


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
