"""Finding a table in a sheet: its header, its rows, and what is not data."""

import math
import re

from xlsxwriter.utility import xl_col_to_name

from ...models.messages.errors import InputError
from ...models.messages.wording import listed
from .kinds import Number, as_text
from .names import closest, fold, snake, suggestion
from .schema import Column, Schema
from .sheets import TITLE_ROWS, Sheet
from .table import Cells, Table

_TOTAL = r"(?:grand_|sub_?)?(?:total|totals|totais|soma|sum|somatorio)(?:_geral)?"
_IS_TOTAL = re.compile(_TOTAL)
_HAS_TOTAL = re.compile(rf"(?:^|_){_TOTAL}(?:_|$)")
_MAYBE_TOTAL = re.compile(r"tota|s[ou]m", re.IGNORECASE)

Numbered = list[tuple[int, list[object]]]


def find_table(sheet: Sheet, schema: Schema, problems: list[str], warnings: list[str]) -> Table:
    """The raw cells of each column. Raises InputError when the sheet holds no such table."""
    rows, delimiter = sheet.split(schema.recognised)
    filled = [(number, row) for number, row in enumerate(rows, 1) if row.count("") < len(row)]
    scores = [schema.recognised(row) for _, row in filled[:TITLE_ROWS]]
    if not any(scores):
        names = [column.name for column in schema.columns if column.required] or list(schema.known.values())
        found = f"; the first row is {listed(map(as_text, filled[0][1]))[:200]}" if filled else ""
        raise InputError(f"{sheet.place}: no header row with the columns {listed(dict.fromkeys(names))}{found}")
    start = scores.index(max(scores))
    (header_row, header), body = filled[start], filled[start + 1 :]
    table = Table(schema.name, sheet.place, sheet.form, delimiter, [], problems, header_row=header_row)
    columns = _name_columns(table, schema, header, warnings)
    body = _without_totals(table, columns, [(n, row) for n, row in body if row != header], warnings)
    if not body and schema.required:
        raise InputError(f"{sheet.place}: no rows under the header in row {header_row}")
    _check_strays(table, header, body, warnings)
    table.rows = [number for number, _ in body]
    for position, column in columns.items():
        written = [row[position] if position < len(row) else "" for _, row in body]
        table.columns[column.name] = Cells(column, as_text(header[position]), position, table.rows, written)
    if schema.keys and {"key", "value"} <= table.columns.keys():
        _turn_keys_into_columns(table, schema)
    return table


def _name_columns(table: Table, schema: Schema, header: list[object], warnings: list[str]) -> dict[int, Column]:
    named = {position: schema.column(cell) for position, cell in enumerate(header) if cell != ""}
    where = f"{table.place}, row {table.header_row}"
    # "id" beside "asset", or "time" beside "hours": the column's own name wins over another spelling.
    exact = {column.name for at, column in named.items() if column and fold(as_text(header[at])) == fold(column.name)}
    present = {column.name for column in named.values() if column}
    absent = {spelling: name for spelling, name in schema.known.items() if name not in present}
    columns: dict[int, Column] = {}
    seen: dict[str, str] = {}
    resembled: set[str] = set()
    for position, column in named.items():
        text = as_text(header[position])
        if column and present.intersection(column.gives_way_to):
            column = None
        elif column and column.name in exact and fold(text) != fold(column.name) and column.aliases:
            warnings.append(f"{where}: column '{text}' is not read as '{column.name}', which the table also has")
            column = None
        elif column is None and (likely := closest(text, absent) or _begins_like(text, absent)):
            warnings.append(f"{where}: column '{text}' is not read as '{likely}'; rename it if that was meant")
            resembled.add(likely)
        if column is None and schema.others is not None:
            column = Column(snake(text) or text, schema.others)
        if column is None:
            table.ignored.append(text)
        elif column.name in seen:
            table.problems.append(f"{where}: columns '{seen[column.name]}' and '{text}' both mean '{column.name}'")
        else:
            columns[position], seen[column.name] = column, text
    for column in schema.columns:
        if column.name not in seen and (column.required or (column.refuses_lookalikes and column.name in resembled)):
            found = listed((as_text(header[position]) for position in named), most=12)
            table.problems.append(f"{where}: no column '{column.name}' among {found}")
    return columns


def _begins_like(text: str, absent: dict[str, str]) -> str | None:
    """The column that a header names before a note in brackets, as in 'failure cost (thousands)'."""
    return absent.get(fold(re.split(r"[(\[]", text)[0]))


def _without_totals(table: Table, columns: dict[int, Column], body: Numbered, warnings: list[str]) -> Numbered:
    """Leave out rows labelled as totals, and speak up about a last row that only looks like one."""
    kept: Numbered = []
    for index, (number, row) in enumerate(body):
        first = next(cell for cell in row if cell != "")
        label = snake(first) if isinstance(first, str) and _MAYBE_TOTAL.search(first) else ""
        is_last = index == len(body) - 1
        adds_up = is_last and _adds_up(columns, row, kept)
        hinted = is_last and bool(_HAS_TOTAL.search(label))
        if kept and (_IS_TOTAL.fullmatch(label) or (adds_up and hinted)):
            warnings.append(f"{table.place}, row {number}: left out as a totals row ('{first}')")
            continue
        if kept and (hinted or (adds_up and len(kept) > 1)):
            warnings.append(f"{table.place}, row {number}: read as data, but looks like a totals row")
        kept.append((number, row))
    return kept


def _adds_up(columns: dict[int, Column], row: list[object], above: Numbered) -> bool:
    """Whether every number in a row is the sum of its column, under either decimal mark."""
    filled = {at: column.kind for at, column in columns.items() if at < len(row) and row[at] != ""}
    kinds = {at: kind for at, kind in filled.items() if isinstance(kind, Number)}

    def is_sum(position: int, mark: str) -> bool:
        def value(cells: list[object]) -> float:
            found = kinds[position].readings(cells[position]) if position < len(cells) else {}
            number = found.get(mark, found.get(""))
            return number if isinstance(number, float) else 0.0

        total, running = value(row), 0.0
        for _, cells in above:
            running += value(cells)
            if running > total * 1.001:
                return False
        return 0 < total < math.inf and math.isclose(running, total, rel_tol=1e-6)

    return bool(kinds) and any(all(is_sum(position, mark) for position in kinds) for mark in ".,")


def _check_strays(table: Table, header: list[object], body: Numbered, warnings: list[str]) -> None:
    """Cells under no header. Past the last column of a text file they mean that a cell was split in two."""
    width = max(position for position, cell in enumerate(header) if cell != "") + 1
    gaps = [position for position in range(width) if header[position] == ""]
    warned: set[int] = set()
    for number, row in body:
        for position in (*gaps, *range(width, len(row))) if gaps or len(row) > width else ():
            if position >= len(row) or row[position] == "" or position in warned:
                continue
            where = f"{table.place}, row {number}, column {xl_col_to_name(position)}"
            if table.delimiter and position >= width:
                table.problems.append(
                    f"{where}: found {as_text(row[position])[:80]!r} beyond the last column; "
                    f"give it a header, or put quotation marks round a cell that contains {table.delimiter}"
                )
                break
            warned.add(position)
            warnings.append(f"{where}: this column has no header, so it is not read")


def _turn_keys_into_columns(table: Table, schema: Schema) -> None:
    """A table of key and value becomes one row, with a column for each key."""
    keys = Schema(schema.name, schema.keys)
    values = table.columns["value"]
    columns: dict[str, Cells] = {}
    for index, key in enumerate(table.columns["key"].written):
        column = keys.column(key)
        if column is None:
            names = listed(known.name for known in schema.keys)
            table.reject(index, "key", f"one of {names}{suggestion(as_text(key), keys.known)}")
        elif column.name in columns:
            table.reject(index, "key", f"each key once (also in row {columns[column.name].rows[0]})")
        else:
            rows, written = [table.rows[index]], [values.written[index]]
            columns[column.name] = Cells(column, as_text(key), values.position, rows, written)
    table.columns, table.rows = columns, table.rows[:1] or [table.header_row]
