"""Failure records from a user's table."""

from pathlib import Path

import pandas as pd

from ...models.life import LifeRecords
from ...models.messages.errors import InputError
from ...models.messages.wording import amount, counted, listed
from ..tables.kinds import Text
from ..tables.names import fold
from ..tables.reader import Reader
from ..tables.schema import Column, Schema
from ..tables.sources import PathLike, one_table
from .tables import SHAPE_COLUMNS, check_drop_below, life_data, records_of, rows_by, time_unit

MOST_GROUPS = 200


def read_life_data(
    source: PathLike | pd.DataFrame,
    *,
    by: str | None = None,
    drop_below: float | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
) -> LifeRecords:
    """Read a table of times, of intervals or of failure dates, split into groups by a column if asked."""
    check_drop_below(drop_below)
    grouping = (Column(fold(by) or by, Text(), required=True),) if by else ()
    if by and Schema("", SHAPE_COLUMNS).column(by):
        raise InputError(f"--by: {by!r} is part of the records themselves; give a column that names their groups")
    schema = Schema("failures", (*SHAPE_COLUMNS, *grouping), aliases="falhas, data, dados")
    reader = Reader(decimal, dates)
    tables = reader.read([(one_table(source, schema, sheet), schema)])
    checked = [records_of(table, drop_below) for table in tables]
    reader.finish()
    [table], [records] = tables, checked
    if table.ignored and not any(name in table for name in ("status", "censored", "upper", "date")):
        unread = listed(table.ignored)
        reader.warn(f"{table.place}: there is no status column, so every row counts as a failure; not read: {unread}")
    parts = rows_by(table[grouping[0].name]) if grouping else {"": slice(None)}
    if len(parts) > MOST_GROUPS:
        raise InputError(f"--by: {by!r} has {len(parts):,} different values, more than the limit of {MOST_GROUPS}")
    groups = {}
    for name, rows in parts.items():
        place = f"{table.place}, {by} {name}" if by else table.place
        groups[name], dropped = life_data(records, rows, drop_below, place, reader)
        if dropped:
            reader.warn(f"{place}: dropped {counted(dropped, 'failure')} at or below {amount(drop_below)}")
    name = "records" if isinstance(source, pd.DataFrame) else Path(source).stem
    return LifeRecords(name, groups, time_unit(table), reader.finish())
