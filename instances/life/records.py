"""Failure records from a user's table."""

import re
from collections.abc import Mapping
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from ...models.life import LifeRecords
from ...models.messages.errors import InputError
from ...models.messages.language import Option, say, say_count
from ...models.messages.reading import ASSUMED
from ...models.messages.wording import amount
from ..tables.choices import Choices, given_choices
from ..tables.guesses import with_guesses
from ..tables.kinds import Date, Text
from ..tables.names import fold
from ..tables.reader import Reader
from ..tables.schema import Column, Schema
from ..tables.shelf import PathLike
from ..tables.sources import one_table, open_table
from ..tables.table import Table
from .tables import SHAPE_COLUMNS, Records, check_drop_below, life_data, records_of, rows_by, time_unit
from .units import UNIT_COLUMNS, by_unit, settle_dates

MOST_GROUPS = 200


def read_life_data(
    source: PathLike | pd.DataFrame,
    *,
    by: str | None = None,
    drop_below: float | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    where: str | None = None,
    cumulative: bool = False,
    until: str | date | None = None,
    decimal: str | None = None,
    dates: str | None = None,
) -> LifeRecords:
    """Read a table of times, of intervals or of failure dates, split into groups by a column if asked.

    Args:
        columns: Their header for any of our columns, such as {"time": "Hours run"}.
        where: A filter, on their headers, for the rows to keep.
        cumulative: Each time is the age of its machine, so that the lives are the gaps between them.
        until: When the watch ended, for units that have a date of installation and none of failure.
    """
    return life_records(source, by, drop_below, sheet, given_choices(columns, where), decimal, dates, cumulative, until)


def life_records(
    source: PathLike | pd.DataFrame,
    by: str | None,
    drop_below: float | None,
    sheet: str | None,
    choices: Choices,
    decimal: str | None,
    dates: str | None,
    cumulative: bool = False,
    until: str | date | None = None,
) -> LifeRecords:
    """`read_life_data`, with the user's choices from wherever they were made."""
    check_drop_below(drop_below)
    grouping = (Column(fold(by) or by, Text(), required=True),) if by else ()
    if by and (match := Schema("", SHAPE_COLUMNS).match(by)) and not match.doubt:
        raise InputError(
            say("--by: {by!r} is part of the records themselves; give a column that names their groups", by=by)
        )
    naming = (column for column in UNIT_COLUMNS if column.name != fold(by or ""))
    schema = Schema("failures", (*SHAPE_COLUMNS, *naming, *grouping), aliases="falhas, data, dados")
    sheets = open_table(source, schema.name)
    name = "records" if isinstance(source, pd.DataFrame) else Path(source).stem

    def read(reader: Reader) -> LifeRecords:
        tables = reader.read([one_table(sheets, schema, reader, sheet, choices)])
        end = _end_of_watch(until, dates)
        for table in tables:
            settle_dates(table, reader.notes)
        records = [by_unit(table, records_of(table, drop_below), cumulative, end, reader.notes) for table in tables]
        for table, own in zip(tables, records, strict=True) if drop_below is None else ():
            for index in np.flatnonzero(own.upper == 0).tolist() if "installed" in table else ():
                table.reject(
                    index, "date", say("a failure after the installation (--drop-below 0 leaves the others out)")
                )
        reader.stop_if_unsound()
        return _grouped(name, tables[0], records[0], by, drop_below, reader)

    return with_guesses(lambda guesses: read(Reader(decimal, dates, guesses)))


def _end_of_watch(until: str | date | None, order: str | None) -> datetime | None:
    if until is None:
        return None
    found = Date().readings(f"{until}-12-31" if re.fullmatch("[0-9]{4}", str(until)) else until)
    moments = {found[order]} if order and order in found else set(found.values())
    if len(moments) != 1 or not isinstance(moment := moments.pop(), datetime):
        raise InputError(
            say("{option}: found {until!r}, expected a date such as 2026-12-31", option=Option("until"), until=until)
        )
    return moment


def _grouped(
    name: str, table: Table, records: Records, by: str | None, drop_below: float | None, reader: Reader
) -> LifeRecords:
    if not any(column in table for column in ("status", "censored", "upper", "date")):
        reader.notes.add(ASSUMED, table.place, say("there is no status column, so every row counts as a failure"))
    parts = rows_by(table[fold(by) or by]) if by else {"": slice(None)}
    if len(parts) > MOST_GROUPS:
        raise InputError(
            say(
                "--by: {by!r} has {count:,} different values, more than the limit of {most}",
                by=by,
                count=len(parts),
                most=MOST_GROUPS,
            )
        )
    groups = {}
    for group, rows in parts.items():
        place = table.place.narrowed(f"{by} {group}") if by else table.place
        groups[group], dropped = life_data(records, rows, drop_below, place, reader)
        if dropped:
            reader.warn(
                say_count(
                    "{place}: dropped {count:,} failure at or below {time}",
                    "{place}: dropped {count:,} failures at or below {time}",
                    dropped,
                    place=place,
                    time=amount(drop_below),
                )
            )
    return LifeRecords(name, groups, time_unit(table), reader.finish(), "date" in table)
