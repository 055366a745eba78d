"""The sheets of Excel's binary formats, xls and xlsb."""

import contextlib
import io
from collections.abc import Iterator
from functools import partial
from typing import Any

import xlrd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from .excel_numbers import number_reader
from .grid import Grid, Merge, Tab, clean, fault, raised


class PasswordError(Exception):
    """The workbook is encrypted."""


def xls_tabs(content: bytes) -> list[Tab]:
    """xlrd knows error cells, formats and hidden rows. python-calamine does not, but opens more programs' files."""
    if "EncryptedPackage".encode("utf-16-le") in content:  # an xlsx with a password is wrapped in this format
        raise PasswordError
    try:
        book: Any = xlrd.open_workbook(
            file_contents=content, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception as error:  # damage shows as an error of any kind
        if "encrypted" in str(error):
            raise PasswordError from None
        return calamine_tabs(content)
    hidden = book._sheet_visibility  # the public way to it would load each sheet
    return [Tab(name, bool(hidden[at]), partial(_fill, book, at)) for at, name in enumerate(book.sheet_names())]


def _fill(book: Any, position: int, grid: Grid) -> None:
    try:
        sheet = book.sheet_by_index(position)
    except Exception as error:
        raise ValueError(str(error)) from None
    book.unload_sheet(position)
    codes = {key: each.format_str for key, each in book.format_map.items()}
    readers = [number_reader(style.format_key, codes.get(style.format_key), book.datemode) for style in book.xf_list]
    grid.merges += [Merge(top + 1, left, bottom, right - 1) for top, bottom, left, right in sheet.merged_cells]
    grid.hidden_rows.update(index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden)
    grid.hidden_columns.update(index for index, column in sheet.colinfo_map.items() if column.hidden)
    for index in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(index)):
            if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                value = readers[cell.xf_index](float(cell.value))
            elif cell.ctype == xlrd.XL_CELL_ERROR:
                value = fault(xlrd.error_text_from_code.get(cell.value, ""))
            elif runs := sheet.rich_text_runlist_map.get((index, column)):
                value = clean(_with_superscripts(cell.value, runs, book.font_list))
            else:
                value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else clean(cell.value)
            grid.put(index + 1, column, value)


def _with_superscripts(text: str, runs: list[tuple[int, int]], fonts: list[Any]) -> str:
    """`runs` has the offset at which each piece of the text begins, and its font."""
    for offset in (offset for offset, font in runs if fonts[font].escapement == 1):
        end = min((later for later, _ in runs if later > offset), default=len(text))
        text = text[:offset] + raised(text[offset:end]) + text[end:]
    return text


def calamine_tabs(content: bytes) -> list[Tab]:
    with _as_value_error():
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def fill(name: str, grid: Grid) -> None:
        with _as_value_error():
            sheet = book.get_sheet_by_name(name)
            grid.check_span(sheet.total_height * sheet.total_width)
            rows = sheet.to_python(skip_empty_area=False)
        grid.merges += [Merge(a + 1, b, c + 1, d) for (a, b), (c, d) in sheet.merged_cell_ranges or ()]
        for number, row in enumerate(rows, 1):
            for column, cell in enumerate(row):
                grid.put(number, column, clean(cell))

    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return [Tab(each.name, each.visible != SheetVisibleEnum.Visible, partial(fill, each.name)) for each in sheets]


@contextlib.contextmanager
def _as_value_error() -> Iterator[None]:
    try:
        yield
    except CalamineError as error:
        raise ValueError(str(error)) from None
