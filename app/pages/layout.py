"""What every page shares: the frame, the language switch, the reports' scripts and styles, and errors."""

import os
from collections.abc import Sequence
from http import HTTPStatus

from flask import Blueprint, abort, current_app, redirect, render_template, request, send_file
from flask.sansio.blueprints import BlueprintSetupState
from werkzeug import Response
from werkzeug.exceptions import HTTPException

from ...models.messages.errors import InputError, shorten, without_dash
from ...models.messages.language import current_language, language_code, say
from ...models.messages.libraries import cause_of
from ...models.messages.parts import Message, rewritten
from ...models.messages.wording import about, amount, counted, percent, with_unit
from ...reports.fleet.labels import state_labels
from ...reports.output.page import TEMPLATES, plotly_file, prepare
from ..guards import MOST_UPLOADED
from ..work.doubts import answers_to, without_advice
from ..work.jobs import Jobs
from ..work.workspace import LONGEST_NAME, CaseFolder, Workspace

pages = Blueprint("layout", __name__, template_folder=TEMPLATES)

_MOST_PROBLEMS = 100


def workspace() -> Workspace:
    return current_app.config["WORKSPACE"]


def jobs() -> Jobs:
    return current_app.config["JOBS"]


def folder_named(name: str, kind: str = "scenario") -> CaseFolder:
    """`kind` is scenario or study."""
    folders = workspace().scenarios() if kind == "scenario" else workspace().studies()
    return next((each for each in folders if each.name == name), None) or abort(HTTPStatus.NOT_FOUND)


def for_the_page(problems: Sequence[str]) -> list[str]:
    """Not too many, with paths from the app's folder, and with no advice that a button gives instead."""
    root = f"{workspace().root}{os.sep}"

    def from_the_root(part: str) -> str | None:  # a path is a value, or is in the text of a library's error
        return None if isinstance(part, Message) else part.replace(root, "")

    return [rewritten(without_advice(without_dash(each)), from_the_root) for each in shorten(problems, _MOST_PROBLEMS)]


@pages.record_once
def _set_up(state: BlueprintSetupState) -> None:
    environment = state.app.jinja_env
    prepare(environment)
    functions = (about, amount, answers_to, counted, current_language, for_the_page, percent, state_labels, with_unit)
    environment.globals.update({function.__name__: function for function in functions})
    environment.globals.update(MOST_UPLOADED=MOST_UPLOADED, LONGEST_NAME=LONGEST_NAME)


@pages.post("/language")
def switch_language() -> Response:
    back = request.form.get("back", "/")
    workspace().switch_to(language_code(request.form["language"]))
    return redirect(back if back.startswith(("/scenario/", "/study/", "/new/")) else "/")


@pages.get("/shared/<any('page.css', 'page.js', 'plotly.js'):name>")  # untranslated
def shared(name: str) -> Response:
    if name == "plotly.js":  # kept, and so compiled once, for as long as the app is likely to run
        return send_file(plotly_file(), max_age=24 * 3600)
    return send_file(TEMPLATES / name)


@pages.app_errorhandler(InputError)
def bad_input(error: InputError) -> tuple[str, int]:
    return render_template("error.html", problems=error.problems), HTTPStatus.BAD_REQUEST


@pages.app_errorhandler(OSError)
def failed(error: OSError) -> tuple[str, int]:
    problem = f"{error.filename}: {cause_of(error)}" if error.filename else cause_of(error)
    return render_template("error.html", problems=[problem]), HTTPStatus.INTERNAL_SERVER_ERROR


@pages.app_errorhandler(HTTPException)
def refused(error: HTTPException) -> Response | tuple[str, int]:
    if error.code == HTTPStatus.FORBIDDEN:  # as plain text, since the styles would be refused too
        return Response(error.description, error.code, mimetype="text/plain")
    problems = {
        HTTPStatus.NOT_FOUND: say("There is no such page. Perhaps it was removed in another tab."),
        HTTPStatus.REQUEST_ENTITY_TOO_LARGE: say(
            "The files are larger than the limit of {most} MB.", most=MOST_UPLOADED // 10**6
        ),
        HTTPStatus.INTERNAL_SERVER_ERROR: say("A fault in maintopt. The window that started it has more."),
    }
    code = HTTPStatus(error.code or HTTPStatus.BAD_REQUEST)
    problem = problems.get(code, say("The request could not be understood. Load the page again."))
    return render_template("error.html", problems=[problem]), code
