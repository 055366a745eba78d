"""The sheets of an xlsx or xlsm workbook.

The XML is parsed here because the libraries leave out what decides a cell's meaning. python-calamine gives a blank for
an error and for a formula with no value, knows no hidden rows or percentages, and took 2 GB for one stray cell.
openpyxl needs two passes to tell the formulas, and one of them takes twice as long as this (benchmarks/reading.py).
"""

import posixpath
import re
from collections.abc import Callable
from datetime import datetime
from functools import cache, cached_property, partial

from ....models.messages.language import say
from .archive import Archive, Attributes, LocalNames
from .excel_numbers import number_reader
from .grid import UNCALCULATED, Grid, GridIsFullError, Merge, Tab, clean, fault, raised

WORKBOOK = "xl/workbook.xml"
_COLUMNS = 16_384
_TRUE = ("1", "true")
_DIGITS = "0123456789"
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_LEAST_BYTES_IN_A_ROW = len("<row><c><v>1</v></c></row>")


class Workbook:
    """What the sheets share. Each part is parsed when it is first needed."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self._elements = archive.elements(WORKBOOK)
        # A program that cannot calculate stores 0 for each formula, and asks Excel to calculate on opening.
        self.is_uncalculated = self._flag("calcPr", "fullCalcOnLoad")

    def _flag(self, element: str, attribute: str) -> bool:
        return any(tag == element and given.get(attribute) in _TRUE for tag, given in self._elements)

    def tabs(self) -> list[Tab]:
        links = {  # untranslated: names in the XML
            link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"])).lstrip("/")
            for tag, link in self.archive.elements("xl/_rels/workbook.xml.rels")
            if tag == "Relationship"
        }
        parts = [(given, links.get(given.get("id", ""), "")) for tag, given in self._elements if tag == "sheet"]
        return [
            Tab(given["name"], given.get("state", "visible") != "visible", partial(self._fill, part))
            for given, part in parts
            if part and not re.search("(?:chart|dialog|macro)sheets/", part)
        ]

    def _fill(self, part: str, grid: Grid) -> None:
        if grid.most_rows > 10_000 and _rows_at_least(self.archive, part, grid.most_rows) > grid.most_rows:
            raise GridIsFullError
        sheet = _SheetParser(self, grid)
        self.archive.parse(part, sheet.start, sheet.end, sheet.texts.append)

    @cached_property
    def strings(self) -> list[object]:
        strings: list[object] = []
        local, runs = LocalNames(), _Runs()

        def end(name: str) -> None:
            if (tag := local[name]) == "si":
                strings.append(_text(runs.take()))
            else:
                runs.end(tag)

        if "xl/sharedStrings.xml" in self.archive:
            self.archive.parse("xl/sharedStrings.xml", runs.start, end, runs.texts.append)
        return strings

    @cached_property
    def number_readers(self) -> dict[str, Callable[[float], object]]:
        """By the number of the style."""
        codes, formats, section = {}, [], ""
        for tag, given in self.archive.elements("xl/styles.xml"):
            if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[int(given["numFmtId"])] = given.get("formatCode", "")
            elif (section, tag) == ("cellXfs", "xf"):
                formats.append(int(given.get("numFmtId", 0)))
        from_1904 = self._flag("workbookPr", "date1904")
        return {str(style): number_reader(each, codes.get(each), from_1904) for style, each in enumerate(formats)}


class _Runs:
    """The pieces of one string, each of which may have a font of its own."""

    def __init__(self) -> None:
        self.texts: list[str] = []  # since the last start tag
        self._runs: list[str] = []
        self._is_raised = False

    def start(self, _: str, given: Attributes) -> None:
        self.texts.clear()
        self._is_raised = self._is_raised or given.get("val") == "superscript"

    def end(self, tag: str) -> None:
        if tag == "t":
            self._runs.append(raised("".join(self.texts)) if self._is_raised else "".join(self.texts))
            self._is_raised = False
        elif tag == "rPh":  # how to pronounce it
            del self._runs[-1:]

    def take(self) -> str:
        text, self._runs = "".join(self._runs), []
        return text


class _SheetParser:
    """Puts each cell into the grid as its element ends. A row or a cell with no address follows the one before it."""

    def __init__(self, book: Workbook, grid: Grid) -> None:
        self._runs = _Runs()
        self.texts = self._runs.texts
        self._book, self._grid, self._local = book, grid, LocalNames()
        self._row, self._column = 0, -1
        self._cell: Attributes = {}
        self._stored: str | None = None
        self._has_formula = False

    def start(self, name: str, given: Attributes) -> None:
        self.texts.clear()
        tag = self._local[name]
        if tag == "c":
            self._cell, self._stored, self._has_formula = given, None, False
            if "r" in given:
                self._row, self._column = _address(given["r"])
            else:
                self._column += 1
        elif tag == "v":
            pass
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            self._row, self._column = int(given.get("r", self._row + 1)), -1
            if given.get("hidden") in _TRUE:
                self._grid.hidden_rows.add(self._row)
        elif tag == "vertAlign":
            self._runs.start(tag, given)
        elif tag == "mergeCell" and ":" in given["ref"]:
            first, last = map(_address, given["ref"].split(":"))
            self._grid.merges.append(Merge(*first, *last))
        elif tag == "col" and given.get("hidden") in _TRUE:
            self._grid.hidden_columns.update(range(max(0, int(given["min"]) - 1), min(int(given["max"]), _COLUMNS)))

    def end(self, name: str) -> None:
        tag = self._local[name]
        if tag == "v":
            self._stored = "".join(self.texts)
        elif tag == "c":
            if self._stored is not None or self._has_formula:
                self._grid.put(self._row, self._column, self._value())
        elif tag == "is":
            self._stored = self._runs.take()
        else:
            self._runs.end(tag)

    def _value(self) -> object:
        kind, stored = self._cell.get("t", "n"), self._stored
        if self._has_formula and (
            stored is None or (not stored.strip() and kind != "str") or (stored == "0" and self._book.is_uncalculated)
        ):
            return UNCALCULATED
        if kind == "e":
            return fault(stored or "")
        if not stored:
            return ""
        if kind == "s":
            return self._book.strings[int(stored)]
        if kind == "b":
            return stored.strip() in _TRUE
        try:
            if kind == "n":
                return self._book.number_readers.get(self._cell.get("s", "0"), float)(float(stored))
            if kind == "d":
                return datetime.fromisoformat(stored)
        except ValueError:
            pass  # text, whatever the cell says that it is
        return _text(stored)


def _text(stored: str) -> object:
    if "_x" in stored:  # as in _x000D_, for a character that XML cannot hold
        stored = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), stored)
        stored = stored.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return clean(stored)


def _address(name: str) -> tuple[int, int]:
    """B7 is row 7 and column 1."""
    letters = name.rstrip(_DIGITS)
    row = int(name[len(letters) :])
    if row < 1:
        raise ValueError(say("no cell is called {name}", name=name))
    return row, _column_number(letters)


@cache
def _column_number(letters: str) -> int:
    if not re.fullmatch(r"\$?[A-Za-z]{1,3}\$?", letters):
        raise ValueError(say("no column is called {letters!r}", letters=letters[:20]))
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.strip("$").upper()))) - 1


def _rows_at_least(archive: Archive, part: str, enough: int) -> int:
    """A count of the rows that end in a value, as Excel spells them, which refuses a long sheet ten times sooner.

    It is only a short cut: the parser's own count holds for any spelling.
    """
    count = 0
    for chunk in archive.chunks(part) if archive.size(part) > enough * _LEAST_BYTES_IN_A_ROW else ():
        count += chunk.count(b"</v></c></row>") - chunk.count(b"></v></c></row>")
        count += chunk.count(b"</t></is></c></row>") - chunk.count(b"></t></is></c></row>")
        if count > 1.01 * enough:  # with room for the empty values that two chunks share
            return count
    return 0
