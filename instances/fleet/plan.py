"""A plan that the planner already has."""

import re
from collections.abc import Container, Mapping
from dataclasses import replace

import pandas as pd

from ...models.fleet.case import FleetCase
from ...models.fleet.plan import NO_START, no_starts
from ...models.fleet.scoring import ScoredPlan, score_plan
from ...models.messages.escaping import unescape_cell
from ...models.messages.wording import counted, listed
from ..tables.choices import given_choices
from ..tables.kinds import Text, Year
from ..tables.lookup import AssetIds, Names
from ..tables.names import fold
from ..tables.reader import Reader
from ..tables.schema import Column, Schema
from ..tables.shelf import PathLike
from ..tables.sources import one_table, open_table
from ..tables.table import Table
from .schemas import ASSET_NAMES, NO_START_WORDS, USUAL_IDS


def read_plan(
    case: FleetCase,
    source: PathLike | pd.DataFrame,
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    where: str | None = None,
) -> ScoredPlan:
    """Read a plan (`asset`, then a column for each year), score it and check it against the case's rules.

    Blank cells, missing assets and missing years count as no start.

    Args:
        columns: Their header for any of our columns, such as {"asset": "Tag"}.
        where: A filter, on their headers, for the rows to keep.
    """
    asset_column = Column("asset", Text(), f"id, {ASSET_NAMES}", required=True, usual=USUAL_IDS)
    schema = Schema("plan", (asset_column, *map(_year_column, case.years)), aliases="plano")
    reader = Reader()
    starts = no_starts(case)
    found = one_table(open_table(source, schema.name), schema, reader, sheet, given_choices(columns, where))
    for table in reader.read([found]):
        span = f"the budget's years, {case.years[0]} to {case.years[-1]}"
        for header in table.ignored:
            if re.fullmatch(r"(?:year|ano)?[0-9]+", fold(header)) or Year().of(header) is not None:
                reader.problems.append(f"{table.place}, row {table.header_row}: column '{header}' is outside {span}")
        absent = [year for year in case.years if str(year) not in table]
        if len(absent) == len(case.years):
            reader.problems.append(f"{table.place}, row {table.header_row}: no column for any of {span}")
        elif absent:
            reader.warn(f"{table.place}: no column for year {listed(absent)}, so nothing starts then")

        escaped = bool(table.delimiter)
        rows = _rows(table, case, escaped)
        if unlisted := len(case.assets) - len(rows):
            reader.warn(f"{table.place}: nothing starts on the {counted(unlisted, 'asset')} not listed")

        codes = {name: code for code, name in enumerate(case.intervention_names)}
        names = Names([*codes, *NO_START_WORDS], "an intervention, covered, none, retired or a blank")
        for t, year in enumerate(case.years):
            cells = table[str(year)]
            for row, index in rows.items():
                if cells[index] not in (None, "-"):
                    name = names.find(table, index, str(year), _unescaped(cells[index], codes, escaped))
                    starts[row, t] = codes.get(name or "", NO_START)
    warnings = reader.finish().warnings
    return replace(score_plan(case, starts), warnings=warnings)


def _year_column(year: int) -> Column:
    short, following = f"{year % 100:02}", f"{(year + 1) % 100:02}"
    fiscal = (str(year), short, f"{year}/{following}", f"{year}/{year + 1}", f"{short}/{following}")
    spellings = [*(f"FY{each}" for each in fiscal), *fiscal[2:4]] if year >= 1000 else []
    return Column(str(year), Text(), ", ".join([f"year {year}", f"ano {year}", *spellings]))


def _rows(table: Table, case: FleetCase, escaped: bool) -> dict[int, int]:
    """For each asset that the plan lists, its position in the case and in the plan. A row with a count lists many."""
    position = {asset: row for row, asset in enumerate(case.assets["id"].tolist())}
    known = AssetIds([*position, *case.members], "an id from the case's assets")
    rows: dict[int, int] = {}
    for index, typed in enumerate(table["asset"]):
        name = known.find(table, index, "asset", _unescaped(typed, position, escaped))
        for asset in () if name is None else case.members.get(name, (name,)):
            if (first := rows.setdefault(position[asset], index)) != index:
                table.reject(index, "asset", f"no duplicates (also in row {table.rows[first]})")
    return rows


def _unescaped(typed: str | None, known: Container[str], escaped: bool) -> str | None:
    """Our CSV files put an apostrophe before text that a spreadsheet would take for a formula."""
    return typed if typed is None or (typed in known and not escaped) else unescape_cell(typed)
