"""Which file or sheet holds each table."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from ...models.messages.errors import InputError
from ...models.messages.wording import listed
from .names import closest, fold
from .reader import Reader
from .schema import Schema
from .sheets import SUFFIXES, TITLE_ROWS, Sheet, from_frame, open_file

PathLike = str | os.PathLike[str]


def one_table(source: PathLike | pd.DataFrame, schema: Schema, sheet: str | None = None) -> Sheet:
    """The sheet of a file that holds one table: the one asked for, named so, or with the table's header."""
    if isinstance(source, pd.DataFrame):
        return from_frame(schema.name, source)
    path = Path(source)
    sheets = [found for found in open_file(path) if not found.is_empty]
    if not sheets:
        raise InputError(f"{path.name}: the file is empty")
    wanted = {fold(name) for name in ([sheet] if sheet else schema.spellings)}
    fitting = [found for found in sheets if fold(found.name) in wanted]
    if not fitting and not sheet:
        fitting = sheets if len(sheets) == 1 else [found for found in sheets if has_header(found, schema)]
    if len(fitting) != 1:
        raise InputError(
            f"{path.name}: cannot tell which sheet holds the {schema.name} table. It has "
            f"{listed(found.name for found in sheets)}; name one '{schema.name}', or use --sheet where offered"
        )
    return fitting[0]


def has_header(sheet: Sheet, schema: Schema) -> bool:
    least = max(1, sum(column.required for column in schema.columns))
    return any(schema.recognised(row) >= least for row in sheet.split(schema.recognised)[0][:TITLE_ROWS])


def case_tables(
    source: Path | Mapping[str, pd.DataFrame], schemas: Sequence[Schema], reader: Reader
) -> list[tuple[Sheet, Schema]]:
    """The tables of a case: a folder of files, one workbook, or DataFrames by name."""
    known = {fold(spelling): schema.name for schema in schemas for spelling in schema.spellings}
    strays = {schema.name for schema in schemas if schema.may_be_a_stray}
    offered = _offered(source, {spelling: name for spelling, name in known.items() if name not in strays})
    where = str(source) if isinstance(source, Path) else "the tables given"
    for name, _ in offered:
        likely = closest(name, known)
        if fold(name) not in known and (likely or not isinstance(source, Path)):
            reader.warn(f"{where}: '{name}' is not read" + (f" (did you mean '{likely}'?)" if likely else ""))
    tables = []
    for schema in schemas:
        matches = [item for name, item in offered if known.get(fold(name)) == schema.name]
        try:
            if len(matches) > 1:
                both = listed(item.name for item in matches)
                raise InputError(f"{where}: more than one {schema.name} table ({both}); keep one")
            if matches:
                match = matches[0]
                tables.append((match if isinstance(match, Sheet) else one_table(match, schema), schema))
            elif schema.required:
                raise InputError(
                    f"{where}: no {schema.name} table; expected a file or sheet named {listed(schema.spellings)}"
                )
        except InputError as error:
            if schema.name in strays and len(matches) == 1:
                reader.unreadable[schema.name] = str(error)
            else:
                reader.problems.extend(error.problems)
    return tables


def _offered(source: Path | Mapping[str, pd.DataFrame], known: Mapping[str, str]) -> list[tuple[str, Sheet | Path]]:
    if not isinstance(source, Path):
        return [(name, from_frame(name, frame)) for name, frame in source.items()]
    if source.is_dir():
        files = case_files(source)
        if len(files) != 1 or fold(files[0].stem) in known:
            return [(path.stem, path) for path in files]
        source = files[0]
    sheets = open_file(source)
    if sheets and isinstance(sheets[0].content, str):
        raise InputError(f"{source}: one table is not a case; give the folder of tables, or one workbook")
    return [(sheet.name, sheet) for sheet in sheets if not sheet.is_empty]


def case_files(folder: Path) -> list[Path]:
    """The files of a folder that may hold tables, without hidden ones and Excel's lock files."""
    try:
        files = sorted(path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES)
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror})") from None
    return [path for path in files if not path.name.startswith((".", "~$"))]
