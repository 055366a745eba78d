"""The cells of an xlsx, xls or ods workbook."""

import io
import re
import zipfile
import zlib
from pathlib import PurePosixPath
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

from ...models.messages.errors import InputError

MOST_UNPACKED_BYTES = 500_000_000
MOST_CELLS = 50_000_000

# The reading library gives a blank for an error cell and for a formula that was never calculated.
# In an optional column that would pass for "use the default", so they are found in the sheet's XML.
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)([0-9]+)"[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)')
_UNCALCULATED = re.compile(rb'<c r="([A-Z]+)([0-9]+)"(?: s="[0-9]+")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>()')
_FILLED_COLUMN = re.compile(rb'<c r="([A-Z]+)[0-9]+"[^>/]*>')
_FILLED_ROW = re.compile(rb'<row r="([0-9]+)"[^>]*[^/]>')

Rows = list[list[object]]


def is_workbook(content: bytes) -> bool:
    """By its first bytes, since exports are often named .xls or .csv whatever they hold."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(content: bytes, place: str) -> dict[str, Rows]:
    """Each sheet's rows, from cell A1."""
    try:
        faults = _inspect(content, place) if content.startswith(b"PK") else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except PasswordError:
        raise InputError(f"{place}: the workbook has a password; save a copy without one") from None
    except (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, KeyError) as error:
        raise InputError(f"{place}: not a workbook that can be read ({error}); save it again") from None
    return {name: _with_faults(rows, faults.get(name, [])) for name, rows in sheets.items()}  # type: ignore[arg-type]


def _inspect(content: bytes, place: str) -> dict[str, list[tuple[int, int, str]]]:
    """Refuse a workbook that would fill the memory, and list the faulty cells of each xlsx sheet."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise InputError(f"{place}: unpacks to more than the limit of {MOST_UNPACKED_BYTES // 10**6} MB")
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        faults = {}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            xml = archive.read(str(PurePosixPath("xl", targets[link])).lstrip("/"))
            name = sheet.get("name", "")
            width = max(map(_column_number, set(_FILLED_COLUMN.findall(xml))), default=0)
            if width * max(map(int, _FILLED_ROW.findall(xml)), default=0) > MOST_CELLS:
                raise InputError(
                    f"{place}, sheet '{name}': spans more than the limit of {MOST_CELLS:,} cells; "
                    "delete any stray cell far from the table"
                )
            found = _ERROR_CELL.findall(xml) if b't="e"' in xml else []
            found += _UNCALCULATED.findall(xml) if b"<f>" in xml else []
            faults[name] = [
                (int(row) - 1, _column_number(column) - 1, text.decode() or "#UNCALCULATED!")
                for column, row, text in found
            ]
        return faults


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _with_faults(rows: Rows, faults: list[tuple[int, int, str]]) -> Rows:
    for row, column, text in faults:
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text
    return rows
