"""Grids as files again, with every cell in its place, so that the reader finds in them what it found before."""

import io
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.exceptions import XlsxWriterException

from ...instances.tables.files.grid import Grid, InThousands, Percentage
from ...instances.tables.files.text import as_text_file
from ...models.messages.errors import InputError
from ...models.messages.language import say

_FORMATS = {  # untranslated: Excel's own codes
    Percentage: "0.0##%",
    InThousands: '#,##0.### "mil"',
    date: "yyyy-mm-dd",
    datetime: "yyyy-mm-dd hh:mm:ss",
    time: "hh:mm:ss",
    timedelta: "[h]:mm:ss",
}


class NamedGrid(NamedTuple):
    name: str
    grid: Grid
    is_hidden: bool = False


def text_bytes(grid: Grid, delimiter: str) -> bytes:
    rows = (grid.rows.get(number, ()) for number in range(1, max(grid.rows, default=0) + 1))
    return as_text_file(rows, delimiter)


def workbook_bytes(sheets: Sequence[NamedGrid]) -> bytes:
    """The values, with all that the reader heeds: percentages, dates, merges and what is hidden. No formula is kept."""
    content = io.BytesIO()
    try:
        with xlsxwriter.Workbook(content, {"in_memory": True, "remove_timezone": True}) as book:
            formats = {kind: book.add_format({"num_format": code}) for kind, code in _FORMATS.items()}
            for name, grid, is_hidden in sheets:
                sheet = book.add_worksheet(name)
                _write(sheet, grid, formats)
                if is_hidden:
                    sheet.hide()
            shown = [sheet for sheet, given in zip(book.worksheets(), sheets, strict=True) if not given.is_hidden]
            for sheet in shown[:1]:
                sheet.activate()
    except XlsxWriterException as error:
        raise InputError(say("the workbook cannot be saved as xlsx ({cause}); edit it in Excel", cause=error)) from None
    return content.getvalue()


def _write(sheet: Any, grid: Grid, formats: dict[type, Any]) -> None:
    for number, row in grid.rows.items():
        for position, cell in enumerate(row):
            write = sheet.write_string if isinstance(cell, str) else sheet.write  # so that no text becomes a formula
            if cell != "" and write(number - 1, position, cell, formats.get(type(cell))):
                raise XlsxWriterException(say("row {row} does not fit", row=number))
    sheet.merge += [[top - 1, left, bottom - 1, right] for top, left, bottom, right in grid.merges]
    sheet.set_column(0, max(map(len, grid.rows.values()), default=0), 16)
    for number in grid.hidden_rows:
        sheet.set_row(number - 1, options={"hidden": True})
    for position in grid.hidden_columns:
        sheet.set_column(position, position, options={"hidden": True})
