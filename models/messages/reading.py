"""The record of how a user's tables were read."""

from collections.abc import Mapping
from dataclasses import dataclass

# The words with which warnings of these four kinds begin, the most pressing first.
UNITS, ASSUMED, LEFT_OUT, NOT_USED = TOPICS = ("Check the units", "Assumed", "Left out", "Not used")


@dataclass(frozen=True)
class TableReading:
    table: str
    source: str
    form: str
    header_row: int
    rows: int
    columns: Mapping[str, str]  # each header as typed, with the name that it was read as
    ignored: tuple[str, ...]  # headers that were not read at all
    unused: tuple[str, ...] = ()  # those, and the ones that were kept as text which nothing uses


@dataclass(frozen=True)
class Reading:
    tables: tuple[TableReading, ...] = ()
    warnings: tuple[str, ...] = ()
