"""Failure records from a user's table."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from ...models.life import LifeRecords
from ...models.messages.errors import InputError
from ...models.messages.reading import ASSUMED
from ...models.messages.wording import amount, counted
from ..tables.choices import Choices, given_choices
from ..tables.guesses import with_guesses
from ..tables.kinds import Text
from ..tables.layout import Source
from ..tables.names import fold
from ..tables.reader import Reader
from ..tables.schema import Column, Schema
from ..tables.shelf import PathLike
from ..tables.sources import one_table, open_table
from .tables import SHAPE_COLUMNS, check_drop_below, life_data, records_of, rows_by, time_unit

MOST_GROUPS = 200


def read_life_data(
    source: PathLike | pd.DataFrame,
    *,
    by: str | None = None,
    drop_below: float | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    where: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
) -> LifeRecords:
    """Read a table of times, of intervals or of failure dates, split into groups by a column if asked.

    Args:
        columns: Their header for any of our columns, such as {"time": "Hours run"}.
        where: A filter, on their headers, for the rows to keep.
    """
    return life_records(source, by, drop_below, sheet, given_choices(columns, where), decimal, dates)


def life_records(
    source: PathLike | pd.DataFrame,
    by: str | None,
    drop_below: float | None,
    sheet: str | None,
    choices: Choices,
    decimal: str | None,
    dates: str | None,
) -> LifeRecords:
    """`read_life_data`, with the user's choices from wherever they were made."""
    check_drop_below(drop_below)
    grouping = (Column(fold(by) or by, Text(), required=True),) if by else ()
    if by and (match := Schema("", SHAPE_COLUMNS).match(by)) and not match.doubt:
        raise InputError(f"--by: {by!r} is part of the records themselves; give a column that names their groups")
    schema = Schema("failures", (*SHAPE_COLUMNS, *grouping), aliases="falhas, data, dados")
    sheets = open_table(source, schema.name)
    name = "records" if isinstance(source, pd.DataFrame) else Path(source).stem

    def read(reader: Reader) -> LifeRecords:
        return _read(name, one_table(sheets, schema, reader, sheet, choices), by, drop_below, reader)

    return with_guesses(lambda guesses: read(Reader(decimal, dates, guesses)))


def _read(name: str, source: Source, by: str | None, drop_below: float | None, reader: Reader) -> LifeRecords:
    tables = reader.read([source])
    checked = [records_of(table, drop_below) for table in tables]
    reader.stop_if_unsound()
    [table], [records] = tables, checked
    if not any(column in table for column in ("status", "censored", "upper", "date")):
        reader.notes.add(ASSUMED, table.place, "there is no status column, so every row counts as a failure")
    parts = rows_by(table[fold(by) or by]) if by else {"": slice(None)}
    if len(parts) > MOST_GROUPS:
        raise InputError(f"--by: {by!r} has {len(parts):,} different values, more than the limit of {MOST_GROUPS}")
    groups = {}
    for group, rows in parts.items():
        place = f"{table.place}, {by} {group}" if by else table.place
        groups[group], dropped = life_data(records, rows, drop_below, place, reader)
        if dropped:
            reader.warn(f"{place}: dropped {counted(dropped, 'failure')} at or below {amount(drop_below)}")
    return LifeRecords(name, groups, time_unit(table), reader.finish())
