"""The list of scenarios, and the ways to begin, copy, compare and remove them."""

from collections.abc import Mapping
from itertools import chain
from pathlib import Path

from flask import Blueprint, flash, redirect, render_template, request, url_for
from werkzeug import Response

from ...instances import copy_example, list_examples
from ...instances.fleet.schemas import BUDGET, INTERVENTIONS
from ...instances.tables.sheets import SUFFIXES
from ...instances.tables.sources import header_fit
from ...models.messages.errors import InputError
from ...models.messages.language import say
from ...reports.fleet.comparison import MOST_RUNS
from ..work.checking import check
from ..work.jobs import Job
from ..work.results import results_of
from ..work.sheets import sheets_in
from ..work.workspace import LONGEST_NAME, CaseFolder
from .columns import LOG, REGISTER, waiting_register
from .forms import uploads
from .layout import folder_named, jobs, workspace

pages = Blueprint("home", __name__)


@pages.get("/")
def home() -> str:
    scenarios = [(each, results_of(each), jobs().latest(each.path)) for each in workspace().scenarios()]
    examples = [each for each in list_examples() if each.command == "plan"]
    return render_template(
        "home.html",
        scenarios=scenarios,
        examples=examples,
        studies=workspace().studies(),
        root=workspace().root,
        suffixes=SUFFIXES,
    )


@pages.get("/scenario/<name>/")
def scenario(name: str) -> Response:
    """The page at which its work stands."""
    folder = folder_named(name)
    is_planned = results_of(folder) or jobs().latest(folder.path)
    page = "columns.match" if waiting_register(folder) else "plan.plan" if is_planned else "tables.tables"
    return redirect(url_for(page, name=name))


@pages.post("/example")
def open_example() -> Response:
    with workspace().new_scenario(request.form["example"]) as made:
        copy_example(request.form["example"], made.path)
    return redirect(url_for(".scenario", name=made.name))


@pages.post("/upload")
def upload() -> Response:
    files, log, kind = uploads("files"), uploads("log"), request.form.get("kind", "")
    if not files:
        raise InputError(say("Choose at least one file."))
    if len(files) > 1 and (log or kind == REGISTER):
        raise InputError(say("A register is one file. Its failure log has a field of its own."))
    own_name = Path(min(files)).stem[:LONGEST_NAME].strip(" ._") if len(files) == 1 else ""
    with workspace().new_scenario(request.form.get("name", "").strip() or own_name or say("My case")) as made:
        for name, content in log.items():
            made.keep(name, content, LOG)
        if kind == REGISTER or log or (not kind and _is_a_register(made, files)):
            made.keep(*files.popitem(), REGISTER)
        for name, content in files.items():
            made.upload(name, content)
    return redirect(url_for(".scenario", name=made.name))


def _is_a_register(scenario: CaseFolder, files: Mapping[str, bytes]) -> bool:
    """One file that can be read, and has neither budgets nor interventions. Two such files raise InputError."""
    opened = [sheets_in(scenario.keep(name, content)) for name, content in files.items()]
    is_a_case = any(
        each.schema in (BUDGET, INTERVENTIONS) or header_fit(each.sheet, BUDGET) for each in chain.from_iterable(opened)
    )
    if is_a_case or not all(opened) or len(files) > 2:
        return False
    if len(files) == 2:
        raise InputError(
            say(
                "Neither file has budgets or interventions. If they are a register and its failure log, give the log "
                "under More options. Otherwise say there that they are the tables of a case."
            )
        )
    return True


@pages.post("/scenario/<name>/copy")
def copy(name: str) -> Response:
    with workspace().changing, workspace().new_scenario(request.form["name"], like=folder_named(name)) as made:
        flash(say("{name} is a copy of {source}. Change it, then plan it.", name=made.name, source=name))
    return redirect(url_for(".scenario", name=made.name))


@pages.post("/<any(scenario, study):kind>/<name>/remove")  # untranslated
def remove(kind: str, name: str) -> Response:
    folder = folder_named(name, kind)
    jobs().require_idle(folder.path)
    moved = workspace().remove(folder)
    jobs().forget(folder.path)
    flash(say("{name} was moved to {place}, from where you can take it back.", name=name, place=moved))
    return redirect(url_for(".home"))


@pages.post("/compare")
def compare() -> Response:
    base = request.form.get("base", "")
    chosen = [folder_named(name) for name in dict.fromkeys([*filter(None, [base]), *request.form.getlist("scenario")])]
    if not 2 <= len(chosen) <= MOST_RUNS:
        raise InputError(say("Tick 2 to {most} scenarios to compare.", most=MOST_RUNS))
    folders = []
    for each in chosen:
        if (results := results_of(each)) is None:
            raise InputError(say("{name} has no plan yet.", name=each.name))
        if each.files() and check(each).input_hash != results.run.get("input_hash"):
            flash(say("The tables of {name} have changed since this plan was made.", name=each.name), "warning")
        folders.append(str(results.folder))
    with workspace().new_study("compare") as made:
        jobs().start(made.path, Job("compare", {"folders": folders, "names": [each.name for each in chosen]}))
    return redirect(url_for("studies.study", name=made.name))
