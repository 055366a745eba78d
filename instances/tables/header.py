"""Where a table's header is in a sheet: under titles, over two rows, or down the first column."""

import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .files.grid import Grid, Row, cell_at
from .files.text import TITLE_ROWS
from .kinds import DASHES, Number, Year, as_text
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
    rows = list(grid.rows.items())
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
        header, height = _joined(header, head[start + height], named, is_units=True), height + 1
    return Layout(rows[:start], rows[start : start + height], header, rows[start + height :])


def _is_words(row: Row, named: Namer) -> bool:
    return all(_is_text(cell) or named(cell) for cell in row[:1000])


def _is_text(cell: object) -> bool:
    """£000 is a unit, and no amount."""
    return isinstance(cell, str) and (not readings(cell) or bool(re.fullmatch(r"\D+000", cell) and parse_unit(cell)))


def _as_unit(cell: object) -> str:
    """The unit that a cell under a header gives, without its brackets; "" if it is anything else."""
    text = str(cell).strip("()[] ") if _is_text(cell) else ""
    return text if text and (text != cell or parse_unit(text)) else ""


def _continues(header: Row, row: Row, named: Namer) -> bool:
    """Whether a row has nothing under the named columns but their units, their headers again, or the rest of those."""

    def belongs(above: object, below: object) -> bool:
        longer = named(f"{as_text(above)} {as_text(below)}") if fold(as_text(below)) else None
        return below in ("", above) or bool(longer and longer.name == columns[above].name)

    columns = {above: column for above in header if above != "" and (column := named(above))}
    pairs = [(above, cell_at(row, at)) for at, above in enumerate(header) if above in columns]
    numeric = [pair for pair in pairs if isinstance(columns[pair[0]].kind, Number)]
    if any(_as_unit(below) for _, below in numeric):  # no data, then, whatever it has under the text
        return _is_words(row, named) and all(_as_unit(b) or b in DASHES or belongs(a, b) for a, b in numeric)
    return _is_words(row, named) and all(belongs(*pair) for pair in pairs)


def _joined(top: Row, bottom: Row, named: Namer, is_units: bool = False) -> Row:
    """Two rows as one header. A cell of the top row may head the blank ones to its right too.

    Args:
        is_units: Whether the top row is a header by itself, so that words under a column of text add nothing.
    """
    header: Row = []
    group: object = ""
    for above, below in itertools.zip_longest(top, bottom, fillvalue=""):
        group = above if above != "" else group
        column, longer = named(above), named(f"{as_text(above)} {as_text(below)}")
        if below in ("", above, *DASHES) or (
            is_units and column and not longer and not isinstance(column.kind, Number)
        ):
            header.append(above)
        elif above != "" and _as_unit(below) and not longer:
            header.append(f"{as_text(above)} ({_as_unit(below)})")
        else:
            both = f"{as_text(group)} {as_text(below)}".strip()
            header.append(both if named(both) or (above != "" and not named(below)) else below)
    return header


def find_years_across(grid: Grid, schema: Schema, named: Namer) -> Layout | None:
    """The table turned upright, if a row holds its years. Their figures need no label if they are the only ones."""
    rows = list(grid.rows.items()) if len(grid.rows) <= TITLE_ROWS else []
    year_column, value_column = schema.columns[:2]
    firsts = {at: first for at, (_, row) in enumerate(rows) if (first := _first_year(row, year_column, named)) >= 0}
    if not firsts:
        return None
    start, first = min(firsts.items())
    # A figure to the left of the first year is one whose year cannot be read, and no label.
    figures = (at for _, row in rows[start + 1 :] for at, cell in enumerate(row[:first]) if readings(as_text(cell)))
    first = min((at for at in figures if rows[start][1][at] != "" and not named(rows[start][1][at])), default=first)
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
