"""The tables of a web page, which is what many systems export under the name .xls."""

import email
import email.policy
import re
from html.parser import HTMLParser

from .grid import Grid, Merge, clean, raised

_TITLES = ("caption", "p", "h1", "h2", "h3", "h4")
_UNSEEN = ("comment", "script", "style", "del", "s", "strike")
_NOT_DISPLAYED = re.compile("display: *none")
_MOST_SPAN = 1000  # columns, as in browsers


def is_web_page(text: str) -> bool:
    return bool(re.match(r"\s*<", text) and re.search(r"<(?:table|frameset)\b", text[:1_000_000], re.IGNORECASE))


def unwrapped(content: bytes) -> bytes:
    """The pages of a 'single file web page' (MHTML). Anything else is given back as it is."""
    if not content.lstrip()[:13].lower().startswith(b"mime-version:"):
        return content
    parts = email.message_from_bytes(content, policy=email.policy.default).walk()
    pages = [part.get_payload(decode=True) for part in parts if part.get_content_type() == "text/html"]
    return b"".join(page for page in pages if isinstance(page, bytes)) or content


def fill_from_page(text: str, grid: Grid) -> None:
    """The rows of all its tables, one under another, as a spreadsheet shows them."""
    page = _PageParser(grid)
    page.feed(text)
    page.close()
    page.end_cell()


class _PageParser(HTMLParser):
    """It also takes the Row and Cell of 'XML Spreadsheet 2003', which has the same shape."""

    def __init__(self, grid: Grid) -> None:
        super().__init__()
        self._grid = grid
        self._row, self._column, self._width = 0, 0, 0
        self._taken_until: dict[int, int] = {}  # by column: the last row of a cell from above
        self._texts: list[str] | None = None
        self._unseen = ""  # the open element whose text is not shown, or is struck out
        self._is_raised = False
        self._title = ""  # the open element outside the tables, whose text is a row by itself

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {key.rpartition(":")[2]: int(value) for key, value in attrs if value and value.isdecimal()}
        if tag in ("tr", "row"):
            self.end_cell()
            self._row, self._column = max(self._row + 1, given.get("index", 0)), 0
        elif tag in ("td", "th", "cell"):
            self.end_cell()
            self._row, self._column = max(self._row, 1), max(self._column, given.get("index", 0) - 1)
            while self._taken_until.get(self._column, 0) >= self._row:
                self._column += 1
            height = max(given.get("rowspan", 1), given.get("mergedown", 0) + 1)
            self._width = min(max(given.get("colspan", 1), given.get("mergeacross", 0) + 1), _MOST_SPAN)
            if height * self._width > 1:
                merge = Merge(self._row, self._column, self._row + height - 1, self._column + self._width - 1)
                self._grid.check_span(merge.top * merge.right)
                self._grid.merges.append(merge)
                self._taken_until |= dict.fromkeys(range(merge.left, merge.right + 1), merge.bottom)
            self._texts = []
        elif tag in _TITLES and self._texts is None:
            self._row, self._column, self._width, self._texts, self._title = self._row + 1, 0, 1, [], tag
        elif tag in _UNSEEN or (tag == "span" and _NOT_DISPLAYED.search(dict(attrs).get("style") or "")):
            self._unseen = self._unseen or tag
        elif tag in ("br", "p", "div"):
            self.handle_data("\n")
        elif tag == "sup":
            self._is_raised = True

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "cell", "tr", "row", "table", self._title):
            self.end_cell()
        elif tag == self._unseen:
            self._unseen = ""
        elif tag == "sup":
            self._is_raised = False

    def handle_data(self, data: str) -> None:
        if self._texts is not None and not self._unseen:
            self._texts.append(raised(data) if self._is_raised else data)

    def end_cell(self) -> None:
        if self._texts is not None:
            text = re.sub(r"(?<=[0-9])\s*\n\s*(?=[0-9])", " / ", "".join(self._texts))  # two numbers, not one
            self._grid.put(self._row, self._column, clean(" ".join(text.split())))
            self._column, self._texts, self._title, self._unseen = self._column + self._width, None, "", ""
