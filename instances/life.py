"""Failure records from a user's table."""

import re
from pathlib import Path

import pandas as pd

from ..models.errors import InputError, require
from ..models.life import LifeRecords
from ..models.text import amount, counted, listed
from .life_tables import SHAPE_COLUMNS, TIME_UNITS, life_data, records_of, rows_by
from .tables.kinds import Text
from .tables.names import fold
from .tables.reader import Reader
from .tables.schema import Column, Schema
from .tables.sources import PathLike, one_table
from .tables.table import Table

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
    if drop_below is not None:
        require("--drop-below", drop_below, "a time of 0 or more", lambda time: 0 <= time < float("inf"))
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
    return LifeRecords(name, groups, _unit(table), reader.finish())


def _unit(table: Table) -> str:
    """What the header says of the unit of time, if anything."""
    if "date" in table:
        return "hours"
    header = table.columns["time" if "time" in table else "lower"].header
    if bracket := re.search(r"[(\[](.+)[)\]]", header):
        return bracket[1].strip()
    return next((unit for unit, other in TIME_UNITS.items() if fold(header) in (unit, fold(other))), "")
