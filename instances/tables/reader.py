"""Reading the tables of one case together, and collecting everything that is wrong with them."""

from collections.abc import Iterable

from ...models.messages.errors import InputError, as_note
from ...models.messages.language import say, say_count
from ...models.messages.reading import ASSUMED, NOT_USED, Reading, TableReading
from ...models.messages.wording import amount
from .conversion import Readings, convert, first_readings, majority
from .dates import ORDERS
from .guesses import Guesses
from .kinds import Number, as_shown, shows_percent
from .layout import Source, find_table
from .names import fold
from .notes import Notes, quoted
from .numbers import MARKS, mark_name
from .sheets import WORKBOOK
from .table import Cells, Table

_SUMMED = ("size", "exposure", "budget")  # whose total the planner knows, and so can check


class Reader:
    """Reads tables, then `finish` raises one InputError with every problem, or says how they were read.

    The decimal mark comes from the option, else from the table's own numbers, else from the other tables.
    The order of day and month comes from the option, else from the column.
    """

    def __init__(self, decimal: str | None = None, dates: str | None = None, guesses: Guesses | None = None) -> None:
        marks = {name: mark for mark, name in MARKS.items()} | {mark: mark for mark in MARKS} | {"dot": "."}
        if decimal is not None and decimal not in marks:
            raise InputError(say("--decimal: found {decimal!r}, expected point or comma", decimal=decimal))
        if dates is not None and dates not in ORDERS:
            raise InputError(say("--dates: found {dates!r}, expected day-first or month-first", dates=dates))
        self._decimal = marks[decimal] if decimal else ""
        self._dates = dates or ""
        self._tables: list[Table] = []
        self._warnings: list[str] = []
        self.guesses = guesses or Guesses()
        self.notes = Notes()
        self.problems: list[str] = []
        self.lost: set[str] = set()  # the names of the tables that a problem kept from being read
        self.unreadable: dict[str, str] = {}  # by table, for files that may be strays: the caller judges those

    def warn(self, message: str) -> None:
        self._warnings.append(message)

    def first_look(self, source: Source) -> Table | None:
        """A table's cells as written. Whatever is wrong with it is reported when it is read."""
        try:
            return find_table(source, [], Notes(), Guesses(self.guesses.declined), self._decimal)
        except InputError:
            return None

    def read(self, sources: Iterable[Source], own_marks_first: bool = False) -> list[Table]:
        """Each table that could be found.

        Args:
            own_marks_first: Let the decimal mark that a table shows come before the option.
        """
        found: list[tuple[Table, dict[str, Readings]]] = []
        for source in sources:
            try:
                table = find_table(source, self.problems, self.notes, self.guesses, self._decimal)
            except InputError as error:
                self.problems.extend(error.problems)
                self.lost.add(source.schema.name)
                continue
            found.append((table, {name: first_readings(cells) for name, cells in table.columns.items()}))
        for table, readings in found:
            numeric = [name for name, cells in table.columns.items() if cells.column.kind.convention == "decimal"]
            shown = majority(readings[name] for name in numeric)
            table.decimal = table.choices.decimal or (shown if own_marks_first else "") or self._decimal or shown
        witnesses = [table for table, _ in found if table.decimal]
        agreed = witnesses[0] if len({table.decimal for table in witnesses}) == 1 else None
        for table, readings in found:
            for name, cells in table.columns.items():
                is_dated = cells.column.kind.convention == "dates"
                given = (table.choices.dates or self._dates) if is_dated else (table.choices.decimal or self._decimal)
                convert(table, name, readings[name], given, agreed, self.notes)
            self._note_meanings(table)
        tables = [table for table, _ in found]
        self._tables += tables
        self.guesses.tables += tables
        self.notes.places += [table.place for table in tables]
        return tables

    def stop_if_unsound(self) -> None:
        """Raises InputError if there is any problem so far."""
        if self.problems:
            notes = (as_note(text) for text in self._all_warnings())
            raise InputError([*dict.fromkeys(self.problems), *notes])

    def finish(self) -> Reading:
        self.stop_if_unsound()
        return Reading(tuple(map(_describe, self._tables)), tuple(self._all_warnings()))

    def _all_warnings(self) -> list[str]:
        for table in self._tables:
            for header, remark in table.unused.items():
                if remark:
                    self.notes.add(
                        NOT_USED, table.place, say("column '{header}' {remark}", header=header, remark=remark)
                    )
            if plain := [header for header, remark in table.unused.items() if not remark]:
                clause = _unused_columns(plain, are_kept=not set(plain) <= set(table.ignored))
                self.notes.add(NOT_USED, table.place, clause)
        return [*dict.fromkeys(self._warnings), *self.notes.paragraphs()]

    def _note_meanings(self, table: Table) -> None:
        """Each guess at a header, and each unit in one that changed the numbers."""
        for name, cells in table.columns.items():
            kind, example = cells.column.kind, _example(cells) if cells.unit else ""
            if cells.is_chosen and not cells.unit and isinstance(kind, Number) and kind.times != 1:
                clause = say(
                    "{column} is '{header}' × {times:g}", column=name, header=cells.header, times=float(kind.times)
                )
                if name in _SUMMED:
                    clause += say(", which adds up to {total}", total=amount(sum(filter(None, cells.values))))
                self.notes.add(ASSUMED, table.place, clause)
            if example or (cells.is_guess and fold(cells.header) != fold(name)):
                clause = say("'{header}' is {column}", header=cells.header, column=name)
                self.notes.add(ASSUMED, table.place, clause + example)


def _unused_columns(headers: list[str], are_kept: bool) -> str:
    clause = say_count("column {names}", "columns {names}", len(headers), names=quoted(headers))
    return clause + say(", which only the search and extensions see") if are_kept else clause


def _example(cells: Cells) -> str:
    """What a unit in the header made of the first number, if it changes any."""
    kind = cells.column.kind
    if not isinstance(kind, Number) or kind.times == 1:
        return ""
    for cell, value in zip(cells.written, cells.values, strict=True):
        if value and cell != "" and not (kind.in_percent and shows_percent(cell)):
            read = amount(100 * value) + "%" if kind.in_percent else amount(value)
            return say(", so {written} is read as {value}", written=as_shown(cell), value=read)
    return ""


def _describe(table: Table) -> TableReading:
    stored = say(WORKBOOK) if table.form == WORKBOOK else table.form
    form = [stored, say(table.delimiter), mark_name(table.decimal) if table.decimal else ""]
    columns: dict[str, str] = {}
    for name, cells in table.columns.items():
        if name not in table.copies:
            header = cells.header or name
            columns[header] = say(" and ").join([columns[header], name]) if header in columns else name
    return TableReading(
        table=table.name,
        source=table.place,
        form=", ".join(filter(None, form)),
        header_row=table.header_row,
        rows=len({row for cells in table.columns.values() for row in cells.rows}),
        columns=columns,
        ignored=tuple(table.ignored),
        unused=tuple(table.unused),
    )
