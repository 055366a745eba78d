"""The cells of one sheet, whatever file they came from, and the limits on how many there may be."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from ....models.messages.errors import InputError
from ....models.messages.language import say
from ..places import sheet_place

MOST_CELLS = 50_000_000  # spanned by the sheets of one workbook

# A cell that has no usable value holds one of these, or Excel's own text such as #DIV/0!.
UNCALCULATED = "#UNCALCULATED!"
GARBLED = "#ENCODING!"
FAULT = re.compile(r"#(?:[A-ZÚ/0]+[!?]|N/[AD])")

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_UNDECODED = re.compile("[\udc80-\udcff]")

Row = list[object]


class Percentage(float):
    """A number that its sheet shows as a percentage: 0.25 as 25%."""


class InThousands(float):
    """A number that its sheet shows with a word such as 'mil' after it."""


class TooLargeError(InputError):
    """The input is beyond one of the limits on its size."""


class GridIsFullError(Exception):
    """There is a row beyond `Grid.most_rows`."""


class Merge(NamedTuple):
    """Merged cells. Rows count from 1 and columns from 0, and both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Grid:
    """The rows that hold anything, so that a cell far from the rest costs one row. A blank cell is "".

    Args:
        most_rows: One row more raises GridIsFullError.
        check_span: Is told the last row times the widest one, before the memory for that is taken.
    """

    most_rows: int
    check_span: Callable[[int], None] = lambda _: None
    rows: dict[int, Row] = field(default_factory=dict)  # by number, from 1
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)  # from 0
    delimiter: str = ""  # its name, for a text file
    _height: int = 0
    _width: int = 0

    def put(self, number: int, column: int, value: object) -> None:
        """Set one cell to a value that is already `clean`."""
        if value == "":
            return
        if number > self._height or column >= self._width:
            self._height, self._width = max(self._height, number), max(self._width, column + 1)
            self.check_span(self._height * self._width)
        row = self.rows.get(number)
        if row is None:
            self.put_row(number, [*[""] * column, value])
        elif column == len(row):
            row.append(value)
        else:
            row.extend([""] * (column + 1 - len(row)))
            row[column] = value

    def put_row(self, number: int, row: Row) -> None:
        """Set a whole row of `clean` values."""
        if row.count("") < len(row):
            if len(self.rows) >= self.most_rows:
                raise GridIsFullError
            self.rows[number] = row

    def fill_merges(self) -> None:
        """Give the value of merged cells to each row that they cover, unless the row holds nothing else."""
        covered = 0
        for top, left, bottom, _ in self.merges:
            if bottom > top and (value := cell_at(self.rows.get(top, []), left)) != "":
                numbers = range(top + 1, min(bottom, self._height) + 1)
                covered += len(numbers)
                if covered > self._height * self._width:
                    raise ValueError(say("its merged cells overlap"))
                for number in numbers:
                    if number in self.rows and cell_at(self.rows[number], left) == "":
                        self.put(number, left, value)


class Spans:
    """Keeps the sheets of one workbook, together, within MOST_CELLS."""

    def __init__(self, place: str) -> None:
        self._place = place
        self._spans: dict[str, int] = {}

    def checker(self, sheet: str) -> Callable[[int], None]:
        """The `check_span` of one sheet's grid."""
        others = sum(span for name, span in self._spans.items() if name != sheet)

        def check(span: int) -> None:
            if others + span > MOST_CELLS:
                together = "" if span > MOST_CELLS else say("with the other sheets, ")
                raise TooLargeError(
                    say(
                        "{place}: {together}spans more than the limit of {limit:,} cells; "
                        "delete any stray cell far from the table",
                        place=sheet_place(self._place, sheet),
                        together=together,
                        limit=MOST_CELLS,
                    )
                )
            self._spans[sheet] = span

        return check


class Tab(NamedTuple):
    """A sheet of a workbook. Nothing of it is read until `fill` is given a grid."""

    name: str
    is_hidden: bool
    fill: Callable[[Grid], None]


def cell_at(row: Row, position: int) -> object:
    return row[position] if position < len(row) else ""


def first_filled(row: Row) -> object:
    return row[0] if row[0] != "" else next(cell for cell in row if cell != "")


def raised(text: str) -> str:
    """Text that is set as a superscript, so that a footnote's mark is not taken for a digit of the number before it."""
    return text.translate(_SUPERSCRIPTS)


def clean(cell: object) -> object:
    """Text without padding or invisible marks, and with each accent in one spelling."""
    if not isinstance(cell, str):
        return cell
    if cell.isascii():
        return cell.strip(" \t\r\n\f\x1a")
    if _UNDECODED.search(cell):
        return GARBLED
    return unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).strip()


def fault(text: str) -> str:
    """What stands for an error cell that shows `text`."""
    return text if FAULT.fullmatch(text) else "#ERROR!"
