"""A case's small tables by our names for their columns: making one, and adding and removing its rows."""

import itertools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from ...instances.tables.directions import COLUMNS, SOURCES
from ...instances.tables.files.grid import Grid, cell_at
from ...instances.tables.kinds import as_text
from ...instances.tables.names import fold
from ...instances.tables.schema import Schema
from ...instances.tables.sheets import MOST_ROWS
from ...models.messages.errors import InputError
from ...models.messages.language import say
from ...models.messages.reading import Reading
from .cells import users_mark
from .sheets import TABLES, OpenSheet, Place, add_sheet, save, sheets_in, sheets_of
from .spelling import text_bytes
from .workspace import CaseFolder, write_whole


@dataclass(frozen=True)
class Rows:
    sheet: OpenSheet
    header_row: int
    positions: Mapping[str, int]  # of our columns

    def by_number(self) -> dict[int, dict[str, str]]:
        return {
            number: {name: as_text(cell_at(row, position)) for name, position in self.positions.items()}
            for number, row in self.sheet.grid.rows.items()
            if number > self.header_row
        }


def rows_of(scenario: CaseFolder, schema: Schema, reading: Reading | None = None) -> Rows | None:
    """A table as the reader found it, if it did; or else by its name and headers. None if the case lacks it."""
    read = next((table for table in (reading.tables if reading else ()) if table.table == schema.name), None)
    sheets = sheets_of(scenario)
    found = [each for each in sheets if (each.sheet.place == read.source if read else each.schema is schema)]
    for sheet in found:
        for number, row in sheet.grid.rows.items():
            as_read = read.columns if read else {}
            columns = [schema.column(as_read.get(as_text(cell), cell)) for cell in row]
            positions = {column.name: position for position, column in enumerate(columns) if column}
            if positions.keys() >= set(schema.required_names):
                return Rows(sheet, number, positions)
    if found:
        raise InputError(say("{place}: its header must be mended first", place=found[0].sheet.place))
    return None


def change_rows(
    scenario: CaseFolder,
    schema: Schema,
    table: Rows | None,
    remove: Collection[int] = (),
    add: Sequence[Mapping[str, object]] = (),
) -> None:
    """Clear some rows, by number, and add others there or at the end. A table or column that is lacking is made."""
    names = list(dict.fromkeys(name for row in add for name in row))
    if table is None:
        return new_table(scenario, schema, [names, *([row.get(name, "") for name in names] for row in add)])
    grid, positions = table.sheet.grid, dict(table.positions)
    changes: dict[Place, object] = {(at, n): "" for at in remove for n in range(len(grid.rows.get(at, ())))}
    lacking = [name for name in names if name not in positions]
    for position, name in enumerate(lacking, max(map(len, grid.rows.values()))):
        positions[name], changes[table.header_row, position] = position, name
    free = itertools.chain(sorted(remove), itertools.count(max(grid.rows) + 1))
    for row, number in zip(add, free, strict=False):
        changes |= {(number, positions[name]): value for name, value in row.items()}
    save(scenario, table.sheet, changes)
    return None


def new_table(scenario: CaseFolder, schema: Schema, rows: Sequence[Sequence[object]]) -> None:
    """A CSV file; or a sheet, if the case is one workbook, which a file beside it would turn into a mere table."""
    grid = Grid(MOST_ROWS, rows={number: list(row) for number, row in enumerate(rows, 1)})
    directing = {fold(name) for each in (SOURCES, COLUMNS) for name in each.spellings}
    named = {fold(name) for each in TABLES for name in each.spellings}
    others = [file for file in scenario.files() if fold(file.stem) not in directing]
    is_one_workbook = len(others) == 1 and len(sheets_in(others[0])) > 1
    is_named_as_a_table = is_one_workbook and fold(others[0].stem) in named  # and would be one, beside any other file
    if is_one_workbook and (is_named_as_a_table or fold(schema.name) not in directing):
        add_sheet(scenario, others[0], schema.name, grid)
    elif scenario.part(f"{schema.name}.csv").exists() and scenario.part(f"{schema.name}.csv").stat().st_size:
        raise InputError(say("{place}: its header must be mended first", place=f"{schema.name}.csv"))
    else:
        write_whole(scenario.part(f"{schema.name}.csv"), text_bytes(grid, ";" if users_mark() == "," else ","))
