"""A scenario's files as sheets that can be shown and edited, cell by cell."""

import functools
import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from xlsxwriter.utility import xl_col_to_name

from ...instances.fleet.schemas import BY_HEADER, SCHEMAS
from ...instances.history.schemas import LOG
from ...instances.tables.directions import COLUMNS, SOURCES
from ...instances.tables.files.grid import Grid, Row, cell_at, clean
from ...instances.tables.files.text import DELIMITERS, TITLE_ROWS
from ...instances.tables.kinds import as_text, shows_percent
from ...instances.tables.names import fold
from ...instances.tables.numbers import readings
from ...instances.tables.schema import Schema
from ...instances.tables.sheets import WORKBOOK, Sheet, open_file, read_bytes
from ...models.messages.errors import InputError
from ...models.messages.language import current_language, say
from ...reports.output.disk import content_hash
from . import cells
from .spelling import NamedGrid, text_bytes, workbook_bytes
from .workspace import ORIGINALS, CaseFolder, write_whole

TABLES = (*SCHEMAS, *BY_HEADER, LOG, SOURCES, COLUMNS)
_NAMING = ("id", "asset", "name", "type", "intervention")  # columns in which 1.10 is a name, and no number
_SAMPLE = 5000  # rows that show a file's decimal mark

Place = tuple[int, int]
"""A cell's row, from 1, and its column, from 0."""


@dataclass(frozen=True, eq=False)
class OpenSheet:
    file: Path
    version: str  # a hash of the file as it was read
    sheet: Sheet

    @property
    def is_in_a_workbook(self) -> bool:
        return self.sheet.form == WORKBOOK

    @property
    def grid(self) -> Grid:
        """It is shared between requests, so it is never changed."""
        return self.sheet.grid(_likeness_to_a_header)

    @property
    def schema(self) -> Schema | None:
        """The table whose name it has."""
        return next((each for each in TABLES if fold(self.sheet.name) in map(fold, each.spellings)), None)

    @property
    def delimiter(self) -> str:
        """It is "" unless the file is text with delimiters."""
        return next((mark for mark, name in DELIMITERS.items() if name == self.grid.delimiter), "")

    @functools.cached_property
    def headers(self) -> set[str]:
        """All that may be one: the texts of its first rows."""
        return {as_text(cell) for row in itertools.islice(self.grid.rows.values(), TITLE_ROWS) for cell in row}

    @functools.cached_property
    def _names(self) -> set[int]:
        for row in itertools.islice(self.grid.rows.values(), TITLE_ROWS):
            columns = [[column.name for each in TABLES if (column := each.column(cell))] for cell in row]
            if sum(map(bool, columns)) >= min(2, len(row)):
                return {position for position, names in enumerate(columns) if set(names) & set(_NAMING)}
        return set()

    @functools.cached_property
    def _own_mark(self) -> str | None:
        rows = () if self.is_in_a_workbook else itertools.islice(self.grid.rows.values(), _SAMPLE)
        return cells.mark_of(cell for row in rows for position, cell in enumerate(row) if position not in self._names)

    @functools.cached_property
    def _mark(self) -> str:
        """The decimal mark of a text file's numbers. In doubt, as for the reader, it is that of the other files."""
        if self._own_mark is None:
            return "" if self.is_in_a_workbook else "," if self.delimiter == ";" else "."
        marks = {self._own_mark} if self._own_mark else set(map(_shown_mark, sheets_of(CaseFolder(self.file.parent))))
        return (marks - {""}).pop() if len(marks - {""}) == 1 else ""

    def shown(self, place: Place) -> str:
        cell = cell_at(self.grid.rows.get(place[0], []), place[1])
        return as_text(cell) if place[1] in self._names else cells.shown(cell, self._mark)

    def stored(self, place: Place, typed: str) -> object:
        """What the file is to hold for some text that the user typed there."""
        typed = str(clean(typed))
        if place[1] in self._names:
            return typed
        earlier = cell_at(self.grid.rows.get(place[0], []), place[1])
        # Excel takes 1 there for 1%, and the reader for 100%.
        if shows_percent(earlier) and readings(self.shown(place)) and "%" not in typed and cells.typed_number(typed):
            cell = f"{xl_col_to_name(place[1])}{place[0]}"
            raise InputError(say("{cell}: this cell holds a percentage, so type yours with its % sign", cell=cell))
        if self.is_in_a_workbook:
            return cells.for_workbook(typed, earlier)
        return cells.with_one_reading(typed, self._mark or cells.users_mark())


def _shown_mark(sheet: OpenSheet) -> str:
    try:
        return sheet._own_mark or ""
    except InputError:
        return ""


def sheets_of(scenario: CaseFolder) -> list[OpenSheet]:
    """Those of the files that can be opened. The check tells of the others."""
    return [sheet for file in scenario.files() for sheet in sheets_in(file)]


def sheets_in(file: Path) -> list[OpenSheet]:
    try:
        version = content_hash(read_bytes(file))
        return [OpenSheet(file, version, sheet) for sheet in _opened(file, version, current_language())]
    except InputError:
        return []


@functools.lru_cache(maxsize=24)
def _opened(file: Path, version: str, language: str) -> list[Sheet]:
    """The language is in the key because a sheet's place is in words."""
    return open_file(file)


def _likeness_to_a_header(row: Row) -> int:
    """For the choice of a text file's delimiter: the cells that name our columns count most, and then any words."""
    words = [cell for cell in row if isinstance(cell, str) and cell and not readings(cell)]
    return 1000 * sum(any(each.column(word) for each in TABLES) for word in words) + len(words)


def save(scenario: CaseFolder, edited: OpenSheet, changes: Mapping[Place, object]) -> Path:
    """Write a sheet's file with some cells changed, in a scenario that has a copy of that file. Gives its path."""
    grid = _changed(edited.grid, changes)
    if edited.delimiter:
        return _replace(scenario, edited.file.name, text_bytes(grid, edited.delimiter), edited.file.name)
    sheets = [
        _named(each, grid if each.sheet.name == edited.sheet.name else each.grid) for each in sheets_in(edited.file)
    ]
    return save_workbook(scenario, edited.file.name, sheets)


def add_sheet(scenario: CaseFolder, workbook: Path, name: str, grid: Grid) -> None:
    sheets = [_named(each, each.grid) for each in sheets_in(workbook)]
    save_workbook(scenario, workbook.name, [*sheets, NamedGrid(name, grid)])


def save_workbook(scenario: CaseFolder, name: str, sheets: Iterable[NamedGrid]) -> Path:
    """As xlsx, whatever the file was. If its name changes with that, the sources table follows."""
    new_name = name if name.lower().endswith(".xlsx") else f"{Path(name).stem}.xlsx"
    while new_name != name and scenario.part(new_name).exists():
        new_name = f"{Path(new_name).stem}-2.xlsx"
    path = _replace(scenario, name, workbook_bytes(list(sheets)), new_name)
    for sources in [each for each in sheets_of(scenario) if each.schema is SOURCES] if new_name != name else ():
        rows = sources.grid.rows.items()
        naming = [(at, n) for at, row in rows for n, cell in enumerate(row) if as_text(cell).lower() == name.lower()]
        if naming:
            save(scenario, sources, dict.fromkeys(naming, new_name))
    return path


def _replace(scenario: CaseFolder, name: str, content: bytes, new_name: str) -> Path:
    """Whatever the user gave, or changed in Excel, is kept among the originals first."""
    earlier = scenario.part(name).read_bytes()
    record = scenario.part(ORIGINALS, f".{name}.saved")  # the hash of what the app itself last wrote there
    if not record.is_file() or record.read_text() != content_hash(earlier):
        scenario.keep(name, earlier)
    write_whole(scenario.part(new_name), content)
    write_whole(scenario.part(ORIGINALS, f".{new_name}.saved"), content_hash(content).encode())
    if new_name != name:
        scenario.part(name).unlink()
    return scenario.part(new_name)


def _named(sheet: OpenSheet, grid: Grid) -> NamedGrid:
    return NamedGrid(sheet.sheet.name if sheet.is_in_a_workbook else sheet.sheet.name[:31], grid, sheet.sheet.is_hidden)


def _changed(grid: Grid, changes: Mapping[Place, object]) -> Grid:
    rows = dict(grid.rows)
    for (number, position), value in changes.items():
        row = rows.get(number, [])
        rows[number] = [*row[:position], *[""] * (position - len(row)), value, *row[position + 1 :]]
    # Each row of a tall merge is shown with its value, and an edit is of that row alone.
    merges = [
        merge
        for merge in grid.merges
        if not any(
            merge.top <= number <= merge.bottom
            and merge.left <= position <= merge.right
            and (merge.bottom > merge.top or position > merge.left)
            for number, position in changes
        )
    ]
    filled = {number: row for number, row in sorted(rows.items()) if row.count("") < len(row)}
    return replace(grid, rows=filled, merges=merges)
