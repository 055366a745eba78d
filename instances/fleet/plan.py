"""A plan that the planner already has."""

import re
from collections.abc import Container, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...models.fleet.case.baseline import Baseline
from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.plan import NO_START, Starts, no_starts
from ...models.fleet.checker.scoring import ScoredPlan, score_plan
from ...models.messages.escaping import unescape_cell
from ...models.messages.language import in_its_cases_language, say, say_count
from ...models.messages.wording import listed
from ..tables.choices import Choices, given_choices
from ..tables.kinds import Text, Year
from ..tables.lookup import AssetIds, Names
from ..tables.names import fold
from ..tables.reader import Reader
from ..tables.schema import Column, Schema
from ..tables.shelf import PathLike
from ..tables.sources import one_table, open_table
from ..tables.table import Table
from .schemas import ASSET_NAMES, NO_START_WORDS, USUAL_IDS


@in_its_cases_language
def read_plan(
    case: FleetCase,
    source: PathLike | pd.DataFrame,
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    where: str | None = None,
    other_years: bool = False,
) -> ScoredPlan:
    """Read a plan (`asset`, then a column for each year), score it and check it against the case's rules.

    Blank cells, missing assets and missing years count as no start.

    Args:
        columns: Their header for any of our columns, such as {"asset": "Tag"}.
        where: A filter, on their headers, for the rows to keep.
        other_years: Leave out the plan's years that the budget does not have, which are otherwise an error.
    """
    reader, starts = Reader(), no_starts(case)
    for table in _plan_tables(case, source, reader, sheet, given_choices(columns, where), other_years):
        if absent := [year for year in case.years if str(year) not in table]:
            reader.warn(
                say(
                    "{place}: no column for year {years}, so nothing starts then",
                    place=table.place,
                    years=listed(absent),
                )
            )
        rows = _rows(table, case)
        if unlisted := len(case.assets) - len(rows):
            reader.warn(
                say_count(
                    "{place}: nothing starts on the {count:,} asset not listed",
                    "{place}: nothing starts on the {count:,} assets not listed",
                    unlisted,
                    place=table.place,
                )
            )
        starts = _starts(table, case, rows)
    warnings = reader.finish().warnings
    return replace(score_plan(case, starts), warnings=warnings)


@in_its_cases_language
def read_baseline(case: FleetCase, source: PathLike | pd.DataFrame, *, sheet: str | None = None) -> Baseline:
    """Read an earlier plan to plan against. It may have past years and former assets, and may lack new ones."""
    reader, starts, rows, years = Reader(), no_starts(case), {}, ()
    for table in _plan_tables(case, source, reader, sheet, given_choices(None, None), other_years=True):
        years = tuple(year for year in case.years if str(year) in table)
        if gaps := [year for year in case.years if str(year) not in table and year < max(years)]:
            reader.problems.append(
                say(
                    "{place}, row {row}: no column for year {years}; a baseline needs each of the budget's years "
                    "up to its own last",
                    place=table.place,
                    row=table.header_row,
                    years=listed(gaps),
                )
            )
        former: list[str] = []
        rows = _rows(table, case, former)
        if not rows:
            reader.problems.append(
                say("{place}: none of its assets ({ids}) is in the case", place=table.place, ids=listed(former, most=3))
            )
        if former:
            reader.warn(
                say("{place}: left out, as the case no longer has them: {ids}", place=table.place, ids=listed(former))
            )
        if new := len(case.assets) - len(rows):
            reader.warn(
                say_count(
                    "{place}: any work on the {count:,} asset not listed is new, and no change",
                    "{place}: any work on the {count:,} assets not listed is new, and no change",
                    new,
                    place=table.place,
                )
            )
        starts = _starts(table, case, rows)
    is_listed, ids = np.isin(np.arange(len(starts)), list(rows)), tuple(case.assets["id"].tolist())
    return Baseline(years, starts[:, : len(years)], is_listed, ids, case.intervention_names, reader.finish().warnings)


def _plan_tables(
    case: FleetCase,
    source: PathLike | pd.DataFrame,
    reader: Reader,
    sheet: str | None,
    choices: Choices,
    other_years: bool,
) -> Iterator[Table]:
    """The plan's table, unless it cannot be read or has none of the budget's years."""
    asset_column = Column("asset", Text(), f"id, {ASSET_NAMES}", required=True, usual=USUAL_IDS)
    schema = Schema("plan", (asset_column, *map(_year_column, case.years)), aliases="plano")
    for table in reader.read([one_table(open_table(source, schema.name), schema, reader, sheet, choices)]):
        span = say("{first} to {last}", first=case.years[0], last=case.years[-1])
        place = say("{place}, row {row}", place=table.place, row=table.header_row)
        others = [h for h in table.ignored if re.fullmatch(r"(?:year|ano)?[0-9]+", fold(h)) or Year().of(h) is not None]
        if not other_years:
            reader.problems += [
                say(
                    "{place}: column '{header}' is outside the budget's years, {span}",
                    place=place,
                    header=header,
                    span=span,
                )
                for header in others
            ]
        elif others:
            reader.warn(
                say(
                    "{place}: left out, as they are outside the budget's years, {span}: the columns {columns}",
                    place=table.place,
                    span=span,
                    columns=listed(others),
                )
            )
            table.unused = {header: note for header, note in table.unused.items() if header not in others}
        if any(str(year) in table for year in case.years):
            yield table
        else:
            reader.problems.append(
                say("{place}: no column for any of the budget's years, {span}", place=place, span=span)
            )


def _starts(table: Table, case: FleetCase, rows: Mapping[int, int]) -> Starts:
    starts, codes = no_starts(case), {name: code for code, name in enumerate(case.intervention_names)}
    names = Names([*codes, *NO_START_WORDS], say("an intervention, covered, none, retired or a blank"))
    for t, year in enumerate(case.years):
        cells = table[str(year)]
        for row, index in rows.items():
            if cells[index] not in (None, "-"):
                name = names.find(table, index, str(year), _unescaped(cells[index], codes, bool(table.delimiter)))
                starts[row, t] = codes.get(name or "", NO_START)
    return starts


def _year_column(year: int) -> Column:
    short, following = f"{year % 100:02}", f"{(year + 1) % 100:02}"
    fiscal = (str(year), short, f"{year}/{following}", f"{year}/{year + 1}", f"{short}/{following}")
    spellings = [*(f"FY{each}" for each in fiscal), *fiscal[2:4]] if year >= 1000 else []
    return Column(str(year), Text(), ", ".join([f"year {year}", f"ano {year}", *spellings]))


def _rows(table: Table, case: FleetCase, former: list[str] | None = None) -> dict[int, int]:
    """For each asset that the plan lists, its position in the case and in the plan. A row with a count lists many.

    Args:
        former: Gets the ids that the case does not have. Without it, they are errors.
    """
    position = {asset: row for row, asset in enumerate(case.assets["id"].tolist())}
    known = AssetIds([*position, *case.members], say("an id from the case's assets"))
    rows: dict[int, int] = {}
    for index, typed in enumerate(table["asset"]):
        typed = _unescaped(typed, position, bool(table.delimiter))
        if former is not None and typed and known.get(typed) is None and not known.is_ambiguous(typed):
            former.append(typed)
            continue
        name = known.find(table, index, "asset", typed)
        for asset in () if name is None else case.members.get(name, (name,)):
            if (first := rows.setdefault(position[asset], index)) != index:
                table.reject(index, "asset", say("no duplicates (also in row {row})", row=table.rows[first]))
    return rows


def _unescaped(typed: str | None, known: Container[str], escaped: bool) -> str | None:
    """Our CSV files put an apostrophe before text that a spreadsheet would take for a formula."""
    return typed if typed is None or (typed in known and not escaped) else unescape_cell(typed)
