"""Files, workbooks and DataFrames as sheets, each of which is read only when it is needed."""

import contextlib
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from pathlib import Path
from xml.parsers.expat import ExpatError

import pandas as pd

from ...models.messages.errors import InputError
from ...models.messages.language import phrase, say
from ...models.messages.libraries import cause_of, reworded
from ...models.messages.parts import Place
from .confinement import allowed
from .files import ods, xlsx
from .files.archive import Archive
from .files.binary import PasswordError, calamine_tabs, xls_tabs
from .files.grid import Grid, GridIsFullError, Row, Spans, Tab, TooLargeError, clean
from .files.text import TITLE_ROWS, decode, fill_from_text
from .files.web_page import fill_from_page, is_web_page, unwrapped
from .places import file_place, frame_place, sheet_place

MOST_BYTES = 200_000_000
MOST_ROWS = 2_000_000
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
WORKBOOK = phrase("workbook")

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (zipfile.BadZipFile, zlib.error, ExpatError, EOFError, LookupError, ValueError, OverflowError, RuntimeError)

Recogniser = Callable[[Row], int]
"""How many of a row's cells name a column of the table that is looked for."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """Where one table may be: a sheet of a workbook, a text file or a DataFrame."""

    name: str  # the file's stem, or the sheet's name
    place: Place  # how messages refer to it
    form: str  # how it is stored, for people
    fill: Callable[[Grid, Recogniser], None]
    is_hidden: bool = False
    _whole: list[Grid] = field(default_factory=list)  # once it has been read

    def grid(self, recognised: Recogniser, most_rows: int | None = None) -> Grid:
        """All its cells. Raises TooLargeError if there are clearly more than `most_rows` under the header."""
        limit = min(most_rows or MOST_ROWS, MOST_ROWS)
        if not self._whole:
            grid = Grid(min(limit + limit // 50 + TITLE_ROWS, MOST_ROWS))  # with room for titles and subtotals
            try:
                self.fill(grid, recognised)
            except GridIsFullError:
                raise TooLargeError(
                    say("{place}: more than the limit of {limit:,} rows", place=self.place, limit=limit)
                ) from None
            self._whole.append(grid)
        return self._whole[0]

    def head(self, recognised: Recogniser = len) -> Grid:
        """At least the rows among which the header is."""
        if self._whole:
            return self._whole[0]
        grid = Grid(TITLE_ROWS)
        with contextlib.suppress(GridIsFullError):
            self.fill(grid, recognised)
        return grid

    @property
    def is_empty(self) -> bool:
        try:
            return not self.head().rows
        except TooLargeError:
            raise
        except InputError:  # which is reported if the sheet is read
            return False


def read_bytes(path: Path) -> bytes:
    """A user's file, or an error that says why not."""
    allowed(path)
    try:
        if path.is_dir():
            raise InputError(say("{file}: a folder, where a file is expected", file=path))
        if not path.is_file():
            raise InputError(say("{file}: no such file", file=path))
        if path.stat().st_size > MOST_BYTES:
            raise TooLargeError(say("{file}: larger than the limit of {size} MB", file=path, size=MOST_BYTES // 10**6))
        return path.read_bytes()
    except OSError as error:
        raise InputError(say("{place}: cannot be read ({cause})", place=path, cause=cause_of(error))) from None


def open_file(path: Path) -> list[Sheet]:
    """The sheets that hold anything. The content tells the format, since exports are often named .xls wrongly."""
    content, place = read_bytes(path), file_place(path.name)
    if content.startswith((_ZIP, _COMPOUND_FILE)):
        with _explained(place):
            tabs = _tabs(content, place)
        spans = Spans(place)
        sheets = [
            Sheet(tab.name, sheet_place(place, tab.name), WORKBOOK, partial(_fill, tab, spans, place), tab.is_hidden)
            for tab in tabs
        ]
    else:
        text, encoding = decode(unwrapped(content), place, lenient=True)
        if is_web_page(text):
            page = Tab(path.stem, False, partial(fill_from_page, text))
            form = say("web page, {encoding}", encoding=encoding)
            sheets = [Sheet(path.stem, place, form, partial(_fill, page, Spans(place), place))]
            if sheets[0].is_empty:
                raise InputError(
                    say("{place}: a web page with no table in it; open it in Excel and save it as xlsx", place=place)
                )
        else:
            sheets = [Sheet(path.stem, place, encoding, partial(fill_from_text, text, place=place))]
    return [sheet for sheet in sheets if not sheet.is_empty]


def _tabs(content: bytes, place: str) -> list[Tab]:
    if content.startswith(_COMPOUND_FILE):
        return xls_tabs(content)
    archive = Archive(content, place)
    if xlsx.WORKBOOK in archive:
        return xlsx.Workbook(archive).tabs()
    if ods.has_password(archive):
        raise PasswordError
    return ods.tabs(archive) if ods.CONTENT in archive else calamine_tabs(content)


def _fill(tab: Tab, spans: Spans, place: str, grid: Grid, _: Recogniser) -> None:
    grid.check_span = spans.checker(tab.name)
    with _explained(place):
        tab.fill(grid)
        grid.fill_merges()
    if any(later < earlier for earlier, later in pairwise(grid.rows)):
        grid.rows = dict(sorted(grid.rows.items()))


@contextlib.contextmanager
def _explained(place: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except PasswordError:
        raise InputError(say("{place}: the workbook has a password; save a copy without one", place=place)) from None
    except _DAMAGE as error:
        raise InputError(
            say(
                "{place}: not a workbook that can be read ({reason}); save it again",
                place=place,
                reason=reworded(error),
            )
        ) from None


def from_frame(name: str, frame: pd.DataFrame) -> Sheet:
    """A DataFrame as a sheet whose header is row 1."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            say(
                "{place}: expected a pandas DataFrame, found {found}",
                place=frame_place(name),
                found=type(frame).__name__,
            )
        )
    if any(frame.index.names):
        frame = frame.reset_index(drop=any(level in frame.columns for level in frame.index.names))

    def fill(grid: Grid, _: Recogniser) -> None:
        grid.put_row(1, list(map(clean, frame.columns)))
        for start in range(0, len(frame), grid.most_rows):
            part = frame.iloc[start : start + grid.most_rows]
            for number, row in enumerate(part.astype(object).where(part.notna(), "").to_numpy().tolist(), start + 2):
                grid.put_row(number, [clean(cell.item() if hasattr(cell, "item") else cell) for cell in row])

    return Sheet(name, frame_place(name), "DataFrame", fill)
