"""Files, workbooks and DataFrames as sheets of raw cells."""

import codecs
import csv
import io
import itertools
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ...models.messages.errors import InputError
from .workbooks import Rows, is_workbook, read_sheets

MOST_BYTES = 200_000_000
MOST_ROWS = 2_000_000
TITLE_ROWS = 100  # the header is among this many rows
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")

# On a tie the comma comes last, so that a one-column file of 1,5 and 2,5 stays one column.
_DELIMITERS = {";": "semicolons", "\t": "tabs", ",": "commas", "|": "bars"}
_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF8_LETTER = re.compile(rb"\xc3[\xa0-\xbf]")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))


@dataclass(frozen=True)
class Sheet:
    """One table's source: text that is still to be split, or cells."""

    name: str  # the file's stem, or the sheet's name
    place: str  # how messages refer to it
    form: str  # how it is stored, for people
    content: str | Rows

    def split(self, recognised: Callable[[list[object]], int]) -> tuple[Rows, str]:
        """The rows, with blanks as "", and the delimiter's name: the one that gives the best header."""
        if not isinstance(self.content, str):
            return self._within_limit([[clean(cell) for cell in row] for row in self.content]), ""
        text = self.content
        if declared := re.match(r'"?sep=(.)"?[;,\t]*(?=\r|\n)', text, re.IGNORECASE):
            delimiter, text = declared[1], text[declared.end() :]
        else:
            head = text[:100_000]
            delimiter = max(_DELIMITERS, key=lambda mark: _best_header(head, mark, recognised))
        rows: Rows = []
        try:
            rows.extend(itertools.islice(_rows(text, delimiter, strict=True), MOST_ROWS + 1))
        except csv.Error as error:
            if "expected after" not in str(error):
                raise InputError(
                    f"{self.place}, row {len(rows) + 1}: a quotation mark is never closed, "
                    f"or a cell is too long ({error})"
                ) from None
            rows = list(_rows(text, delimiter, strict=False))  # padding after a closing quotation mark
        return self._within_limit(rows), _DELIMITERS.get(delimiter, repr(delimiter))

    def _within_limit(self, rows: Rows) -> Rows:
        if len(rows) > MOST_ROWS:
            raise InputError(f"{self.place}: more than the limit of {MOST_ROWS:,} rows")
        return rows

    @property
    def is_empty(self) -> bool:
        if isinstance(self.content, str):
            return not self.content.strip()
        return not any(cell != "" for row in self.content for cell in row)


def clean(cell: object) -> object:
    """Text without padding or invisible marks, and with each accent in one spelling."""
    if not isinstance(cell, str):
        return cell
    if cell.isascii():
        return cell.strip(" \t\r\n\x1a")
    return unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).strip()


def _rows(text: str, delimiter: str, strict: bool) -> Iterator[list[object]]:
    lines = io.StringIO(text, newline=None)
    for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict):
        yield [clean(cell) for cell in row]


def _best_header(head: str, delimiter: str, recognised: Callable[[list[object]], int]) -> tuple[int, int]:
    """The most known columns in any row, and then the most cells, which shows up a header such as 'time,'."""
    rows = itertools.islice(_rows(head, delimiter, strict=False), TITLE_ROWS)
    return max(((known := recognised(row), len(row) * bool(known)) for row in rows), default=(0, 0))


def read_bytes(path: Path) -> bytes:
    """A user's file, or an error that says why not."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'a folder, where a file is expected' if path.is_dir() else 'no such file'}")
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{path}: larger than the limit of {MOST_BYTES // 10**6} MB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None


def decode(content: bytes, place: str) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    head = content[:400]
    encodings = [encoding for mark, encoding in _MARKED if content.startswith(mark)][:1]
    if not encodings and head.count(0) > len(head) // 4:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    # A file that mixes two encodings would read as Windows-1252, with the wrong letters.
    for encoding in encodings or ["utf-8", *([] if _UTF8_LETTER.search(content) else ["windows-1252"])]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text, encoding.removesuffix("-sig").upper().replace("WINDOWS", "Windows")
    raise InputError(f"{place}: not text in UTF-8, UTF-16 or Windows-1252; save it again as CSV UTF-8 or xlsx")


def open_file(path: Path) -> list[Sheet]:
    """The sheets of a workbook, or the one sheet of a text file."""
    content = read_bytes(path)
    if is_workbook(content):
        sheets = read_sheets(content, path.name)
        return [Sheet(name, f"{path.name}, sheet '{name}'", "workbook", rows) for name, rows in sheets.items()]
    text, encoding = decode(content, path.name)
    return [Sheet(path.stem, path.name, encoding, text)]


def from_frame(name: str, frame: pd.DataFrame) -> Sheet:
    """A DataFrame as a sheet whose header is row 1."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"table '{name}': expected a pandas DataFrame, found {type(frame).__name__}")
    if any(frame.index.names):
        frame = frame.reset_index(drop=any(level in frame.columns for level in frame.index.names))
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    plain = [[cell.item() if hasattr(cell, "item") else cell for cell in row] for row in cells]
    return Sheet(name, f"table '{name}'", "DataFrame", [list(frame.columns), *plain])
