"""The sheets of an OpenDocument workbook. It is parsed here for the same reasons as xlsx.py."""

import re
from datetime import date, datetime, timedelta
from functools import partial

from .archive import Archive, Attributes, LocalNames
from .grid import UNCALCULATED, Grid, Merge, Percentage, Tab, clean, fault, raised

CONTENT = "content.xml"
_MOST_REPEATS = 1 << 20  # of an empty row or column that is hidden, or of a space
_DURATION = re.compile(r"PT([0-9]+)H([0-9]+)M([0-9.]+)S")


class _SheetEndedError(Exception):
    """The rest of the file is other sheets."""


def has_password(archive: Archive) -> bool:
    return any(tag == "encryption-data" for tag, _ in archive.elements("META-INF/manifest.xml"))


def tabs(archive: Archive) -> list[Tab]:
    local, found, hiding, raising, style = LocalNames(), [], set(), set(), ""

    def start(name: str, attributes: Attributes) -> None:
        nonlocal style
        if (tag := local[name]) in ("style", "table-properties", "text-properties", "table"):
            given = {local[key]: value for key, value in attributes.items()}
            if tag == "style":
                style = given.get("name", "")
            elif tag == "table-properties" and given.get("display") == "false":
                hiding.add(style)
            elif tag == "text-properties" and re.match("super|[1-9]", given.get("text-position", "")):
                raising.add(style)
            elif tag == "table":
                fill = partial(_fill, archive, len(found), raising)
                found.append(Tab(given.get("name", ""), given.get("style-name") in hiding, fill))

    archive.parse(CONTENT, start)
    return [tab for tab in found if tab.name]  # one with no name is the cache of a link


def _fill(archive: Archive, position: int, raising: set[str], grid: Grid) -> None:
    sheet = _SheetParser(position, raising, grid)
    try:
        archive.parse(CONTENT, sheet.start, sheet.end, sheet.text)
    except _SheetEndedError:
        return


class _SheetParser:
    """Fills the grid from the sheet at one position. An element may stand for many rows or cells that are alike."""

    def __init__(self, position: int, raising: set[str], grid: Grid) -> None:
        self._raising, self._is_raised = raising, False  # the styles of superscripts
        self._sheets_to_go, self._grid, self._local = position + 1, grid, LocalNames()
        self._row, self._rows, self._column = 1, 1, 0
        self._cell: Attributes = {}
        self._is_error = False
        self._lines: list[list[str]] = []
        self._open_paragraphs = self._open_comments = 0

    def start(self, name: str, attributes: Attributes) -> None:
        tag = self._local[name]
        if tag == "table":
            self._sheets_to_go -= 1
        if self._sheets_to_go:
            return
        given = {self._local[key]: value for key, value in attributes.items()}
        is_hidden = given.get("visibility", "visible") != "visible"
        if tag in ("table-cell", "covered-table-cell"):
            self._cell, self._lines = given, []
            self._is_error = any(self._local[k] == "value-type" and v == "error" for k, v in attributes.items())
        elif tag == "table-row":
            self._rows, self._column = _count(given, "number-rows-repeated"), 0
            if is_hidden and len(self._grid.hidden_rows) < _MOST_REPEATS:
                self._grid.hidden_rows.update(range(self._row, self._row + min(self._rows, _MOST_REPEATS)))
        elif tag == "table-column":
            first, self._column = self._column, self._column + _count(given, "number-columns-repeated")
            self._grid.hidden_columns.update(range(first, min(self._column, _MOST_REPEATS)) if is_hidden else ())
        elif tag == "annotation":
            self._open_comments += 1
        elif tag == "p" and not self._open_comments:
            self._open_paragraphs += 1
            self._lines.append([])
        elif tag == "span":
            self._is_raised = given.get("style-name") in self._raising
        elif tag in ("s", "tab"):
            self.text(" " * min(_count(given, "c"), 100))

    def text(self, text: str) -> None:
        if self._open_paragraphs and not self._open_comments:
            self._lines[-1].append(raised(text) if self._is_raised else text)

    def end(self, name: str) -> None:
        if self._sheets_to_go:
            return
        tag = self._local[name]
        if tag in ("table-cell", "covered-table-cell"):
            self._end_cell()
        elif tag == "table-row":
            self._row += self._rows
        elif tag == "span":
            self._is_raised = False
        elif tag == "annotation":
            self._open_comments -= 1
        elif tag == "p" and not self._open_comments:
            self._open_paragraphs -= 1
        elif tag == "table":
            raise _SheetEndedError

    def _end_cell(self) -> None:
        first, self._column = self._column, self._column + _count(self._cell, "number-columns-repeated")
        height, width = (_count(self._cell, f"number-{way}-spanned") for way in ("rows", "columns"))
        if height * width > 1:
            self._grid.merges.append(Merge(self._row, first, self._row + height - 1, first + width - 1))
        if (value := self._value()) != "":
            self._grid.check_span((self._row + self._rows - 1) * self._column)
            for number in range(self._row, self._row + self._rows):
                for column in range(first, self._column):
                    self._grid.put(number, column, value)

    def _value(self) -> object:
        cell, shown = self._cell, "\n".join(map("".join, self._lines))
        if self._is_error:
            return fault(shown)
        try:
            if "value" in cell and cell.get("value-type") != "string":
                return (Percentage if cell.get("value-type") == "percentage" else float)(cell["value"])
            if written := cell.get("date-value"):
                return (datetime if "T" in written else date).fromisoformat(written)
        except ValueError:
            return clean(shown)
        if "boolean-value" in cell:
            return cell["boolean-value"].lower() == "true"
        if found := _DURATION.fullmatch(cell.get("time-value", "")):
            time = timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float(found[3]))
            return time if time.days else (datetime.min + time).time()
        if "formula" in cell and not self._lines and "value-type" not in cell:
            return UNCALCULATED
        return clean(cell.get("string-value") or shown)


def _count(given: Attributes, name: str) -> int:
    return max(1, int(given.get(name, 1)))
