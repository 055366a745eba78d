"""Text files: their encoding, and their cells between delimiters or under ruled lines."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator

from ....models.messages.errors import InputError
from ....models.messages.language import phrase, say
from ....models.messages.libraries import reworded
from .grid import Grid, GridIsFullError, Row, clean

TITLE_ROWS = 100  # the header is among this many rows

# On a tie the comma comes after the semicolon, so that a one-column file of 1,5 and 2,5 stays one column.
DELIMITERS = {";": phrase("semicolons"), "\t": phrase("tabs"), ",": phrase("commas"), "|": phrase("bars")}
_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF8_LETTER = re.compile(rb"\xc3[\xa0-\xbf]")
_CONTROL = re.compile("[\x01-\x08]")
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_RULED_COLUMNS = re.compile(r"(?:^|(?<=\r)) *-{2,}(?: +-+)+ *(?=\r|\n)", re.MULTILINE)
_RULE = re.compile(r"[+:| ]*[-=_─━]{3}[-=_─━+:| \t;,]*|```\w*")
_LONGEST_CELL = 2**31 - 1  # a map's export has a whole geometry in one cell


def decode(content: bytes, place: str, lenient: bool = False) -> tuple[str, str]:
    """The text, and the name of its encoding.

    Args:
        lenient: Let bytes that fit no encoding through, for `clean` to mark each cell that holds one.
    """
    head = content[:400]
    encodings = [encoding for mark, encoding in _MARKED if content.startswith(mark)][:1]
    if not encodings and head.count(0) > len(head) // 4:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    # A file that mixes two encodings would read as Windows-1252, with the wrong letters.
    encodings = encodings or ["utf-8", *([] if _UTF8_LETTER.search(content) else ["windows-1252"])]
    attempts = [(encoding, "strict") for encoding in encodings]
    if lenient:
        attempts.append((encodings[-1], "surrogateescape"))
    for encoding, errors in attempts:
        try:
            text = content.decode(encoding, errors)
        except UnicodeDecodeError:
            continue
        if "\0" not in text or (lenient and not _CONTROL.search(text)):  # which is only padding, then
            name = encoding.removesuffix("-sig").upper().replace("WINDOWS", "Windows")  # untranslated: a name
            return text.replace("\0", ""), name
    raise InputError(
        say("{place}: not text in UTF-8, UTF-16 or Windows-1252; save it again as CSV UTF-8 or xlsx", place=place)
    )


def fill_from_text(text: str, grid: Grid, recognised: Callable[[Row], int], place: str) -> None:
    """Split the text by the delimiter that gives the best header.

    Args:
        recognised: How many of a row's cells name a column of the table.
    """
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    start, head = 0, text[:100_000]
    if declared := re.match(r'"?sep=(.)"?[;,\t]*(?=\r|\n)', head, re.IGNORECASE):
        delimiter, start = declared[1], declared.end()
    else:
        scores = {mark: _best_header(_split(head, 0, mark, strict=False), recognised) for mark in DELIMITERS}
        delimiter = max(scores, key=scores.__getitem__)
        rule = _RULED_COLUMNS.search(head)
        if rule and _best_header(_under_rule(head, rule[0]), recognised) > scores[delimiter]:
            grid.delimiter = phrase("columns of fixed width")
            for number, row in enumerate(_under_rule(text, rule[0]), 1):
                grid.put_row(number, list(map(clean, row)))
            return
    grid.delimiter = DELIMITERS.get(delimiter, repr(delimiter))
    if grid.most_rows > TITLE_ROWS and max(text.count("\n"), text.count("\r")) > grid.most_rows:
        filled = filter(any, _split(text, start, delimiter, strict=False))  # counted before any is kept
        if next(itertools.islice(filled, grid.most_rows, None), None):
            raise GridIsFullError
    for strict in (True, False):
        number = 0
        try:
            for number, row in enumerate(_split(text, start, delimiter, strict), 1):
                grid.put_row(number, list(map(clean, row)))
            return
        except csv.Error as error:
            # Which is only padding after a closing quotation mark.
            if "expected after" not in str(error):  # untranslated: the csv module's words
                raise InputError(
                    say(
                        "{place}, row {row}: a quotation mark is never closed ({reason})",
                        place=place,
                        row=number + 1,
                        reason=reworded(error),
                    )
                ) from None
            grid.rows.clear()


def _lines(text: str, start: int = 0) -> Iterator[str]:
    """With ruled ones as empty. One at a time, since a StringIO would hold the text again at four bytes a letter."""
    lines = (line[0].rstrip("\r\n") for line in _LINE.finditer(text, start))
    return ("\n" if _RULE.fullmatch(line) else line + "\n" for line in lines)


def _split(text: str, start: int, delimiter: str, strict: bool) -> Iterator[list[str]]:
    return csv.reader(_lines(text, start), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _under_rule(text: str, rule: str) -> Iterator[list[str]]:
    """A database's listing, whose columns begin where the runs of dashes under its header do."""
    starts = [0, *(run.start() for run in re.finditer("-+", rule.lstrip("\r\n")))][2:]
    for line in _lines(text):
        is_cut = any(line[at - 1 : at].strip() for at in starts)  # a title, or a count of the rows
        yield [line] if is_cut else [line[left:right] for left, right in itertools.pairwise([0, *starts, None])]


def _best_header(rows: Iterator[list[str]], recognised: Callable[[Row], int]) -> tuple[int, int]:
    """The most known columns in any row, and then the most cells, which shows up a header such as 'time,'."""
    head = (list(map(clean, row)) for row in itertools.islice(rows, TITLE_ROWS))
    return max(((recognised(row), len(row)) for row in head), default=(0, 0))


def as_text_file(rows: Iterable[Iterable[object]], delimiter: str) -> bytes:
    """With a BOM if there are accents, without which Excel misreads them."""
    written = io.StringIO()
    csv.writer(written, delimiter=delimiter, lineterminator="\n").writerows(rows)
    text = written.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
