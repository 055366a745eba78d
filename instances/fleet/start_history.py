"""What a failure log adds to a case that `start` begins."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ...models.fleet.case.draft import Proposal
from ...models.messages.language import say
from ...models.messages.parts import coded
from ..history.schemas import LOG
from ..tables.choices import HOW_TO_MAP, Choices, ColumnRule
from ..tables.reader import Reader
from ..tables.sheets import WORKBOOK
from ..tables.sources import one_table, open_table
from .templates import Rows

LOG_COLUMNS = ("asset", "date")


class DraftLog(NamedTuple):
    """A failure log as the case will read it. `span` says, for people, which years its rows are from."""

    sheet: str
    columns: list[Proposal]
    span: str

    def settings(self) -> Rows:
        """Left blank, since only the owner knows from when the log is complete."""
        return [
            ["history_from", "", say("The first day or year for which the log is complete. {span}", span=self.span)],
            ["history_to", "", say("The last one")],
        ]


def draft_log(path: Path, rules: Sequence[ColumnRule]) -> DraftLog:
    """Find the log's columns, by the user's rules or by their headers. Raises InputError if one is missing."""
    reader = Reader()
    source = one_table(open_table(path, LOG.name), LOG, reader, None, Choices("options", tuple(rules)))
    tables = reader.read([source])
    if not tables or not all(name in tables[0] and tables[0].columns[name].header for name in LOG_COLUMNS):
        advice = say("name the log's columns with `--column asset=THEIRS` and `--column date=THEIRS`")
        reader.warn(coded(HOW_TO_MAP, advice))
        reader.stop_if_unsound()
    [log] = tables
    columns = [
        Proposal(name, cells.header, say("as you said") if cells.is_chosen else say("by its header"))
        for name, cells in log.columns.items()
        if name in LOG_COLUMNS
    ]
    years = [moment.year for moment in log["date"] if moment]
    span = say("Its rows are from {first} to {last}.", first=min(years), last=max(years)) if years else ""
    return DraftLog(source.sheet.name if source.sheet.form == WORKBOOK else "", columns, span)
