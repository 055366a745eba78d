"""The record of how a user's tables were read."""

from collections.abc import Mapping
from dataclasses import dataclass

from .language import phrase, say

# The words with which warnings of these four kinds begin, the most pressing first.
TOPICS = (phrase("Check the units"), phrase("Assumed"), phrase("Left out"), phrase("Not used"))
UNITS, ASSUMED, LEFT_OUT, NOT_USED = TOPICS


def has_topic(warning: str) -> bool:
    """Whether a warning in the current language begins with one of `TOPICS`."""
    return warning.partition(":")[0] in map(say, TOPICS)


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
