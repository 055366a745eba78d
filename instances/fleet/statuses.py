"""Columns of a register that say whether an asset is still there."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ...models.messages.language import number, say, say_count
from ...models.messages.reading import ASSUMED
from ...models.messages.wording import listed
from ..tables.filters import as_filter_word
from ..tables.kinds import as_text
from ..tables.names import fold, snake
from ..tables.notes import Notes
from ..tables.table import Cells, Table

_WORDS_FOR_GONE = (
    "scrap scrapped retired decommissioned disposed abandoned removed inactive sold written_off out_of_service "
    "proposed projetado projetada aguardando_baixa "  # untranslated: words that are read
    "sucata sucateado sucateada baixado baixada desativado desativada inativo inativa abandonado abandonada vendido "
    "vendida fora_de_serviço INAK INAC DLFL LÖVM MREL"  # the last five are SAP's
)
_OUT_OF_SERVICE = frozenset(map(fold, _WORDS_FOR_GONE.split()))
_STATUS = re.compile("status|situacao|lifecycle|^(?:estado|state|active|inservice|emuso)$")
_FEW_VALUES = 50  # a column of statuses has no more


class Status(NamedTuple):
    """Values of one column that say that an asset is gone."""

    condition: str  # the filter that keeps the other rows
    described: str


def out_of_service(assets: Table) -> Iterator[Status]:
    """For each unused column that marks some assets, but not all, as scrapped or the like."""
    for cells, counts in _statuses(assets):
        is_status = _STATUS.search(fold(cells.header))  # where SAP lists several, as in "AVLB INAK"
        words = {value: [fold(value), *(snake(value).split("_") if is_status else ())] for value in counts}
        gone = sorted(value for value in counts if _OUT_OF_SERVICE.intersection(words[value]))
        if gone and len(gone) < len(counts):
            tests = (f"{as_filter_word(cells.header)} != {as_filter_word(value)}" for value in gone)
            condition = " and ".join(tests)  # untranslated: a filter
            count = sum(counts[value] for value in gone)
            yield Status(
                condition,
                say_count(
                    "{count:,} asset marked {values} under '{header}'",
                    "{count:,} assets marked {values} under '{header}'",
                    count,
                    values=listed(gone),
                    header=cells.header,
                ),
            )


def note_statuses(assets: Table, notes: Notes) -> None:
    """No list of words for a scrapped asset is complete, so any column of statuses is shown with its counts."""
    marked = list(out_of_service(assets))
    for status in marked:
        how = assets.choices.how_to_filter(assets.name, status.condition)
        notes.add(
            ASSUMED,
            assets.place,
            say("{described} planned too (to leave them out, {how})", described=status.described, how=how),
        )
    for cells, counts in () if marked else _statuses(assets):
        if len(counts) > 1 and _STATUS.search(fold(cells.header)):
            values = listed(
                (f"{value or say('blank')} {number(count, ',')}" for value, count in counts.most_common()), most=5
            )
            notes.add(
                ASSUMED,
                assets.place,
                say("assets are planned whatever their '{header}' ({values})", header=cells.header, values=values),
            )


def _statuses(assets: Table) -> Iterator[tuple[Cells, Counter[str]]]:
    """The unused columns that have few values, with how often each occurs."""
    for cells in assets.columns.values():
        if cells.header in assets.unused and len(set(cells.written[:1000])) <= _FEW_VALUES:
            yield cells, Counter(map(as_text, cells.written))
