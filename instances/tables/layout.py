"""Finding a table in a sheet: its header, its columns and the rows to keep."""

import csv
from dataclasses import replace
from typing import NamedTuple

from ...models.messages.errors import InputError
from ...models.messages.language import say, say_as
from ...models.messages.reading import LEFT_OUT, NOT_USED
from ...models.messages.wording import counted, listed
from .appearance import note_appearance
from .choices import ROW_NUMBER, Choices
from .files.grid import Grid, Row, cell_at
from .files.text import DELIMITERS
from .filters import FilterError, parse_filter, passing_rows
from .guesses import Guesses
from .header import Layout, Namer, Numbered, find_header, find_years_across, recognised
from .kinds import Number, Text, as_text
from .matching import name_columns, namer
from .names import fold, suggestion
from .notes import Notes
from .numbers import readings
from .rows import data_rows
from .schema import Column, Schema
from .sheets import Sheet
from .table import Cells, Table
from .units import parse_unit, unit_of


class Source(NamedTuple):
    """A table to read."""

    sheet: Sheet
    schema: Schema
    choices: Choices = Choices()


def find_table(source: Source, problems: list[str], notes: Notes, guesses: Guesses, decimal: str = "") -> Table:
    """The cells of each column, as written. Raises InputError when the sheet holds no such table.

    Args:
        decimal: The decimal mark for the filter, if the user gave one.
    """
    sheet, schema, choices = source
    named = namer(schema, choices)
    grid = sheet.grid(lambda row: recognised(row, named), None if choices.where else schema.most_rows)
    layout = locate_header(grid, schema, named)
    if layout is None:
        names = [rule.header for rule in choices.rules if rule.header] or schema.required_names or schema.known.values()
        problem = say(
            "{place}: no header row with the columns {names}", place=sheet.place, names=listed(dict.fromkeys(names))
        )
        if grid.rows:
            problem += say("; the first row is {cells}", cells=listed(map(as_text, grid.rows[min(grid.rows)]))[:200])
        raise InputError(problem)
    table = Table(schema.name, sheet.place, sheet.form, grid.delimiter, [], problems, choices=choices)
    table.header_row, table.across = layout.header_rows[0][0], layout.across
    name_columns(table, schema, layout.header, guesses)
    used = {
        cells.position: cells.column
        for cells in table.columns.values()
        if cells.position >= 0 and (cells.column.kind is not schema.others or cells.is_chosen)
    }
    if schema.takes_pasted_rows:
        layout = replace(layout, body=[(number, _unpasted(row)) for number, row in layout.body])
    body = data_rows(table, layout, grid, used, notes)
    if not body and schema.required:
        raise InputError(
            say("{place}: no rows under the header in row {header_row}", place=sheet.place, header_row=table.header_row)
        )
    body = _filtered(table, layout, body, choices.decimal or decimal, notes) if choices.where and body else body
    if len(body) > (schema.most_rows or len(body)):
        raise InputError(
            say("{place}: more than the limit of {limit:,} rows", place=sheet.place, limit=schema.most_rows)
        )
    _check_strays(table, layout, body, used, notes)
    _fill(table, body)
    for position, cell in enumerate(layout.header):  # an empty column holds nothing to miss
        if as_text(cell) in table.unused and all(cell_at(row, position) == "" for _, row in body):
            del table.unused[as_text(cell)]
    note_appearance(table, sheet, grid, layout, notes)
    if schema.keys and {"key", "value"} <= table.columns.keys():
        _turn_keys_into_columns(table, schema)
    return table


def locate_header(grid: Grid, schema: Schema, named: Namer) -> Layout | None:
    """The header as a row; or, if that lacks a required column and the table may run across, as a column."""
    layout = find_header(grid, named)
    names = {column.name for cell in (layout.header if layout else ()) if (column := named(cell))}
    if schema.may_run_across and not names.issuperset(schema.required_names):
        return find_years_across(grid, schema, named) or layout
    return layout


def _unpasted(row: Row) -> Row:
    is_pasted = isinstance(row[0], str) and "," in row[0] and row.count("") == len(row) - 1
    return [cell.strip() for cell in next(csv.reader([str(row[0]).strip("`")]))] if is_pasted else row


def _fill(table: Table, body: Numbered) -> None:
    table.rows = [number for number, _ in body]
    for cells in table.columns.values():
        at, cells.rows = cells.position, table.rows
        if at >= 0:
            cells.written = [row[at] if at < len(row) else "" for _, row in body]
        else:
            cells.written = [str(number) if cells.header == ROW_NUMBER else "" for number in table.rows]


def _filtered(table: Table, layout: Layout, body: Numbered, decimal: str, notes: Notes) -> Numbered:
    """The rows that pass the user's filter, which is on the sheet's own headers."""
    choices, theirs = table.choices, replace(table, columns={})
    try:
        wanted = {fold(comparison.column) for comparison in parse_filter(choices.where)}
        headers = {as_text(cell): at for at, cell in reversed(list(enumerate(layout.header))) if cell != ""}
        is_known = wanted <= set(map(fold, headers))
        for header, position in sorted(headers.items(), key=lambda item: item[1]):
            if fold(header) in wanted or not is_known:  # the rest are only for the message
                theirs.columns[header] = Cells(Column(header, Text()), header, position, [], [])
        _fill(theirs, body)
        for cells in theirs.columns.values():
            cells.values = [as_text(cell) or None for cell in cells.written]
        texts = {cell for cells in theirs.columns.values() for cell in cells.written if isinstance(cell, str)}
        marks = {next(iter(found)) for found in map(readings, texts) if len(found) == 1}
        theirs.decimal = decimal or (marks.pop() if len(marks) == 1 else "")
        mark = decimal or choices.where_decimal or theirs.decimal
        passing = passing_rows(choices.where, theirs, mark, lambda doubt: notes.add(NOT_USED, "", doubt))
    except FilterError as error:
        raise InputError(
            say(
                "{place}: found {found}, expected {expected}",
                place=choices.where_place,
                found=repr(choices.where),
                expected=error,
            )
        ) from None
    if not any(passing):
        raise InputError(
            say(
                "{place}: no row of {table} passes {where!r}",
                place=choices.where_place,
                table=table.place,
                where=choices.where,
            )
        )
    if left_out := passing.count(False):
        rows = counted(len(body), "row", "rows")
        clause = say(
            "{left_out:,} of {rows}, by the filter `{where}`", left_out=left_out, rows=rows, where=choices.where
        )
        notes.add(LEFT_OUT, table.place, clause)
    return [numbered for numbered, passes in zip(body, passing, strict=True) if passes]


def _check_strays(table: Table, layout: Layout, body: Numbered, used: dict[int, Column], notes: Notes) -> None:
    """Cells under no header. Past the last column of a text file they mean that a cell was split in two."""
    width = max(position for position, cell in enumerate(layout.header) if cell != "") + 1
    gaps = [position for position in range(width) if layout.header[position] == ""]
    last = max(used, default=0)
    strays: dict[int, str] = {}
    for number, row in body:
        for position in (*gaps, *range(width, len(row))) if gaps or len(row) > width else ():
            if cell_at(row, position) == "":
                continue
            # Had a cell been split before the last column that counts, that column's number would have moved right.
            is_harmless = (
                last + 1 < width
                and isinstance(used[last].kind, Number)
                and bool(readings(as_text(row[last])))
                and any(map(str.isalpha, as_text(row[last + 1])))
                and not readings(as_text(row[last + 1]))
            )
            if table.delimiter in DELIMITERS.values() and position >= width and not (is_harmless or table.across):
                table.problems.append(
                    say(
                        "{place}: found {found!r} beyond the last column; give it a header, "
                        "or put quotation marks round a cell that contains {delimiters}",
                        place=table.cell_place(number, position),
                        found=as_text(row[position])[:80],
                        delimiters=say(table.delimiter),
                    )
                )
                break
            strays.setdefault(position, table.cell_name(number, position))
    if strays:
        places = say_as("a cell", " and in ").join(list(strays.values())[:3])
        notes.add(NOT_USED, table.place, say("cells under no header, as in {places}", places=places))


def _turn_keys_into_columns(table: Table, schema: Schema) -> None:
    """A table of key and value becomes one row, with a column for each key. A key is read as a header is."""
    keys = Schema(schema.name, schema.keys)
    values = table.columns["value"]
    units = table.columns["unit"].written if "unit" in table else [""] * len(table)
    columns: dict[str, Cells] = {}
    for index, (key, unit) in enumerate(zip(table.columns["key"].written, units, strict=True)):
        column = keys.column(key)
        has_unit = (
            column
            and column.measure
            and (parse_unit(as_text(unit)) or "%" in as_text(unit))
            and not unit_of(as_text(key))
        )
        header = f"{as_text(key)} ({as_text(unit)})" if has_unit else key
        if column is None:
            names = listed((known.name for known in schema.keys), most=20)
            table.reject(index, "key", say("one of {names}", names=names) + suggestion(as_text(key), keys.known))
        elif column.name in columns:
            table.reject(index, "key", say("each key once (also in row {row})", row=columns[column.name].rows[0]))
        elif keys.column(header) is None:
            table.reject(index, "unit", say("a unit that has one meaning for {name}", name=column.name))
        else:
            one = replace(table, columns={}, choices=Choices())
            name_columns(one, keys, [header], Guesses())
            rows, written = [table.rows[index]], [values.written[index]]
            [cells] = one.columns.values()
            columns[column.name] = replace(cells, position=values.position, rows=rows, written=written, is_guess=False)
    table.columns, table.rows = columns, table.rows[:1] or [table.header_row]
