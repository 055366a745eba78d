"""Matching the columns of a register to ours, from the proposals of `start`."""

import itertools
from pathlib import Path

from flask import Blueprint, flash, redirect, render_template, request, url_for
from werkzeug import Response

from ...instances import start_case
from ...instances.fleet.proposal import register_as_text
from ...instances.fleet.schemas import ASSETS
from ...instances.fleet.start import register_sheet
from ...instances.tables.choices import HOW_TO_MAP, ROW_NUMBER, Choices
from ...instances.tables.confinement import is_allowed
from ...instances.tables.reader import Reader
from ...models import DraftCase, InputError
from ...models.messages.language import say
from ...models.messages.parts import code_of, rewritten, with_options_as
from ...reports.output import disk
from ..work.cells import shown, users_mark, with_one_reading
from ..work.checking import check
from ..work.directions import direct_assets, present_choices, version_of
from ..work.sheets import OpenSheet, sheets_in, sheets_of
from ..work.workspace import ORIGINALS, CaseFolder, write_whole
from .guide import LOG_MEANINGS, MEANINGS
from .layout import folder_named, workspace

pages = Blueprint("columns", __name__, url_prefix="/scenario/<name>")

REGISTER, LOG = "register", "log"  # among a scenario's originals, the folders of the files that it is begun from
_AS_PROPOSED = "?"


def waiting_register(scenario: CaseFolder) -> Path | None:
    """The register that was uploaded, until a case has been made from it."""
    return None if scenario.files() else _original(scenario, REGISTER)


def _original(scenario: CaseFolder, kind: str) -> Path | None:
    return next((file for file in sorted(scenario.part(ORIGINALS, kind).glob("[!.]*")) if is_allowed(file)), None)


@pages.route("/columns", methods=["GET", "POST"])
def match(name: str) -> Response | str:
    """The choices are in the form, so nothing is stored until they are accepted."""
    scenario = folder_named(name)
    register = waiting_register(scenario)
    sheets = sheets_in(register) if register else sheets_of(scenario)
    if not sheets:
        return redirect(url_for("tables.tables", name=name))
    log = _original(scenario, LOG) if register else None
    sheet = next((each for each in sheets if _key(each) == request.values.get("sheet")), None)
    sheet = sheet or _likeliest(scenario, sheets, is_new=bool(register))
    is_the_same = request.values.get("shown") == _key(sheet)  # the choices for another sheet do not carry over
    asked = {ours: request.values.get(ours, _AS_PROPOSED) for ours in (*MEANINGS, *(LOG_MEANINGS if log else ()))}
    chosen = {ours: theirs for ours, theirs in asked.items() if theirs != _AS_PROPOSED and is_the_same}
    where = with_one_reading(request.values.get("where", ""), users_mark()) if is_the_same else ""
    if not (register or is_the_same):
        chosen, where = present_choices(scenario, sheet, MEANINGS)
    draft, problems = None, []
    with disk.scratch_folder(workspace().root) as scratch:
        try:
            draft = start_case(
                sheet.file,
                scratch,
                history=log,
                sheet=sheet.sheet.name if sheet.is_in_a_workbook else None,
                columns=chosen,
                where=where,
                separator=";" if users_mark() == "," else ",",
            )
            if request.method == "POST" and is_the_same:
                _accept(scenario, sheet, draft, is_new=bool(register))
                return redirect(url_for("tables.tables", name=name))
        except InputError as error:
            problems = [_in_the_pages_words(each) for each in error.problems]
    headers = dict.fromkeys(MEANINGS, _examples(sheet) | {ROW_NUMBER: say("the row's number")})
    if log:
        in_the_log = {header: values for each in sheets_in(log) for header, values in _examples(each).items()}
        headers |= dict.fromkeys(LOG_MEANINGS, in_the_log)
    return render_template(
        "columns.html",
        scenario=scenario,
        is_new=bool(register),
        version=request.values.get("version", "") if is_the_same else version_of(scenario),
        sheets={_key(each): each.sheet.place for each in sheets},
        sheet=_key(sheet),
        meanings=MEANINGS | LOG_MEANINGS,
        headers=headers,
        chosen=chosen,
        where=where,
        draft=draft,
        proposals={each.column: each for each in draft.columns} if draft else {},
        problems=problems,
        as_proposed=_AS_PROPOSED,
    )


def _key(sheet: OpenSheet) -> str:
    return f"{sheet.file.name}/{sheet.sheet.name}"


def _likeliest(scenario: CaseFolder, sheets: list[OpenSheet], is_new: bool) -> OpenSheet:
    """The sheet of assets: as the case is read, or else by its name, or else as `start` would choose."""
    reading = None if is_new else check(scenario).reading
    places = [table.source for table in reading.tables if table.table == ASSETS.name] if reading else []
    known = [each for each in sheets if (each.sheet.place in places if places else each.schema is ASSETS)]
    others = known or [each for each in sheets if each.schema is None] or sheets
    found = register_sheet([each.sheet for each in others], None, Choices())
    return next(each for each in others if each.sheet is found)


def _examples(sheet: OpenSheet) -> dict[str, str]:
    """Each header, with a few of the values under it."""
    try:
        table = register_as_text(sheet.sheet, Choices(), Reader())
    except InputError:
        return {}
    values = {
        cells.header: dict.fromkeys(shown(cell, "") for cell in cells.written[:200]) for cells in table.columns.values()
    }
    return {header: " · ".join(itertools.islice(filter(None, texts), 3))[:60] for header, texts in values.items()}


def _accept(scenario: CaseFolder, sheet: OpenSheet, draft: DraftCase, is_new: bool) -> None:
    """A register becomes the whole draft. A case that exists takes only what the draft says of its assets."""
    with workspace().changing:
        if request.form.get("version", "") != version_of(scenario):
            raise InputError(say("Nothing was saved: this case has been changed in another tab. Load the page again."))
        if is_new:
            for file in sorted(draft.folder.iterdir()):
                write_whole(scenario.part(file.name), file.read_bytes())
            flash(say("The case is made. Now fill in its budgets, interventions and types."))
        else:
            direct_assets(scenario, sheet, draft, MEANINGS)
            flash(say("Saved in {name}.", name=scenario.name))


def _in_the_pages_words(problem: str) -> str:
    """The page has a field in place of --where, and lists in place of --column."""
    advice = say("choose the columns in the lists below")
    problem = rewritten(problem, lambda part: advice if code_of(part) == HOW_TO_MAP else None)
    return with_options_as(problem, {"--where": say("The filter")})
