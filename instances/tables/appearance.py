"""Notes on where a sheet shows the planner something other than what its cells hold."""

from ...models.messages.language import say, say_count
from ...models.messages.reading import ASSUMED, UNITS
from ...models.messages.wording import listed
from .files.grid import Grid, InThousands, cell_at
from .header import Layout
from .kinds import Number, as_text
from .notes import Notes, quoted
from .sheets import WORKBOOK, Sheet
from .table import Cells, Table
from .units import parse_unit, scale_in


def note_appearance(table: Table, sheet: Sheet, grid: Grid, layout: Layout, notes: Notes) -> None:
    read = {cells.position: cells for cells in table.columns.values() if cells.header not in table.unused}
    if sheet.is_hidden:
        clause = say("{place} is the {table} table, though it is hidden", place=table.place, table=table.name)
        notes.add(ASSUMED, "", clause)
    _note_hidden(table, grid, read, notes)
    if not table.across:
        _note_merged(table, grid, read, notes)
    for cells in read.values():
        is_unscaled = cells.column.measure and isinstance(kind := cells.column.kind, Number) and kind.times == 1
        if is_unscaled and (found := _unit_elsewhere(cells, sheet, layout)):
            unit, times = found
            how = table.choices.how_to_map(table.name, cells.column.name, cells.header, times)
            clause = say("{unit} is not applied to '{header}'", unit=unit, header=cells.header)
            notes.add(UNITS, table.place, clause + say(" (if it should be, {how})", how=how))


def _note_hidden(table: Table, grid: Grid, read: dict[int, Cells], notes: Notes) -> None:
    rows, columns = grid.hidden_rows, grid.hidden_columns
    if table.across:
        rows = {position + 1 for position in grid.hidden_columns}
        columns = {at for at, number in enumerate(table.across) if number in grid.hidden_rows}
    if rows and (hidden := [table.row_name(number) for number in table.rows if number in rows]):
        clause = say_count(
            "{count:,} hidden or filtered row ({rows}) read like the rest",
            "{count:,} hidden or filtered rows ({rows}) read like the rest",
            len(hidden),
            rows=listed(hidden, most=3),
        )
        notes.add(ASSUMED, table.place, clause)
    if hidden := [cells.header for position, cells in read.items() if position in columns]:
        notes.add(ASSUMED, table.place, say("the hidden column {names} is read", names=quoted(hidden)))


def _note_merged(table: Table, grid: Grid, read: dict[int, Cells], notes: Notes) -> None:
    kept = set(table.rows) if grid.merges else set()
    merges = [merge for merge in grid.merges if merge.top in kept and cell_at(grid.rows[merge.top], merge.left) != ""]
    tall = {merge.left for merge in merges if merge.bottom > merge.top}
    if headers := [cells.header for position, cells in read.items() if position in tall]:
        notes.add(
            ASSUMED,
            table.place,
            say("a merged cell under {headers} holds in full for each of its rows", headers=quoted(headers)),
        )
    if wide := [merge for merge in merges if any(merge.left < position <= merge.right for position in read)]:
        places = listed(table.cell_name(merge.top, merge.left) for merge in wide[:2])
        notes.add(
            ASSUMED,
            table.place,
            say("a cell merged across holds only for its first column, as in {places}", places=places),
        )


def _unit_elsewhere(cells: Cells, sheet: Sheet, layout: Layout) -> tuple[str, str] | None:
    """A unit for a column in a title, above its header or in its cells' format; and what it would multiply by."""
    measure = cells.column.measure
    assert measure is not None
    above = [row for _, row in layout.titles + layout.header_rows[:-1]]
    for row in above[-1:] if not layout.across else ():
        unit = parse_unit(text := as_text(cell_at(row, cells.position)).strip("()[]"))
        if unit and (factor := measure.factor(unit)) and factor != 1:
            return repr(text), str(factor)
    if measure.dimension:
        return None
    if sheet.form == WORKBOOK and InThousands in set(map(type, cells.written)):
        return say("the unit in the cells' format"), "1000"
    titles = [sheet.name, *(as_text(cell) for row in above for cell in row)]
    return next(((repr(title[:80]), times) for title in titles if (times := scale_in(title))), None)
