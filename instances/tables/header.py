"""Where a table's header is in a sheet: under titles, over two rows, or down the first column."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .files.grid import Grid, Row, cell_at
from .files.text import TITLE_ROWS
from .kinds import Number, Year, as_text
from .names import fold
from .numbers import readings
from .schema import Column, Schema
from .units import parse_unit

Numbered = list[tuple[int, Row]]
Namer = Callable[[object], Column | None]
"""The column that a header cell names."""


@dataclass(frozen=True)
class Layout:
    """A sheet as titles, one header and the rows under it."""

    titles: Numbered
    header_rows: Numbered  # as written
    header: Row
    body: Numbered
    across: Sequence[int] = ()  # as in Table


def recognised(row: Row, named: Namer) -> int:
    """How many different columns a row names."""
    columns = (named(cell) for cell in row[:1000] if cell != "")
    return len({column.name for column in columns if column})


def find_header(grid: Grid, named: Namer) -> Layout | None:
    """The first row, or pair of rows, that names the most columns. None if none names any."""
    rows = sorted(grid.rows.items())
    head = [row for _, row in rows[:TITLE_ROWS]]
    scores = [recognised(row, named) for row in head]
    start, height = scores.index(max(scores)) if scores else 0, 1
    best = max(scores, default=0)
    for at, pair in enumerate(itertools.pairwise(head)):
        if all(_is_words(row, named) for row in pair) and (score := recognised(_joined(*pair, named), named)) > best:
            start, height, best = at, 2, score
    if not best:
        return None
    header = head[start] if height == 1 else _joined(head[start], head[start + 1], named)
    if start + height < len(head) and _continues(header, head[start + height], named):
        header, height = _joined(header, head[start + height], named), height + 1
    return Layout(rows[:start], rows[start : start + height], header, rows[start + height :])


def _is_words(row: Row, named: Namer) -> bool:
    return all((isinstance(cell, str) and not readings(cell)) or named(cell) for cell in row[:1000])


def _as_unit(cell: object) -> str:
    """The unit that a cell under a header gives, without its brackets; "" if it is anything else."""
    text = cell.strip("()[] ") if isinstance(cell, str) and not readings(cell) else ""
    return text if text and (text != cell or parse_unit(text)) else ""


def _continues(header: Row, row: Row, named: Namer) -> bool:
    """Whether a row has nothing under the named columns but their units, their headers again, or the rest of those."""

    def belongs(above: object, below: object) -> bool:
        column = named(above)
        if column is None or below in ("", above):
            return True
        longer = named(f"{as_text(above)} {as_text(below)}") if fold(as_text(below)) else None
        return bool(longer and longer.name == column.name) or (
            isinstance(column.kind, Number) and bool(_as_unit(below))
        )

    return _is_words(row, named) and all(belongs(above, cell_at(row, at)) for at, above in enumerate(header))


def _joined(top: Row, bottom: Row, named: Namer) -> Row:
    """Two rows as one header. A cell of the top row may head the blank ones to its right too."""
    header: Row = []
    group: object = ""
    for above, below in itertools.zip_longest(top, bottom, fillvalue=""):
        group = above if above != "" else group
        if below in ("", above):
            header.append(above)
        elif above != "" and _as_unit(below) and not named(f"{as_text(above)} {as_text(below)}"):
            header.append(f"{as_text(above)} ({_as_unit(below)})")
        else:
            both = f"{as_text(group)} {as_text(below)}".strip()
            header.append(both if named(both) or (above != "" and not named(below)) else below)
    return header


def find_years_across(grid: Grid, schema: Schema, named: Namer) -> Layout | None:
    """The table turned upright, if a row holds its years. Their figures need no label if they are the only ones."""
    rows = sorted(grid.rows.items()) if len(grid.rows) <= TITLE_ROWS else []
    year_column, value_column = schema.columns[:2]
    firsts = {at: first for at, (_, row) in enumerate(rows) if (first := _first_year(row, year_column, named)) >= 0}
    if not firsts:
        return None
    start, first = min(firsts.items())
    lines = [(number, row) for number, row in rows[start:] if any(cell != "" for cell in row[first:])]
    header: Row = [" ".join(as_text(cell) for cell in row[:first] if cell != "") for _, row in lines]
    header[0] = header[0] if named(header[0]) == year_column else year_column.name
    if len(lines) == 2 and header[1] == "":
        header[1] = value_column.name
    columns = enumerate(itertools.zip_longest(*(row for _, row in lines), fillvalue=""), 1)
    body = [(number, list(cells)) for number, cells in columns if number > first and cells.count("") < len(cells)]
    titles = [(number, row) for number, row in rows if number not in dict(lines)] + [(lines[0][0], lines[0][1][:first])]
    return Layout(titles, [(lines[0][0], header)], header, body, [number for number, _ in lines])


def _first_year(row: Row, year_column: Column, named: Namer) -> int:
    """Its position, if the row is labelled as years or holds one year and then the next; else -1."""
    years = {at: year for at, cell in enumerate(row) if (year := Year().of(cell)) is not None}
    first = min(years, default=-1)
    is_labelled = any(named(cell) == year_column for cell in row[:first])
    return first if years and (is_labelled or years.get(first + 1) == years[first] + 1) else -1
