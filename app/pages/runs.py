"""What a scenario and a study share: following and stopping a job, and the files of its results."""

import io
import zipfile
from http import HTTPStatus
from typing import Any

from flask import Blueprint, abort, redirect, request, send_file, url_for
from werkzeug import Response

from ...reports.output.folder import RUN
from ...reports.output.results import REPORT
from ..guards import FOR_A_REPORT
from ..work.checking import check
from ..work.doubts import settle
from ..work.jobs import Job
from ..work.results import Results, results_of
from .layout import folder_named, jobs, workspace

pages = Blueprint("runs", __name__, url_prefix="/<any(scenario, study):kind>/<name>")  # untranslated


@pages.get("/job")
def job(kind: str, name: str) -> dict[str, Any]:
    found = jobs().latest(folder_named(name, kind).path)
    told = ("state", "is_stopping", "solves", "found", "earlier")
    return {each: getattr(found, each) for each in told} if found else {"state": None}


@pages.post("/stop")
def stop(kind: str, name: str) -> tuple[str, int]:
    jobs().stop(folder_named(name, kind).path)
    return "", HTTPStatus.NO_CONTENT


@pages.post("/settle")
def settle_doubt(kind: str, name: str) -> Response:
    """Take the user's word on how numbers or dates are written. A study is then run again."""
    folder = folder_named(name, kind)
    job = jobs().latest(folder.path)
    with workspace().changing:
        problems = check(folder).problems if kind == "scenario" else job.problems if job else []
        settle(folder, problems, request.form["answer"])
    if kind == "scenario":
        jobs().forget(folder.path)
        return redirect(url_for("tables.tables", name=name))
    if job:
        jobs().start(folder.path, Job(job.task, job.options))
    return redirect(url_for("studies.study", name=name))


@pages.get("/results/<path:file>")
def result(kind: str, name: str, file: str) -> Response:
    """A download; or with `view`, the report to show."""
    results = _results(kind, name)
    if file not in results.files:
        abort(HTTPStatus.NOT_FOUND)
    is_shown = file == REPORT and "view" in request.args
    saved_as = f"{name} - {file.rpartition('/')[2]}"
    response = send_file(results.path(file), as_attachment=not is_shown, download_name=saved_as)
    response.headers["Content-Security-Policy"] = FOR_A_REPORT
    return response


@pages.get("/results.zip")
def all_results(kind: str, name: str) -> Response:
    results, content = _results(kind, name), io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for file in results.files:
            archive.write(results.path(file), file)
        archive.write(results.folder / RUN, RUN)
    content.seek(0)
    return send_file(content, as_attachment=True, download_name=f"{name}.zip")


def _results(kind: str, name: str) -> Results:
    return results_of(folder_named(name, kind)) or abort(HTTPStatus.NOT_FOUND)
