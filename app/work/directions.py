"""What a case's `sources` and `columns` tables say of its assets, read and written for the page that matches them."""

from collections.abc import Collection

from ...instances.fleet.proposal import REGISTER
from ...instances.tables.directions import COLUMNS, SOURCES
from ...instances.tables.names import fold
from ...instances.tables.schema import Schema
from ...models import DraftCase
from ...reports.output.disk import content_hash
from .checking import check
from .rows import change_rows, rows_of
from .sheets import OpenSheet, sheets_of
from .workspace import CaseFolder

_Row = dict[str, str]


def version_of(scenario: CaseFolder) -> str:
    """It changes with any of the case's files, and is "" while there are none."""
    versions = "".join(sheet.version for sheet in sheets_of(scenario))
    return versions and content_hash(versions.encode())


def present_choices(scenario: CaseFolder, sheet: OpenSheet, offered: Collection[str]) -> tuple[dict[str, str], str]:
    """The header that feeds each of our columns now, and the filter.

    A case that can be read gets "" for the columns that it lacks, so that nothing new is proposed for it unasked.
    """
    reading = check(scenario).reading
    read = next((table for table in reading.tables if table.table == REGISTER.name), None) if reading else None
    if read and read.source != sheet.sheet.place:
        return {}, ""
    chosen = dict.fromkeys(offered, "") if read else {}
    in_use = {name: header for header, name in read.columns.items() if header not in read.unused} if read else {}
    chosen |= {name: header for name, header in in_use.items() if header in sheet.headers}
    chosen |= {row["column"]: row.get("from", "") for row in _of_the_assets(scenario, COLUMNS).values()}
    where = next((row.get("where", "") for row in _of_the_assets(scenario, SOURCES).values()), "")
    return {name: header for name, header in chosen.items() if name in offered}, where


def direct_assets(scenario: CaseFolder, sheet: OpenSheet, draft: DraftCase, offered: Collection[str]) -> None:
    """Write a draft's choices in place of the earlier ones. What the page does not offer, a default say, stays."""
    earlier = _of_the_assets(scenario, SOURCES)
    source = next(iter(earlier.values()), {}) | {"table": REGISTER.name, "file": sheet.file.name, "where": draft.where}
    source["sheet"] = sheet.sheet.name if sheet.is_in_a_workbook else ""
    change_rows(scenario, SOURCES, rows_of(scenario, SOURCES), earlier, [source])

    earlier = _of_the_assets(scenario, COLUMNS)
    by_column, rows = {row["column"]: row for row in earlier.values()}, {}
    for each in draft.columns:
        before = by_column.get(each.column, {})
        times = before.get("times", "") if before.get("from") == each.header else each.times or ""
        rows[each.column] = before | {
            "table": REGISTER.name,
            "column": each.column,
            "from": each.header,
            "times": times,
        }
    gone = [
        at for at, row in earlier.items() if row["column"] in rows or (row["column"] in offered and row.get("from"))
    ]
    change_rows(scenario, COLUMNS, rows_of(scenario, COLUMNS), gone, list(rows.values()))


def _of_the_assets(scenario: CaseFolder, schema: Schema) -> dict[int, _Row]:
    """The rows by number, with each `column` under our own name for it."""
    table, names = rows_of(scenario, schema), set(map(fold, REGISTER.spellings))
    rows = {at: row for at, row in (table.by_number() if table else {}).items() if fold(row["table"]) in names}
    for row in rows.values():
        if "column" in row and (column := REGISTER.column(row["column"])):
            row["column"] = column.name
    return rows
