"""A scenario's tables as grids to edit, with each problem at its cell."""

import re
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from werkzeug import Response
from xlsxwriter.utility import xl_col_to_name

from ...instances.tables.files.grid import cell_at
from ...instances.tables.kinds import as_text
from ...instances.tables.sheets import SUFFIXES
from ...models.messages.errors import InputError
from ...models.messages.language import say
from ..work.checking import cell_of, check
from ..work.results import results_of
from ..work.rows import new_table
from ..work.sheets import TABLES, OpenSheet, Place, save, sheets_of
from ..work.workspace import CaseFolder
from .forms import as_it_was_typed
from .guide import GLOSSES, GUIDES
from .layout import folder_named, for_the_page, jobs, workspace
from .plan import start_as_before

pages = Blueprint("tables", __name__, url_prefix="/scenario/<name>")

_ROWS_SHOWN, _SPARE_ROWS = 40, 3
_MOST_CELLS_SHOWN = 4000  # a very wide sheet shows fewer rows
_CELL = re.compile(r"([1-9][0-9]{0,6})-([0-9]{1,4})")  # a field's name: its row and its column


@pages.get("/tables")
def tables(name: str) -> str:
    return _page(folder_named(name))


def _page(scenario: CaseFolder, edits: Mapping[Place, str] | None = None, problems: Sequence[str] = ()) -> str:
    """With `edits` that were not saved still in their cells."""
    sheets = _in_order(sheets_of(scenario))
    current = _asked_for(sheets) or next(iter(sheets), None)
    try:
        grid = current and _grid(current, edits or {})
    except InputError as error:
        grid, problems = None, [*problems, *error.problems]
    has = {each.schema.name for each in sheets if each.schema}
    return render_template(
        "tables.html",
        scenario=scenario,
        sheets=sheets,
        current=current,
        grid=grid,
        problems=problems,
        guides=GUIDES,
        lacking=[table for table in GUIDES if table not in has and GUIDES[table].header],
        suffixes=SUFFIXES,
        address=_address,
    )


def _in_order(sheets: Sequence[OpenSheet]) -> list[OpenSheet]:
    """What is edited most comes first."""
    order = {name: at for at, name in enumerate(GUIDES)}
    return sorted(sheets, key=lambda each: order.get(each.schema.name if each.schema else "", len(order)))


def _asked_for(sheets: Sequence[OpenSheet]) -> OpenSheet | None:
    asked = request.args.get("file"), request.args.get("sheet")
    return next((each for each in sheets if (each.file.name, each.sheet.name) == asked), None)


def _address(scenario: CaseFolder, sheet: OpenSheet, **more: Any) -> str:
    return url_for("tables.tables", name=scenario.name, file=sheet.file.name, sheet=sheet.sheet.name, **more)


def _grid(sheet: OpenSheet, edits: Mapping[Place, str]) -> dict[str, Any]:
    """One page of a sheet: the rows that have the words sought, from the page that has the `row` asked for."""
    rows, words = sheet.grid.rows, request.args.get("find", "").casefold().split()
    numbers = list(rows)
    if words:
        lines = ((number, " ".join(map(as_text, row)).casefold()) for number, row in rows.items())
        numbers = [number for number, line in lines if all(word in line for word in words)]
    width = max([*map(len, rows.values()), *(column + 1 for _, column in edits)]) + 1
    size = max(3, min(_ROWS_SHOWN, _MOST_CELLS_SHOWN // width))
    wanted = request.args.get("row", 0, int)
    start = next((at for at, number in enumerate(numbers) if number >= wanted), max(len(numbers) - 1, 0)) // size * size
    is_last = start + size >= len(numbers)
    spare = range(max(rows) + 1, max(rows) + 1 + _SPARE_ROWS) if is_last and not words else ()
    heading = next((number for number, row in rows.items() if len(row) - row.count("") > 1), min(rows))
    shown = sorted({heading, *numbers[start : start + size], *spare, *(number for number, _ in edits)})
    texts = {number: [sheet.shown((number, column)) for column in range(width)] for number in shown}
    return {
        "letters": list(map(xl_col_to_name, range(width))),
        "heading": heading,
        "rows": texts,
        "widths": [min(max(6, *(len(row[column]) for row in texts.values())), 50) for column in range(width)],
        "glosses": [_gloss(sheet, cell_at(rows[heading], column)) for column in range(width)],
        "edits": edits,
        "count": len(numbers),
        "previous": numbers[start - size] if start else None,
        "next": None if is_last else numbers[start + size],
    }


def _gloss(sheet: OpenSheet, header: object) -> str:
    """What one of our own names for a column means, in the user's words."""
    is_ours = sheet.schema is not None and header in GLOSSES
    return say(GLOSSES[str(header)]) if is_ours and say(GLOSSES[str(header)]) != header else ""


@pages.post("/tables")
def save_cells(name: str) -> Response | tuple[str, int]:
    scenario, action = folder_named(name), request.form.get("action")
    typed = {(int(at[1]), int(at[2])): text for key, text in request.form.items() if (at := _CELL.fullmatch(key))}
    with workspace().changing:
        sheet = _asked_for(sheets_of(scenario))
        if sheet is None or sheet.version != request.form.get("version"):
            return _refused(scenario, sheet, typed), HTTPStatus.CONFLICT
        try:
            with as_it_was_typed():
                edits = {at: text for at, text in typed.items() if text != sheet.shown(at)}
                changes = {at: sheet.stored(at, text) for at, text in edits.items()}
            if new_name := request.form.get("name", "").strip():
                with workspace().new_scenario(new_name, like=scenario) as made:
                    file = save(made, sheet, changes) if changes else sheet.file
                scenario = made
            else:
                file = save(scenario, sheet, changes) if changes else sheet.file
        except InputError as error:
            return _page(scenario, typed, error.problems), HTTPStatus.BAD_REQUEST
    if action == "plan":
        start_as_before(scenario)
        return redirect(url_for("plan.plan", name=scenario.name))
    flash(say("Saved in {name}.", name=scenario.name))
    view: dict[str, Any] = {key: request.args.get(key) for key in ("sheet", "find", "row")}
    return redirect(url_for(".tables", name=scenario.name, file=file.name, **view))


def _refused(scenario: CaseFolder, sheet: OpenSheet | None, typed: Mapping[Place, str]) -> str:
    """The file is no longer the one that the user edited. The page shows it as it is now, with their edits on top."""
    problems = [say("Nothing was saved: this file has been changed since you opened it, in another tab or program.")]
    for (row, column), text in typed.items():
        cell, now = f"{xl_col_to_name(column)}{row}", sheet.shown((row, column)) if sheet else ""
        problems.append(say("{cell}: you typed {text!r}, and it now holds {now!r}", cell=cell, text=text, now=now))
    return _page(scenario, typed if sheet else {}, problems)


@pages.get("/check")
def checked(name: str) -> str:
    """A part of a page, fetched after the rest, since a large case takes seconds to read."""
    scenario = folder_named(name)
    found, sheets, results = check(scenario), sheets_of(scenario), results_of(scenario)
    problems = []
    for text in for_the_page(found.problems):
        sheet, row, column = cell_of(text, sheets) or (None, None, None)
        cell = f"{row}-{column or 0}" if row else None
        link = sheet and _address(scenario, sheet, row=row, _anchor=cell and f"cell-{cell}")
        problems.append({"text": text, "link": link, "sheet": sheet, "row": row, "column": column})
    job = jobs().latest(scenario.path)
    is_stale = results and results.run.get("input_hash") != found.input_hash and not (job and job.state == "running")
    return render_template(
        "check.html",
        scenario=scenario,
        found=found,
        problems=problems,
        is_stale=is_stale,
        is_brief="brief" in request.args,
    )


@pages.post("/add-table")
def add_table(name: str) -> Response:
    scenario, table = folder_named(name), request.form["table"]
    if table not in GUIDES:
        abort(HTTPStatus.NOT_FOUND)
    [schema] = (each for each in TABLES if each.name == table)
    with workspace().changing:
        if not any(each.schema is schema for each in sheets_of(scenario)):
            new_table(scenario, schema, [GUIDES[table].header.split(",")])
    return redirect(_address(scenario, next(each for each in sheets_of(scenario) if each.schema is schema)))
