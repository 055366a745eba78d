"""A plan that the planner already has."""

import re
from collections.abc import Container
from dataclasses import replace

import pandas as pd

from ...models.fleet.case import FleetCase
from ...models.fleet.plan import NO_START, no_starts
from ...models.fleet.scoring import ScoredPlan, score_plan
from ...models.messages.escaping import unescape_cell
from ...models.messages.wording import counted, listed
from ..tables.kinds import Text
from ..tables.lookup import AssetIds, Names
from ..tables.names import fold
from ..tables.reader import Reader
from ..tables.schema import Column, Schema
from ..tables.sources import PathLike, one_table
from ..tables.table import Table
from .schemas import ASSET_NAMES, NO_START_WORDS


def read_plan(case: FleetCase, source: PathLike | pd.DataFrame, *, sheet: str | None = None) -> ScoredPlan:
    """Read a plan (`asset`, then a column for each year), score it and check it against the case's rules.

    Blank cells, missing assets and missing years count as no start.
    """
    year_columns = [Column(str(year), Text(), f"year {year}, ano {year}") for year in case.years]
    asset_column = Column("asset", Text(), f"id, {ASSET_NAMES}", required=True)
    schema = Schema("plan", (asset_column, *year_columns), aliases="plano")
    reader = Reader()
    starts = no_starts(case)
    for table in reader.read([(one_table(source, schema, sheet), schema)]):
        span = f"the budget's years, {case.years[0]} to {case.years[-1]}"
        for header in table.ignored:
            if re.fullmatch(r"(?:year|ano)?[0-9]+", fold(header)):
                reader.problems.append(f"{table.place}, row {table.header_row}: column '{header}' is outside {span}")
        absent = [year for year in case.years if str(year) not in table]
        if len(absent) == len(case.years):
            reader.problems.append(f"{table.place}, row {table.header_row}: no column for any of {span}")
        elif absent:
            reader.warn(f"{table.place}: no column for year {listed(absent)}, so nothing starts then")

        escaped = bool(table.delimiter)
        rows = _rows(table, case.assets["id"].tolist(), escaped)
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


def _rows(table: Table, ids: list[str], escaped: bool) -> dict[int, int]:
    """For each asset that the plan lists, its position in the case and in the plan."""
    position = {asset: row for row, asset in enumerate(ids)}
    known = AssetIds(ids, "an id from the case's assets")
    rows: dict[int, int] = {}
    for index, typed in enumerate(table["asset"]):
        asset = known.find(table, index, "asset", _unescaped(typed, position, escaped))
        if asset is not None and (first := rows.setdefault(position[asset], index)) != index:
            table.reject(index, "asset", f"no duplicates (also in row {table.rows[first]})")
    return rows


def _unescaped(typed: str | None, known: Container[str], escaped: bool) -> str | None:
    """Our CSV files put an apostrophe before text that a spreadsheet would take for a formula."""
    return typed if typed is None or (typed in known and not escaped) else unescape_cell(typed)
