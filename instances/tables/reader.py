"""Reading the tables of one case together, and collecting everything that is wrong with them."""

from collections.abc import Iterable, Mapping

from ...models.messages.errors import InputError
from ...models.messages.reading import Reading, TableReading
from .dates import ORDERS
from .kinds import Number, as_text
from .layout import find_table
from .numbers import MARKS
from .schema import Schema
from .sheets import Sheet
from .table import Cells, Table

_Readings = dict[tuple[type, object], Mapping[str, object]]  # keyed with the type, since True == 1
_LONG = 200  # rows
_ADVICE = {
    "decimal": "nothing shows whether the decimal mark is a point or a comma; "
    "say which with --decimal point or --decimal comma",
    "dates": "nothing in the column shows whether the day or the month comes first; "
    "say which with --dates day-first or --dates month-first",
}


class Reader:
    """Reads tables, then `finish` raises one InputError with every problem, or says how they were read.

    The decimal mark comes from the option, else from the table's own numbers, else from the other tables.
    The order of day and month comes from the option, else from the column.
    """

    def __init__(self, decimal: str | None = None, dates: str | None = None) -> None:
        marks = {name: mark for mark, name in MARKS.items()} | {mark: mark for mark in MARKS} | {"dot": "."}
        if decimal is not None and decimal not in marks:
            raise InputError(f"--decimal: found {decimal!r}, expected point or comma")
        if dates is not None and dates not in ORDERS:
            raise InputError(f"--dates: found {dates!r}, expected day-first or month-first")
        self._decimal = marks[decimal] if decimal else ""
        self._dates = dates or ""
        self._tables: list[Table] = []
        self._warnings: list[str] = []
        self.problems: list[str] = []
        self.unreadable: dict[str, str] = {}  # by table, for files that may be strays: the caller judges those

    def warn(self, message: str) -> None:
        self._warnings.append(message)

    def read(self, sources: Iterable[tuple[Sheet, Schema]]) -> list[Table]:
        """Each table that could be found."""
        found: list[tuple[Table, dict[str, _Readings]]] = []
        for sheet, schema in sources:
            try:
                table = find_table(sheet, schema, self.problems, self._warnings)
            except InputError as error:
                self.problems.extend(error.problems)
                continue
            found.append((table, {name: _first_readings(cells) for name, cells in table.columns.items()}))
        for table, readings in found:
            numeric = [name for name, cells in table.columns.items() if cells.column.kind.convention == "decimal"]
            table.decimal = self._decimal or _majority(readings[name] for name in numeric)
        for table, readings in found:
            witnesses = [other for other, _ in found if other.decimal]
            agreed = witnesses[0] if len({other.decimal for other in witnesses}) == 1 else None
            for name in table.columns:
                self._convert(table, name, readings[name], agreed)
        self._tables += [table for table, _ in found]
        return [table for table, _ in found]

    def finish(self) -> Reading:
        if self.problems:
            raise InputError([*dict.fromkeys(self.problems), *(f"note: {text}" for text in self._warnings)])
        return Reading(tuple(map(_describe, self._tables)), tuple(self._warnings))

    def _convert(self, table: Table, name: str, readings: _Readings, witness: Table | None) -> None:
        cells = table.columns[name]
        kind = cells.column.kind
        if kind.convention == "dates":
            chosen = self._dates or _majority([readings])
        else:
            chosen = table.decimal or (witness.decimal if witness else "")
        if cells.values and all(chosen in found for found in readings.values()):
            return
        readings = _readings(cells) if cells.values else readings
        doubtful = {key for key, found in readings.items() if len(found) > 1 and len(set(found.values())) > 1}
        values = {}
        for key, found in readings.items():
            value = found.get(chosen, found.get("")) if chosen else next(iter(found.values()), None)
            if value is not None and kind.accepts(value) and (chosen or key not in doubtful):
                values[key] = value
        cells.values = [values.get((type(cell), cell)) for cell in cells.written]
        if chosen and doubtful and witness and not table.decimal and kind.convention == "decimal":
            self._note_borrowed_mark(table, name, doubtful, witness)
        told = False
        for index in (index for index, value in enumerate(cells.values) if value is None):
            cell = cells.written[index]
            found = readings.get((type(cell), cell), {})
            if not chosen and (type(cell), cell) in doubtful:
                if not told:
                    either = " or ".join(map(as_text, found.values()))
                    advice = _ADVICE[kind.convention]
                    self.problems.append(f"{table.where(index, name)}: {cell!r} may be {either}: {advice}")
                told = True
            elif found and chosen and not {chosen, ""} & found.keys():
                style = f"with a decimal {MARKS[chosen]}" if chosen in MARKS else f"written {chosen}"
                table.reject(index, name, f"a value {style}, like the others or as --{kind.convention} says")
            elif cell != "" or cells.column.required:
                reasons = "".join(f": {reason}" for reason in found.values() if isinstance(reason, ValueError))
                table.reject(index, name, kind.expected() + reasons)
        if cells.column.unique:
            first: dict[object, int] = {}
            for index, value in enumerate(cells.values):
                if value is not None and first.setdefault(value, index) != index:
                    table.reject(index, name, f"no duplicates (also in row {cells.rows[first[value]]})")

    def _note_borrowed_mark(self, table: Table, name: str, doubtful: set[tuple[type, object]], witness: Table) -> None:
        """A file that was saved differently from the one that shows the decimal mark may not share it."""
        if table.delimiter != witness.delimiter:
            cells = table.columns[name]
            index = next(i for i, cell in enumerate(cells.written) if (type(cell), cell) in doubtful)
            self.warn(
                f"{table.where(index, name)}: {cells.written[index]!r} is read with a decimal "
                f"{MARKS[witness.decimal]}, as in {witness.place}, which was saved in another form"
            )


def _first_readings(cells: Cells) -> _Readings:
    """A long column of plain numbers is read whole, and leaves only its decimal mark as evidence."""
    column = cells.column
    if isinstance(column.kind, Number) and len(cells.written) > _LONG and not column.unique:
        whole = column.kind.read_all(cells.written)
        if whole and not (column.required and None in whole[1]):
            mark, cells.values = whole
            return {(str, mark): {mark: None}} if mark else {}
    return _readings(cells)


def _readings(cells: Cells) -> _Readings:
    distinct = {(type(cell), cell) for cell in cells.written if cell != ""}
    return {key: cells.column.kind.readings(key[1]) for key in distinct}


def _majority(columns: Iterable[_Readings]) -> str:
    """The convention that most of the telling cells follow. The others are then reported one by one."""
    votes = [next(iter(found)) for column in columns for found in column.values() if len(found) == 1]
    return max(sorted(set(votes) - {""}, reverse=True), key=votes.count, default="")


def _describe(table: Table) -> TableReading:
    form = [table.form, table.delimiter, f"decimal {MARKS[table.decimal]}" if table.decimal else ""]
    return TableReading(
        table=table.name,
        source=table.place,
        form=", ".join(filter(None, form)),
        header_row=table.header_row,
        rows=len({row for cells in table.columns.values() for row in cells.rows}),
        columns={cells.header: name for name, cells in table.columns.items()},
        ignored=tuple(table.ignored),
    )
