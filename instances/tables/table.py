"""A table that has been found in a sheet: its cells by column, and where each cell stands."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from ...models.messages.language import phrase, say
from ...models.messages.parts import Place
from .choices import Choices
from .files.grid import GARBLED, UNCALCULATED
from .kinds import as_shown
from .schema import Column
from .units import Unit

_FAULTS = {
    UNCALCULATED: phrase("a formula that was never calculated (open the file in Excel and save it)"),
    GARBLED: phrase("letters in another encoding than the rest of the file (save it again as CSV UTF-8)"),
}


@dataclass
class Cells:
    """One column's cells, as written and as read."""

    column: Column
    header: str
    position: int  # -1 if no column of the sheet feeds it
    rows: Sequence[int]
    written: list[object]
    values: list[Any] = field(default_factory=list)  # None for a blank or a bad cell
    unit: Unit | None = None  # as the header names it
    default: Any = None  # for blank cells, from the user's `columns` table
    is_guess: bool = False
    is_chosen: bool = False  # by the user, who mapped it
    first_problem: str = ""


@dataclass
class Table:
    """Values by column name. Faults that a caller finds go, with their place, to `problems`."""

    name: str
    place: Place
    form: str
    delimiter: str
    rows: list[int]
    problems: list[str]
    columns: dict[str, Cells] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)  # headers that are not read even as text
    unused: dict[str, str] = field(default_factory=dict)  # headers that decide nothing, with anything to say of each
    copies: list[str] = field(default_factory=list)  # text columns that repeat one that is read by a guess
    choices: Choices = field(default_factory=Choices)
    decimal: str = ""
    header_row: int = 1
    across: Sequence[int] = ()  # if the table runs across the sheet: the row of each column. `rows` are then columns.

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> list[Any]:
        """A column's values; all None when the table does not have it."""
        return self.columns[name].values if name in self.columns else [None] * len(self)

    def ensure(self, column: Column) -> list[Any]:
        """A column's values, to fill in. If the table lacks it, it gains one that is blank."""
        if column.name not in self.columns:
            self.columns[column.name] = Cells(column, "", -1, self.rows, [""] * len(self), [None] * len(self))
        return self.columns[column.name].values

    def is_filled(self, index: int, name: str) -> bool:
        """Whether the user gave a cell a value, even one that could not be read."""
        cells = self.columns.get(name)
        return cells is not None and (cells.written[index] != "" or cells.default is not None)

    def family(self, prefix: str) -> list[str]:
        """What follows the prefix in each column that has it."""
        return [name.removeprefix(prefix) for name in self.columns if name.startswith(prefix)]

    def take(self, indices: Sequence[int]) -> None:
        """Keep these rows, each as often as it is given."""
        self.rows = [self.rows[index] for index in indices]
        for cells in self.columns.values():
            cells.rows = self.rows
            cells.written, cells.values = ([each[i] for i in indices] for each in (cells.written, cells.values))

    def drop_rows_with_only(self, name: str) -> list[str]:
        """Leave out the rows that give nothing but this column, unless they all do. Gives their values."""
        others = [other for other in self.columns if other != name]
        kept = [index for index in range(len(self)) if any(self.is_filled(index, other) for other in others)]
        dropped = [self[name][index] or "" for index in sorted(set(range(len(self))) - set(kept))] if kept else []
        if dropped:
            self.take(kept)
        return dropped

    def row_name(self, number: int) -> str:
        return _column_name(number - 1) if self.across else say("row {row}", row=number)

    def cell_name(self, number: int, position: int) -> str:
        if self.across:
            return say("row {row}", row=self.across[position]) + f", {self.row_name(number)}"
        return f"{self.row_name(number)}, {_column_name(position)}"

    def cell_place(self, number: int, position: int, header: str | None = None) -> Place:
        """assets.csv, row 2, column B (age)

        Args:
            number: One of `rows`.
            position: That of one of the columns.
        """
        row, column = (self.across[position], number - 1) if self.across else (number, position)
        name = self.cell_name(number, position) + ("" if header is None else f" ({header})")
        return self.place.narrowed(name, row=row, column=column)

    def where(self, index: int, name: str) -> Place:
        """The cell of a column in one of the table's rows; or the whole row, if no column of the sheet feeds it."""
        cells, number = self.columns.get(name), self.rows[index]
        if cells is not None and cells.position >= 0:
            return self.cell_place(cells.rows[index], cells.position, cells.header)
        line = {"column": number - 1} if self.across else {"row": number}
        return self.place.narrowed(self.row_name(number), **line)

    def reject(self, index: int, name: str, expected: str) -> None:
        """Record that a cell does not hold what is expected."""
        cells = self.columns.get(name)
        text = as_shown(cells.written[index]) if cells else ""
        if text in _FAULTS:
            found = say(_FAULTS[text])
        else:
            found = repr(text if len(text) <= 80 else text[:77] + "...") if text else say("a blank")
        place = self.where(index, name)
        self.problems.append(
            say("{place}: found {found}, expected {expected}", place=place, found=found, expected=expected)
        )
        if cells and not cells.first_problem:
            row = self.row_name(cells.rows[index])
            cells.first_problem = say("{row} has {found}, not {expected}", row=row, found=found, expected=expected)


def _column_name(position: int) -> str:
    return say("column {column}", column=xl_col_to_name(position))
