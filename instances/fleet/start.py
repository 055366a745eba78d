"""Beginning a fleet case from a register as its owner keeps it."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ...models.fleet.case.draft import DraftCase, Proposal
from ...models.messages.errors import InputError
from ...models.messages.escaping import escape_cell
from ...models.messages.language import say
from ...models.messages.parts import find, is_about_an_option
from ...models.messages.wording import counted, listed
from ..bundled import write_case
from ..history.schemas import LOG
from ..tables.choices import Choices, ColumnRule, given_choices
from ..tables.directions import COLUMNS, SOURCES
from ..tables.files.text import as_text_file
from ..tables.layout import Source
from ..tables.lookup import one_spelling
from ..tables.matching import HELP, NO_COLUMN
from ..tables.names import fold
from ..tables.reader import Reader
from ..tables.sheets import WORKBOOK, Sheet, read_bytes
from ..tables.shelf import PathLike
from ..tables.sources import header_fit, note_unused_sheets, open_table, pick_sheet
from ..tables.table import Table
from . import templates
from .proposal import MOST_TYPES, REGISTER, propose_columns, propose_filter, register_as_text
from .schemas import ASSETS, BY_HEADER, SCHEMAS
from .start_history import LOG_COLUMNS, DraftLog, draft_log
from .statuses import note_statuses

_TAKEN_NAMES = {"readme"} | {
    fold(name) for schema in (*SCHEMAS[1:], *BY_HEADER, SOURCES, COLUMNS) for name in schema.spellings
}


def start_case(
    register: PathLike,
    folder: PathLike,
    *,
    history: PathLike | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    where: str | None = None,
    decimal: str | None = None,
    separator: str = ",",
) -> DraftCase:
    """Write a case round a copy of a register: which of its columns are which, and the other tables to fill in.

    No cost and no probability is made up, and no file that is already in the folder is replaced.

    Args:
        history: The failure log of those assets. It is copied too, and each type's life is to be fitted to it.
        columns: Their header for any of our columns, such as {"type": "Material"}, in place of what is proposed.
            With a log, `asset` and `date` are its columns.
        where: A filter, on their headers, for the rows to keep.
        separator: Between the cells of the CSV files: "," or, with decimal commas, ";".
    """
    path, folder, given = Path(register), Path(folder), given_choices(columns, where)
    if separator not in (",", ";"):
        raise InputError(say("separator: found {separator!r}, expected ',' or ';'", separator=separator))
    sheets, log = open_table(path, ASSETS.name), None
    if history is not None:
        log = draft_log(Path(history), [rule for rule in given.rules if rule.column in LOG_COLUMNS])
        given = replace(given, rules=tuple(rule for rule in given.rules if rule.column not in LOG_COLUMNS))
    found = register_sheet(sheets, sheet, given)
    theirs = register_as_text(found, given, Reader(decimal))
    proposals = propose_columns(theirs, given.rules)
    proposed = [condition for condition in propose_filter(theirs, proposals) if condition not in given.where]
    where = " and ".join(filter(None, [given.where, *proposed]))  # untranslated: a filter
    reader = Reader(decimal)
    note_unused_sheets([other for other in sheets if other is not found and not sheet], reader)
    assets, warnings = _as_proposed(found, proposals, replace(given, where=where), reader)
    types = dict(Counter(one_spelling([name or "" for name in assets["type"]])).most_common())
    to_fill = tuple(_to_fill(proposals, theirs, len(theirs) - len(assets) if proposed else 0, log))

    name, copies = _copy(path, folder, "register", set())
    has_age = any(each.column in ("age", "installed") for each in proposals)
    tables = {
        "sources": [
            ["table", "file", "sheet", "where", "decimal", HELP],
            [
                "assets",
                name,
                found.name if found.form == WORKBOOK else "",
                where,
                decimal or "",
                say("where keeps only the rows that pass"),
            ],
        ],
        "columns": [
            ["table", "column", "from", "times", "default", HELP],
            *(["assets", each.column, each.header, each.times or "", "", each.reason] for each in proposals),
            *(
                []
                if has_age
                else [["assets", "installed", "", "", "", say("Under from, its header; or a default year")]]
            ),
        ],
        "types": templates.types_table(types if len(types) <= MOST_TYPES else {"": len(assets)}, "fit" if log else ""),
        "interventions": templates.interventions_table(),
        "budget": templates.budget_table(),
        "settings": templates.settings_table(),
    }
    if log and history is not None:
        is_one_file = Path(history).resolve() == path.resolve()
        log_name, log_copy = (name, {}) if is_one_file else _copy(Path(history), folder, "log", {name.casefold()})
        copies |= log_copy
        tables["sources"].append([LOG.name, log_name, log.sheet, "", "", say("The failure log")])
        tables["columns"] += [[LOG.name, each.column, each.header, "", "", each.reason] for each in log.columns]
        tables["settings"] += log.settings()
        proposals += log.columns
    files = {f"{table}.csv": _csv_bytes(rows, separator) for table, rows in tables.items()}
    steps = (textwrap.fill(text, 118, initial_indent="  - ", subsequent_indent="    ") for text in to_fill)
    files["README.txt"] = say(templates.README, steps="\n".join(steps), register=name).encode()
    write_case(folder, files | copies)
    return DraftCase(folder, len(assets), tuple(proposals), where, types, to_fill, warnings)


def _copy(path: Path, folder: Path, spare_name: str, taken: set[str]) -> tuple[str, dict[str, bytes]]:
    """The name that a file of the user's has in the case, and its copy unless it is there already."""
    if folder.is_dir() and path.resolve().parent == folder.resolve():
        return path.name, {}
    is_taken = fold(path.stem) in _TAKEN_NAMES or path.name.casefold() in taken
    name = spare_name + path.suffix if is_taken else path.name
    return name, {name: read_bytes(path)}


def register_sheet(sheets: list[Sheet], name: str | None, choices: Choices) -> Sheet:
    """The one asked for, or else the one that is most like a table of assets, or else the longest."""
    if name or len(sheets) == 1:
        return pick_sheet(sheets, ASSETS, name or "", choices)
    visible = [sheet for sheet in sheets if not sheet.is_hidden] or sheets
    fitting = [sheet for sheet in visible if header_fit(sheet, ASSETS, choices)] or visible
    return max(fitting, key=lambda sheet: len(sheet.grid(len).rows))


def _as_proposed(
    sheet: Sheet, proposals: Sequence[Proposal], given: Choices, reader: Reader
) -> tuple[Table, tuple[str, ...]]:
    """The register as the case will read it, and what `check` will say of it. Only a wrong option is an error."""
    places = {rule.header: rule.place for rule in given.rules}
    rules = tuple(
        ColumnRule(places.get(each.header, sheet.place), each.column, each.header, each.times) for each in proposals
    )
    tables = reader.read([Source(sheet, REGISTER, replace(given, route="tables", rules=rules))])
    if not tables or any(map(is_about_an_option, reader.problems)):
        reader.stop_if_unsound()
    faults = [problem for problem in dict.fromkeys(reader.problems) if not _says_no_age(problem)]
    reader.problems.clear()
    tables[0].unused = dict.fromkeys(tables[0].unused, "")  # the proposals have weighed them
    note_statuses(tables[0], reader.notes)
    warnings = reader.finish().warnings
    if faults:
        more = say(" (and {count:,} more, which 'maintopt check' lists)", count=len(faults) - 1) if faults[1:] else ""
        warnings = (
            say("the register cannot be planned as it is: {fault}{more}", fault=faults[0], more=more),
            *warnings,
        )
    return tables[0], warnings


def _says_no_age(problem: str) -> bool:
    """The lack of a column of ages is no fault, since it is among the steps still to do."""
    part = find(problem, NO_COLUMN)
    return part is not None and "age" in part.values["names"]


def _to_fill(proposals: Sequence[Proposal], register: Table, left_out: int, log: DraftLog | None) -> Iterator[str]:
    has = {each.column for each in proposals if each.header}
    yield say("columns.csv: see that each row takes the right column of the register.")
    if left_out:
        yield (
            say(
                "sources.csv: its filter leaves out {rows}. To plan those with no date, take that out of the "
                "filter and give a default year in columns.csv.",
                rows=counted(left_out, "row", "rows"),
            )
        )
    if not has & {"age", "installed"}:
        yield say("columns.csv: no column of ages or of dates of installation was found. Name one, or give a default.")
    if "type" not in has:
        few = [
            cells.header
            for cells in register.columns.values()
            if 1 < len(set(cells.written)) <= min(30, len(register) / 2)
        ]
        maybe = (
            say(
                " If they differ in how they fail, add a row for type; it could be {headers}.",
                headers=listed(few, most=5),
            )
            if few
            else ""
        )
        yield say("columns.csv: no column of types was found, so all assets fail alike.{maybe}", maybe=maybe)
    needs = []
    if "untreated_probability" not in has and not log:
        if "exposure" in has:
            needs.append(say("failure_rate, the failures that it has in a year for each km (such as 0.1)"))
        else:
            needs.append(say("failure_rate, the failures that it has in a year for each asset (such as 2%)"))
    if "failure_cost" not in has:
        needs.append(say("failure_cost, what one failure costs"))
    if needs and log:  # no row is empty, since each says `fit`
        yield say("types.csv: in every row, {needs}.", needs=needs[0])
    elif needs:
        yield say(
            "types.csv: for each type, {needs}. The last row serves each type whose row is empty.",
            needs=say("; and ").join(needs),
        )
    if "size" in has:
        yield say(
            "interventions.csv: the cost of renewal, or its unit_cost for each unit of size. Fill in repair, and add "
            "other work, if you wish."
        )
    else:
        yield say("interventions.csv: the cost of renewal. Fill in repair, and add other work, if you wish.")
    yield say("budget.csv: each year's budget.")
    if log:
        yield say(
            "settings.csv: history_from and history_to, between which the log is complete. {span}", span=log.span
        ).strip()
    yield say("settings.csv: your discount rate, if you have one.")


def _csv_bytes(rows: templates.Rows, separator: str) -> bytes:
    def spelt(cell: object) -> object:
        if isinstance(cell, float):
            return f"{cell:.12g}".replace(".", "," if separator == ";" else ".")
        return escape_cell(cell) if isinstance(cell, str) else cell

    return as_text_file((map(spelt, row) for row in rows), separator)
