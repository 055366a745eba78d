"""The rows under a header that are not data: headers again, headings, footnotes and totals."""

import re

from ...models.messages.language import say
from ...models.messages.reading import ASSUMED, LEFT_OUT
from ...models.messages.wording import counted, listed
from .files.grid import Grid, Row, first_filled
from .header import Layout, Numbered
from .kinds import as_text
from .notes import Notes
from .table import Table
from .totals import Columns, find_totals

_FOOTNOTE = re.compile(
    r"\*+ ?\w|\(?[0-9.,]+ (?:rows?|records?|linhas?|registros?)\b"
    r"|(?:fonte|source|notas?|notes?|obs|observa\w+|legenda)\b.{0,2}:"
    r"|(?:p[áa]gina|page) [0-9]|(?:gerado|emitido|impresso|exportado|generated|printed|exported) (?:em|on|at|por|by)\b",
    re.IGNORECASE,
)
_SAMPLE = 50  # rows that show what the cells of a column are like


def data_rows(table: Table, layout: Layout, grid: Grid, columns: Columns, notes: Notes) -> Numbered:
    """The rows that hold data. Any other is noted, unless it only repeats a header or a title."""
    headers = [_trimmed(row) for _, row in layout.header_rows]
    starts = {first_filled(row) for row in headers}
    body = [each for each in layout.body if first_filled(each[1]) not in starts or _trimmed(each[1]) not in headers]
    body = _without_remarks(table, body, layout, grid, columns, notes)
    sure, doubtful = find_totals(body, columns)
    if sure:
        rows = _named(table, body, sure)
        count = counted(len(sure), "totals row", "totals rows")
        notes.add(LEFT_OUT, table.place, f"{count}, {rows}")
    if doubtful:
        rows = _named(table, body, doubtful)
        notes.add(ASSUMED, table.place, say("{rows} looks like a totals row, but is read as data", rows=rows))
    return _without(body, set(sure))


def _without_remarks(
    table: Table, body: Numbered, layout: Layout, grid: Grid, columns: Columns, notes: Notes
) -> Numbered:
    """A row with one cell is a heading or a note if it is merged across, beside the table, or unlike its column."""
    lone = {at: row.index(first_filled(row)) for at, (_, row) in enumerate(body) if row.count("") == len(row) - 1}
    headed = {position for position, cell in enumerate(layout.header) if cell != ""}
    titles = [_trimmed(row) for _, row in layout.titles] if len(headed) > 1 else []
    banners = {merge.top for merge in grid.merges if merge.right > merge.left and not layout.across}
    needs_more = sum(column.required and not column.may_be_blank for column in columns.values()) > 1
    others = [body[at][1] for at in range(min(len(body), len(lone) + _SAMPLE)) if at not in lone] if needs_more else []
    repeated, remarks, kept = set(), [], []
    for at, position in lone.items():
        number, row = body[at]
        text = row[position] if isinstance(row[position], str) else ""
        if _trimmed(row) in titles:
            repeated.add(at)
        elif position not in headed or (text and (number in banners or _FOOTNOTE.match(str(text)))):
            remarks.append(at)
        elif others:
            (remarks if _is_unlike(str(text), position, others) else kept).append(at)
    if remarks:
        rows = _named(table, body, remarks)
        notes.add(LEFT_OUT, table.place, f"{counted(len(remarks), 'heading or note', 'headings or notes')}, {rows}")
    if kept:
        rows = _named(table, body, kept)
        notes.add(ASSUMED, table.place, say("a row with only one cell is data, and no heading: {rows}", rows=rows))
    return _without(body, {*repeated, *remarks})


def _is_unlike(text: str, position: int, others: list[Row]) -> bool:
    """Words among codes that all have digits, or a sentence among short names."""
    cells = [as_text(row[position]) for row in others if position < len(row) and row[position] != ""]
    has_digit = re.compile("[0-9]").search
    if not text or not cells:
        return False
    return (not has_digit(text) and all(map(has_digit, cells))) or text.count(" ") > 1 + max(
        c.count(" ") for c in cells
    )


def _without(body: Numbered, positions: set[int]) -> Numbered:
    return [each for at, each in enumerate(body) if at not in positions] if positions else body


def _trimmed(row: Row) -> Row:
    end = len(row)
    while end and row[end - 1] == "":
        end -= 1
    return row[:end]


def _named(table: Table, body: Numbered, positions: list[int]) -> str:
    """The first few of some rows, each with its first cell."""
    rows = (body[at] for at in positions)
    return listed((f"{table.row_name(number)} ({as_text(first_filled(row))[:40]!r})" for number, row in rows), most=3)
