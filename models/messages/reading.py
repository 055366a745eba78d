"""The record of how a user's tables were read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from .language import phrase, say
from .parts import code_of, coded

# The words with which warnings of these four kinds begin, the most pressing first.
TOPICS = (phrase("Check the units"), phrase("Assumed"), phrase("Left out"), phrase("Not used"))
UNITS, ASSUMED, LEFT_OUT, NOT_USED = TOPICS


Clause = tuple[str, str]
"""A file or a sheet, or "" for the case as a whole; and what is said of it."""

_PARAGRAPH = "paragraph"


def paragraph(topic: str, sentences: str, clauses: Iterable[Clause]) -> str:
    """A warning under a topic. It keeps its clauses, so that it can be merged with others of that topic.

    Args:
        topic: One of `TOPICS`, untranslated.
        sentences: The clauses as they are shown.
    """
    return coded(_PARAGRAPH, say(topic) + ": " + sentences, topic=topic, clauses=tuple(clauses))


def under_topic(topic: str, clause: str) -> str:
    """A `paragraph` of one clause about the case as a whole."""
    return paragraph(topic, clause + ".", [("", clause)])


def has_topic(warning: str) -> bool:
    """Whether a warning is a `paragraph`."""
    return code_of(warning) == _PARAGRAPH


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
