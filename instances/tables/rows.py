"""The rows under a header that are not data: headers again, headings, footnotes and totals."""

import math
import re
from collections.abc import Mapping

from ...models.messages.reading import ASSUMED, LEFT_OUT
from ...models.messages.wording import counted, listed
from .files.grid import Grid, Row, cell_at
from .header import Layout, Numbered
from .kinds import Number, as_text
from .names import snake
from .notes import Notes
from .schema import Column
from .table import Table

_FOOTNOTE = re.compile(
    r"\*+ ?\w|\(?[0-9.,]+ (?:rows?|records?|linhas?|registros?)\b"
    r"|(?:fonte|source|notas?|notes?|obs|observa\w+|legenda)\b.{0,2}:"
    r"|(?:p[áa]gina|page) [0-9]|(?:gerado|emitido|impresso|exportado|generated|printed|exported) (?:em|on|at|por|by)\b",
    re.IGNORECASE,
)
_TOTAL = r"(?:grand_|sub_?)?(?:total|totals|totais|soma|sum|somatorio)(?:_geral)?"
_IS_TOTAL = re.compile(rf"{_TOTAL}|sub_?tota(?:l|ls|is)_.*")
_HAS_TOTAL = re.compile(rf"(?:^|_){_TOTAL}(?:_|$)")
_MAYBE_TOTAL = re.compile(r"tota|s[ou]m|^\*+$", re.IGNORECASE)
_WRITE_OFF = re.compile("total_loss|perda_total")  # a risk, not a sum

Columns = Mapping[int, Column]
"""The columns that are read for their meaning, by position."""


def data_rows(table: Table, layout: Layout, grid: Grid, columns: Columns, notes: Notes) -> Numbered:
    """The rows that hold data. Any other is noted, unless it says nothing that the sheet does not."""
    headers = [_trimmed(row) for _, row in layout.header_rows]
    titles = [_trimmed(row) for _, row in layout.titles]
    headed = [position for position, cell in enumerate(layout.header) if cell != ""]
    banners = {merge.top for merge in grid.merges if merge.right > merge.left and not layout.across}
    kept: Numbered = []
    remarks: list[str] = []
    for number, row in layout.body:
        first = next(cell for cell in row if cell != "")
        is_lone = row.count("") == len(row) - 1
        if _trimmed(row) in headers or (is_lone and len(headed) > 1 and _trimmed(row) in titles):
            continue
        is_beside = is_lone and not any(cell_at(row, position) != "" for position in headed)
        is_remark = is_lone and isinstance(first, str) and (number in banners or _FOOTNOTE.match(first))
        if is_beside or is_remark:
            remarks.append(_named(table, number, first))
        else:
            kept.append((number, row))
    if remarks:
        notes.add(LEFT_OUT, table.place, f"{counted(len(remarks), 'heading or note')}, {listed(remarks, most=3)}")
    return _without_totals(table, columns, kept, notes)


def _trimmed(row: Row) -> Row:
    end = len(row)
    while end and row[end - 1] == "":
        end -= 1
    return row[:end]


def _named(table: Table, number: int, label: object) -> str:
    return f"{table.row_name(number)} ({as_text(label)[:40]!r})"


def _without_totals(table: Table, columns: Columns, body: Numbered, notes: Notes) -> Numbered:
    """Leave out rows that are labelled as totals, and speak up about those that only look like one."""
    kept: Numbered = []
    totals, doubtful = [], []
    group_start = 0
    for index, (number, row) in enumerate(body):
        first = next(cell for cell in row if cell != "")
        label = snake(first) or "total" if isinstance(first, str) and _MAYBE_TOTAL.search(first) else ""
        is_last = index == len(body) - 1
        if _HAS_TOTAL.search(label) and len(body) > 1:
            lacks_a_value = any(_is_needed(column) and cell_at(row, at) == "" for at, column in columns.items())
            adds_up = not _WRITE_OFF.search(label) and any(
                _adds_up(columns, row, kept, start) for start in {0, group_start}
            )
            if (_IS_TOTAL.fullmatch(label) and (kept or label.startswith("sub"))) or lacks_a_value or adds_up:
                totals.append(_named(table, number, first))
                group_start = len(kept)
                continue
            if is_last or re.match(_TOTAL + "_", label) or label == "total":
                doubtful.append(_named(table, number, first))
        elif is_last and len(kept) > 1 and _adds_up(columns, row, kept, 0):
            doubtful.append(_named(table, number, first))
        kept.append((number, row))
    if totals:
        notes.add(LEFT_OUT, table.place, f"{counted(len(totals), 'totals row')}, {listed(totals, most=3)}")
    if doubtful:
        notes.add(ASSUMED, table.place, f"{listed(doubtful, most=3)} looks like a totals row, but is read as data")
    return kept


def _is_needed(column: Column) -> bool:
    return column.required and not column.may_be_blank


def _adds_up(columns: Columns, row: Row, above: Numbered, start: int) -> bool:
    """Whether every number in a row is the sum of its column from `start` on, under either decimal mark."""
    filled = {at: column.kind for at, column in columns.items() if cell_at(row, at) != ""}
    kinds = {at: kind for at, kind in filled.items() if isinstance(kind, Number)}

    def is_sum(position: int, mark: str) -> bool:
        def value(cells: Row) -> float:
            found = kinds[position].readings(cell_at(cells, position))
            number = found.get(mark, found.get(""))
            return number if isinstance(number, float) else 0.0

        total, running = value(row), 0.0
        for at in range(start, len(above)):
            running += value(above[at][1])
            if running > total * 1.001:
                return False
        return 0 < total < math.inf and math.isclose(running, total, rel_tol=1e-6)

    return bool(kinds) and any(all(is_sum(position, mark) for position in kinds) for mark in ".,")
