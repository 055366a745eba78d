"""A table that has been found in a sheet: its cells by column, and where each cell stands."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from .kinds import as_text
from .schema import Column


@dataclass
class Cells:
    """One column's cells, as written and as read."""

    column: Column
    header: str
    position: int
    rows: Sequence[int]
    written: list[object]
    values: list[Any] = field(default_factory=list)  # None for a blank or a bad cell


@dataclass
class Table:
    """Values by column name. Faults that a caller finds go, with their place, to `problems`."""

    name: str
    place: str
    form: str
    delimiter: str
    rows: list[int]
    problems: list[str]
    columns: dict[str, Cells] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)
    decimal: str = ""
    header_row: int = 1

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> list[Any]:
        """A column's values; all None when the table does not have it."""
        return self.columns[name].values if name in self.columns else [None] * len(self)

    def is_filled(self, index: int, name: str) -> bool:
        """Whether the user wrote in a cell, even something that could not be read."""
        return name in self.columns and self.columns[name].written[index] != ""

    def family(self, prefix: str) -> list[str]:
        """What follows the prefix in each column that has it."""
        return [name.removeprefix(prefix) for name in self.columns if name.startswith(prefix)]

    def where(self, index: int, name: str) -> str:
        if name not in self.columns:
            return f"{self.place}, row {self.rows[index]}"
        cells = self.columns[name]
        return f"{self.place}, row {cells.rows[index]}, column {xl_col_to_name(cells.position)} ({cells.header})"

    def reject(self, index: int, name: str, expected: str) -> None:
        """Record that a cell does not hold what is expected."""
        text = as_text(self.columns[name].written[index]) if name in self.columns else ""
        found = repr(text if len(text) <= 80 else text[:77] + "...") if text else "a blank"
        self.problems.append(f"{self.where(index, name)}: found {found}, expected {expected}")
