"""The same sheets saved in each format, with what a spreadsheet adds to plain cells."""

import html
from dataclasses import dataclass, field
from datetime import date

import xlsxwriter
import xlwt
from odf import opendocument, style, table, text


class Percent(float):
    """A fraction in a cell that is formatted as a percentage."""


class Error(str):
    """An error cell."""


@dataclass
class Page:
    """Rows and columns count from 0. A merge is (top, left, bottom, right), and its other cells are None."""

    rows: list
    merges: list = field(default_factory=list)
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    is_hidden: bool = False

    def cells(self):
        return [(r, c, cell) for r, row in enumerate(self.rows) for c, cell in enumerate(row) if cell not in (None, "")]


def save(path, pages):
    pages = {name: page if isinstance(page, Page) else Page(page) for name, page in pages.items()}
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, pages)
    return path


def _xlsx(path, pages):
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False}) as book:
        formats = {Percent: book.add_format({"num_format": "0.0%"}), date: book.add_format({"num_format": "dd/mm/yy"})}
        for name, page in pages.items():
            sheet = book.add_worksheet(name)
            for merge in page.merges:
                sheet.merge_range(*merge, "")
            for r, c, cell in page.cells():
                if isinstance(cell, Error):
                    sheet.write_formula(r, c, "=NA()", None, str(cell))
                else:
                    sheet.write(r, c, float(cell) if isinstance(cell, Percent) else cell, formats.get(type(cell)))
            for r in page.hidden_rows:
                sheet.set_row(r, options={"hidden": True})
            for c in page.hidden_columns:
                sheet.set_column(c, c, options={"hidden": True})
            sheet.hide() if page.is_hidden else sheet.activate()


def _xls(path, pages):
    book = xlwt.Workbook()
    formats = {Percent: xlwt.easyxf(num_format_str="0.0%"), date: xlwt.easyxf(num_format_str="dd/mm/yy")}
    for name, page in pages.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for top, left, bottom, right in page.merges:
            sheet.merge(top, bottom, left, right)
        for r, c, cell in page.cells():
            if isinstance(cell, Error):
                sheet.row(r).set_cell_error(c, {"#N/A": 42, "#DIV/0!": 7}[cell])
            else:
                sheet.write(r, c, cell, formats.get(type(cell), xlwt.Style.default_style))
        for r in page.hidden_rows:
            sheet.row(r).hidden = True
        for c in page.hidden_columns:
            sheet.col(c).hidden = True
        sheet.visibility = int(page.is_hidden)
    book.save(path)


def _ods(path, pages):
    book = opendocument.OpenDocumentSpreadsheet()
    hiding = style.Style(name="hidden", family="table")
    hiding.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(hiding)
    for name, page in pages.items():
        sheet = table.Table(name=name, **({"stylename": hiding} if page.is_hidden else {}))
        spans = {(t, left): (b - t + 1, r - left + 1) for t, left, b, r in page.merges}
        for c in range(max(map(len, page.rows))):
            sheet.addElement(table.TableColumn(visibility="collapse" if c in page.hidden_columns else "visible"))
        for r, cells in enumerate(page.rows):
            row = table.TableRow(visibility="filter" if r in page.hidden_rows else "visible")
            for c, cell in enumerate(cells):
                row.addElement(_ods_cell(cell, *spans.get((r, c), (1, 1))))
            sheet.addElement(row)
        book.spreadsheet.addElement(sheet)
    book.save(path)


def _ods_cell(cell, height, width):
    element = table.TableCell(numberrowsspanned=height, numbercolumnsspanned=width)
    if cell in (None, ""):
        return element
    if isinstance(cell, date):
        values = {"valuetype": "date", "datevalue": cell.isoformat()}
    elif isinstance(cell, int | float):
        values = {"valuetype": "percentage" if isinstance(cell, Percent) else "float", "value": float(cell)}
    else:
        values = {"valuetype": "string"}
    for key, value in values.items():
        element.setAttribute(key, value)
    if isinstance(cell, Error):  # as LibreOffice writes it
        element.setAttrNS("urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0", "value-type", "error")
    element.addElement(text.P(text=str(cell)))
    return element


def as_typed(cell, decimal="."):
    if isinstance(cell, Percent):
        return f"{cell * 100:.10g}%".replace(".", decimal)
    if isinstance(cell, date):
        return f"{cell:%d/%m/%Y}"
    return "" if cell is None else f"{cell:.12g}".replace(".", decimal) if isinstance(cell, float) else str(cell)


def web_page(page, decimal="."):
    spans = {(t, left): f' rowspan="{b - t + 1}" colspan="{r - left + 1}"' for t, left, b, r in page.merges}
    covered = {(r, c) for t, left, b, right in page.merges for r in range(t, b + 1) for c in range(left, right + 1)}
    rows = (
        "".join(
            f"<td{spans.get((r, c), '')}><b>{html.escape(as_typed(cell, decimal)) or '&nbsp;'}</b></td>"
            for c, cell in enumerate(row)
            if (r, c) in spans or (r, c) not in covered
        )
        for r, row in enumerate(page.rows)
    )
    return "<html><style>td {}</style><body><table>" + "".join(f"<tr>{row}\n" for row in rows) + "</table>"
