"""The record of how a user's tables were read."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class TableReading:
    table: str
    source: str
    form: str
    header_row: int
    rows: int
    columns: Mapping[str, str]  # each header as typed, with the name that it was read as
    ignored: tuple[str, ...]


@dataclass(frozen=True)
class Reading:
    tables: tuple[TableReading, ...] = ()
    warnings: tuple[str, ...] = ()
