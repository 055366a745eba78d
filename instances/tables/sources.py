"""Which sheet of a file holds a table."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ...models.messages.errors import InputError
from ...models.messages.language import say, say_count
from ...models.messages.reading import NOT_USED
from ...models.messages.wording import listed
from .choices import Choices
from .header import recognised
from .layout import Source, locate_header
from .matching import namer
from .names import fold
from .notes import quoted
from .places import file_place
from .reader import Reader
from .schema import Schema
from .sheets import Sheet, from_frame, open_file
from .shelf import PathLike


def open_table(source: PathLike | pd.DataFrame, name: str) -> list[Sheet]:
    """The sheets among which one table is. A DataFrame goes by `name`."""
    if isinstance(source, pd.DataFrame):
        return [from_frame(name, source)]
    if not (sheets := open_file(Path(source))):
        raise InputError(say("{file}: the file is empty", file=Path(source).name))
    return sheets


def one_table(
    sheets: Sequence[Sheet], schema: Schema, reader: Reader, sheet: str | None = None, choices: Choices | None = None
) -> Source:
    """The sheet of a file that holds one table. Unless it was asked for by name, the others are noted as not used."""
    choices = choices or Choices()
    found = pick_sheet(sheets, schema, sheet or "", choices)
    if not sheet:
        note_unused_sheets([other for other in sheets if other is not found], reader)
    return Source(found, schema, choices)


def pick_sheet(sheets: Sequence[Sheet], schema: Schema, name: str, choices: Choices) -> Sheet:
    """The one asked for, named as the table is, or with the table's header; a visible one before a hidden one."""
    wanted = {fold(each) for each in ([name] if name else schema.spellings)}
    fitting = [sheet for sheet in sheets if fold(sheet.name) in wanted or sheet.form == "DataFrame"]
    if not fitting and not name:
        fitting = list(sheets) if len(sheets) == 1 else [each for each in sheets if header_fit(each, schema, choices)]
    fitting = [sheet for sheet in fitting if sheet.name == name] or fitting
    fitting = [sheet for sheet in fitting if not sheet.is_hidden] or fitting
    if len(fitting) != 1:
        if name and not fitting:
            fault = say("has no sheet '{sheet}'", sheet=name)
        else:
            fault = say("cannot tell which sheet holds the {table} table", table=schema.name)
        in_a_case = choices.route == "tables"
        raise InputError(
            say(
                "{file}: {fault}. It has {sheets}; name one '{table}', or {how}",
                file=file_of(sheets[0]),
                fault=fault,
                sheets=listed(sheet.name for sheet in sheets),
                table=schema.name,
                how=say("name its sheet in the sources table") if in_a_case else say("use --sheet where offered"),
            )
        )
    return fitting[0]


def header_fit(sheet: Sheet, schema: Schema, choices: Choices | None = None) -> int:
    """How many of a table's columns a sheet's header names; 0 if they are fewer than the required ones."""
    named = namer(schema, choices or Choices())
    try:
        layout = locate_header(sheet.head(lambda row: recognised(row, named)), schema, named)
    except InputError:
        return 0
    columns = [column for cell in layout.header if (column := named(cell))] if layout else []
    names = {column.name for column in columns} | {column.stands_for for column in columns}
    return len(names - {""}) if names >= set(schema.required_names) else 0


def file_of(sheet: Sheet) -> str:
    return file_place(sheet.place.file) if sheet.place.file else say("the tables given")


def note_unused_sheets(sheets: Sequence[Sheet], reader: Reader) -> None:
    for file in dict.fromkeys(map(file_of, sheets)):
        names = [sheet.name for sheet in sheets if file_of(sheet) == file]
        if sheets[0].form == "DataFrame":
            clause = say_count(
                "table {names} of the tables given",
                "tables {names} of the tables given",
                len(names),
                names=quoted(names),
            )
        else:
            clause = say_count(
                "sheet {names} of {file}", "sheets {names} of {file}", len(names), names=quoted(names), file=file
            )
        reader.notes.add(NOT_USED, "", clause)
