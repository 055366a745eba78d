"""An FMEA case from its scores, failure log and actions."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...models.fmea import Action, FmeaCase, Log, Mode
from ...models.messages.errors import InputError
from ...models.messages.language import heeds_the_case, say, say_count
from ...models.messages.reading import ASSUMED, NOT_USED
from ...models.messages.wording import amount, listed
from ..bundled import locate
from ..life.tables import check_drop_below, life_data, records_of, rows_by, time_unit
from ..tables.choices import Choices, given_choices
from ..tables.guesses import with_guesses
from ..tables.language import heed_language
from ..tables.layout import Source
from ..tables.lookup import name_key
from ..tables.names import fold
from ..tables.notes import quoted
from ..tables.reader import Reader
from ..tables.schema import Schema
from ..tables.sheets import Sheet, from_frame, open_file
from ..tables.shelf import PathLike, case_files
from ..tables.sources import header_fit, one_table, open_table
from ..tables.table import Table
from .schemas import ACTIONS, FAILURES, MODES, SCORES, SETTINGS
from .scores import NUMBER_HINT, described, score_array

_SUMMARY = re.compile("consolid|resum|summary|average|total|result|^medias?$|^mean$|^geral$")

Given = PathLike | pd.DataFrame


class ModeList(tuple[Mode, ...]):
    """Failure modes, with the warnings from reading them."""

    warnings: tuple[str, ...] = ()


@heeds_the_case
def read_fmea(
    scores: Given,
    *,
    failures: Given | None = None,
    actions: Given | None = None,
    drop_below: float | None = None,
    columns: Mapping[str, str] | None = None,
    where: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
) -> FmeaCase:
    """Read the scores: a table, a workbook or folder with one for each expert, or a bundled case.

    Sheets or files there named `failures` and `actions` serve for those tables, unless they are given.

    Args:
        columns: Their header for any of our columns of scores, such as {"mode": "Error"}.
        where: A filter, on their headers, for the rows of scores to keep.
    """
    check_drop_below(drop_below)
    path = None if isinstance(scores, pd.DataFrame) else locate(scores, "fmea")
    sheets = _sheets(path) if path else [from_frame("scores", scores)]  # type: ignore[arg-type]
    given = {
        schema: open_table(source, schema.name)
        for source, schema in ((failures, FAILURES), (actions, ACTIONS))
        if source is not None
    }
    name, choices = path.resolve().stem if path else "fmea", given_choices(columns, where)
    return with_guesses(
        lambda guesses: _read(name, sheets, given, choices, drop_below, Reader(decimal, dates, guesses))
    )


def _read(
    name: str,
    sheets: list[Sheet],
    given: Mapping[Schema, list[Sheet]],
    choices: Choices,
    drop_below: float | None,
    reader: Reader,
) -> FmeaCase:
    others = {fold(spelling): schema for schema in (FAILURES, ACTIONS, SETTINGS) for spelling in schema.spellings}
    named = {schema.name: one_table(offered, schema, reader) for schema, offered in given.items()}
    for sheet in reversed(sheets):
        schema = others.get(fold(sheet.name))
        if schema and named.setdefault(schema.name, Source(sheet, schema)).sheet.place != sheet.place:
            clause = say("{place}, since there is another {table} table", place=sheet.place, table=schema.name)
            reader.notes.add(NOT_USED, "", clause)
    heed_language(named.values(), reader)
    scored = _score_sheets([sheet for sheet in sheets if fold(sheet.name) not in others], choices, reader)
    tables = reader.read([*(Source(sheet, SCORES, choices) for sheet in scored), *named.values()])
    assumed = {sheet.place: sheet.name if len(scored) > 1 else "" for sheet in scored}
    experts, modes, values = score_array([(t, assumed[t.place]) for t in tables if t.name == "scores"], reader.problems)
    log, todo, settings = (
        next((t for t in tables if t.name == schema.name), None) for schema in (FAILURES, ACTIONS, SETTINGS)
    )
    records = records_of(log, drop_below) if log else None
    logged = _logged_modes(log, modes, reader) if log else []
    by_mode = _actions(todo, modes, reader) if todo else {}
    reader.stop_if_unsound()

    logs = {}
    for mode, rows in rows_by(logged).items() if log and records else ():
        assert log and records
        place = say("{place}, mode {mode}", place=log.place, mode=mode)
        data, dropped = life_data(records, rows, drop_below, place, reader)
        times = records.lower[rows][np.isfinite(records.upper[rows])]
        gaps = np.diff(np.unique(times)) if records.dated else times
        logs[mode] = Log(data, gaps[gaps > (drop_below or 0)])
        if dropped:
            reader.warn(
                say_count(
                    "{place}: dropped {count:,} time at or below {cutoff}",
                    "{place}: dropped {count:,} times at or below {cutoff}",
                    dropped,
                    place=place,
                    cutoff=amount(drop_below),
                )
            )
    note, language = (settings[key][0] if settings else None for key in ("note", "language"))
    unit = time_unit(log) if log else ""
    return FmeaCase(name, experts, modes, values, logs, by_mode, unit, note or "", reader.finish(), language)


def read_modes(source: Given, *, columns: Mapping[str, str] | None = None, where: str | None = None) -> ModeList:
    """A list of failure modes, in its own order, for blank score sheets. `columns` and `where` are as in read_fmea."""
    reader = Reader()
    tables = reader.read(
        [one_table(open_table(source, MODES.name), MODES, reader, None, given_choices(columns, where))]
    )
    reading = reader.finish()
    modes = ModeList(described(tables[0]["mode"], tables))
    modes.warnings = reading.warnings
    return modes


def _sheets(path: Path) -> list[Sheet]:
    """In a folder, a file with one sheet goes by the file's name."""
    sheets = []
    for file in case_files(path) if path.is_dir() else [path]:
        found = open_file(file)
        sheets += [replace(found[0], name=file.stem)] if path.is_dir() and len(found) == 1 else found
    if not sheets:
        raise InputError(say("{path}: holds no table of scores", path=path))
    return sheets


def _score_sheets(sheets: list[Sheet], choices: Choices, reader: Reader) -> list[Sheet]:
    """Among several, those with a column of modes and one of scores. So a sheet of scales is not an expert's."""
    scoring = replace(SCORES, columns=SCORES.columns[1:6])
    scored = sheets if len(sheets) == 1 else [sheet for sheet in sheets if header_fit(sheet, scoring, choices) > 1]
    for sheet in sheets:
        if sheet not in scored and fold(sheet.name) not in ("scales", "escalas", "modes", "modos"):
            clause = say("{place}, since it lacks a column of modes or any of scores", place=sheet.place)
            reader.notes.add(NOT_USED, "", clause)
    if summaries := [sheet.name for sheet in scored if len(scored) > 1 and _SUMMARY.search(fold(sheet.name))]:
        clause = say("{sheets} is one more expert's scores, and no summary of the others", sheets=quoted(summaries))
        reader.notes.add(ASSUMED, "", clause)
    if not scored:
        raise InputError(
            say(
                "no table of scores: expected the columns expert, mode, occurrence, detection, severity, human_severity"
            )
        )
    return scored


def _logged_modes(table: Table, modes: tuple[Mode, ...], reader: Reader) -> list[str | None]:
    """The scored mode that each row refers to, or None with a warning."""
    ids = {mode.id for mode in modes}
    by_number: dict[float, list[str]] = {}
    for mode in modes:
        if re.fullmatch(r"[0-9]+(?:\.[0-9]+)?", mode.id):
            by_number.setdefault(float(mode.id), []).append(mode.id)
    found, unknown = [], {}
    for index, typed in enumerate(table["mode"]):
        written = table.columns["mode"].written[index] if typed else None
        matches = by_number.get(written, []) if isinstance(written, float) else [typed] if typed in ids else []
        if len(matches) > 1:
            expected = say("text, since this number could be mode {modes}", modes=say(" or ").join(matches))
            table.reject(index, "mode", f"{expected}. {say(NUMBER_HINT)}")
        if typed and not matches:
            unknown.setdefault(typed, table.rows[index])
        found.append(matches[0] if matches else None)
    if unknown:
        rows = listed(say("{mode} (row {row})", mode=mode, row=row) for mode, row in unknown.items())
        reader.warn(say("{place}: nobody scored mode {rows}, so those rows are not used", place=table.place, rows=rows))
    return found


def _actions(table: Table, modes: tuple[Mode, ...], reader: Reader) -> dict[str, tuple[Action, ...]]:
    """Each mode's actions. A row applies by its cause, by its mode, or by both where it has both."""
    by_cause: dict[str, list[Mode]] = {}
    for mode in modes:
        for cause in mode.causes:
            by_cause.setdefault(name_key(cause), []).append(mode)
    by_id = {mode.id: mode for mode in modes}
    actions: dict[str, tuple[Action, ...]] = {}
    for index, (cause, own) in enumerate(zip(table["cause"], _logged_modes(table, modes, reader), strict=True)):
        if not cause and not table["mode"][index]:
            table.reject(index, "cause", say("a cause or a mode for the action to apply to"))
        applies = [by_id[own]] if own else [] if table["mode"][index] else by_cause.get(name_key(cause or ""), [])
        if cause and not applies and not table["mode"][index]:
            reader.warn(
                say(
                    "{place}: no mode has the cause {cause!r}, so this action is not used",
                    place=table.where(index, "cause"),
                    cause=cause,
                )
            )
        texts = [table[name][index] or "" for name in ("action", "goal", "owner", "due_date")]
        for mode in applies:
            actions[mode.id] = (*actions.get(mode.id, ()), Action(cause or "; ".join(mode.causes), *texts))
    return actions
