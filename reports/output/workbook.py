"""Workbooks that are fit to send on. Text is always written as text, so no cell becomes a formula."""

import io
import math
import re
import zipfile
from collections.abc import Sequence
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.utility import xl_range

from ...models.messages.language import say
from .blocks import Block, Heading, Table, Text, as_sentences, cell_text

INK = "#1F3A5F"
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_EXTENT = re.compile(r'(?<=<dimension ref=")[^"]*')
_ANY_NUMBER = "General"  # untranslated: the name of a format in the file
_TEXT_WIDTH = 110  # characters of a sentence that fit on one line of a sheet


class Workbook:
    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self.book = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self._styles: dict[str, Any] = {}
        self._bulk: dict[str, tuple[str, Sequence[str]]] = {}

    def style(self, **properties: Any) -> Any:
        key = repr(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self.book.add_format(properties)
        return self._styles[key]

    def sheet(self, name: str) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&R" + say("Page {page} of {pages}", page="&P", pages="&N"))
        return sheet

    def add_table(self, name: str, table: Table) -> Any:
        """A sheet that holds one table from A1, with filters and a fixed header."""
        sheet = self.sheet(name)
        self._set_widths(sheet, [table])
        self._write_table(sheet, 0, table)
        sheet.autofilter(0, 0, len(table.frame), table.frame.shape[1] - 1)
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        return sheet

    def add_story(self, name: str, title: str, blocks: Sequence[Block]) -> None:
        """A sheet of sentences and tables, one under another."""
        sheet = self.sheet(name)
        sheet.hide_gridlines(2)
        widths = self._set_widths(sheet, [block for block in blocks if isinstance(block, Table)])
        while sum(widths) < _TEXT_WIDTH:
            widths.append(9)
        last = next(at for at in range(1, len(widths) + 1) if sum(widths[:at]) >= _TEXT_WIDTH)
        sheet.write_string(0, 0, title, self.style(bold=True, font_size=16, font_color=INK))
        row = 2
        for block in as_sentences(blocks):
            if isinstance(block, Text):
                colour = {"warning": "#9A3412", "note": "#555555"}.get(block.tone, "black")
                style = self.style(text_wrap=True, valign="top", font_color=colour, bold=block.tone == "lead")
                sheet.merge_range(row, 0, row, max(last - 1, 1), "", style)
                sheet.write_string(row, 0, block.text, style)
                sheet.set_row(row, 15 * math.ceil(len(block.text) / _TEXT_WIDTH) + 4)
                row += 1
            elif isinstance(block, Heading):
                sheet.write_string(row + 1, 0, block.text, self.style(bold=True, font_size=13, font_color=INK))
                row += 2
            elif isinstance(block, Table):
                if block.title:
                    sheet.write_string(row := row + 1, 0, block.title, self.style(bold=True))
                self._write_table(sheet, row + 1, block)
                row += len(block.frame) + 3

    def _set_widths(self, sheet: Any, tables: Sequence[Table]) -> list[int]:
        widths = [9] * max((table.frame.shape[1] for table in tables), default=0)
        for table in tables:
            sample = Table("", table.frame.head(200), table.percent).text_rows()
            for position, heading in enumerate(table.frame.columns):
                longest = max((len(row[position]) for row in sample), default=0)
                widths[position] = max(widths[position], min(longest + 4, 50), min(len(str(heading)) + 4, 18))
        for position, width in enumerate(widths):
            sheet.set_column(position, position, width)
        return widths

    def _write_table(self, sheet: Any, top: int, table: Table) -> None:
        sheet.set_row(top, 32)
        for position, heading in enumerate(table.frame.columns):
            numeric = table.is_numeric(position)
            look: dict[str, Any] = {"valign": "top", "align": "right" if numeric else "left", "indent": 1}
            header = self.style(**look, bold=True, font_color="white", bg_color=INK, text_wrap=True)
            sheet.write_string(top, position, str(heading), header)
            look["text_wrap"] = not numeric
            if heading in table.percent:
                look["num_format"] = "0.0##%"
            elif table.frame.dtypes.iloc[position].kind == "f":
                look["num_format"] = {0: "#,##0", 2: "#,##0.00", None: _ANY_NUMBER}[table.decimals(position)]
            usual, marked = self.style(**look), self.style(**look, bold=True, bg_color="#FFF3CD")
            standing_out = set(table.marked)
            for index, value in enumerate(table.frame.iloc[:, position].tolist()):
                style = marked if index in standing_out else usual
                if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
                    sheet.write_number(top + 1 + index, position, value, style)
                elif (text := cell_text(value)) in ("-", "") and value != "-":
                    sheet.write_blank(top + 1 + index, position, None, style)
                else:
                    sheet.write_string(top + 1 + index, position, text, style)

    def add_long_table(self, name: str, table: Table) -> None:
        """As `add_table`, by way of `add_text_rows`. Only its numbers have a format."""
        frame = table.frame
        sheet = self.add_table(name, Table("", frame.head(0)))
        self._set_widths(sheet, [table])
        sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)
        columns = [self._cells(frame.iloc[:, at], table.is_numeric(at)) for at in range(frame.shape[1])]
        self.add_text_rows(sheet, list(map("".join, zip(*columns, strict=True))), frame.shape[1])

    def _cells(self, column: Any, is_numeric: bool) -> list[str]:
        """As the xlsx format spells them, each distinct value once."""
        index, distinct = pd.factorize(column)  # -1 for a blank
        if is_numeric:
            is_large = column.dtype.kind == "f" and len(distinct) and column.median() >= 1
            style = self.style(num_format="#,##0.00" if is_large else _ANY_NUMBER)._get_xf_index()
            cells = [f'<c s="{style}"><v>{value!r}</v></c>' for value in distinct.tolist()]
        else:
            cells = [text_cells(cell_text(value)) for value in distinct.tolist()]
        return np.array([*cells, "<c/>"], dtype=object)[index].tolist()

    def add_text_rows(self, sheet: Any, rows: Sequence[str], columns: int) -> None:
        """Put rows made by `text_cells` under a sheet's one header row.

        XlsxWriter takes over a second for the cells of the wagon case's plans, although most rows repeat.
        These rows are spliced into the finished file instead.
        """
        self._bulk[f"xl/worksheets/sheet{sheet.index + 1}.xml"] = xl_range(0, 0, len(rows), columns - 1), rows

    def close(self) -> bytes:
        self.book.close()
        if not self._bulk:
            return self._buffer.getvalue()
        spliced = io.BytesIO()
        with zipfile.ZipFile(self._buffer) as draft, zipfile.ZipFile(spliced, "w", zipfile.ZIP_DEFLATED) as final:
            for name in draft.namelist():
                xml = draft.read(name).decode()
                if name in self._bulk:
                    extent, rows = self._bulk[name]
                    body = "".join(f'<row r="{at}">{cells}</row>' for at, cells in enumerate(rows, 2))  # untranslated
                    xml = _EXTENT.sub(extent, xml, count=1)
                    xml = xml.replace("</sheetData>", body + "</sheetData>", 1)
                final.writestr(name, xml, compresslevel=3)
        return spliced.getvalue()


def text_cells(*texts: str) -> str:
    """Cells of text, as the xlsx format spells them."""
    safe = (_NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(text[:32_000])) for text in texts)
    return "".join(f'<c t="inlineStr"><is><t>{text}</t></is></c>' for text in safe)
