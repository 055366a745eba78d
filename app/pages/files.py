"""A scenario's files: adding, replacing, downloading and removing them."""

from http import HTTPStatus
from pathlib import Path

from flask import Blueprint, abort, flash, redirect, send_file, url_for
from werkzeug import Response

from ...models.messages.language import say
from ...models.messages.wording import listed
from ..work.sheets import sheets_in, sheets_of
from ..work.workspace import CaseFolder
from .forms import uploads
from .layout import folder_named, workspace

pages = Blueprint("files", __name__, url_prefix="/scenario/<name>")


@pages.post("/files")
def add_files(name: str) -> Response:
    scenario = folder_named(name)
    with workspace().changing:
        for file, content in uploads("files").items():
            before = [each for each in sheets_of(scenario) if each.file.name.casefold() == file.casefold()]
            if kept := scenario.upload(file, content):
                flash(
                    say(
                        "{file} was replaced. The earlier one, with any edits, is kept as {kept}.",
                        file=file,
                        kept=kept.relative_to(scenario.path),
                    )
                )
                has = {each.sheet.name for each in sheets_in(before[0].file)} if before else set()
                if lost := [each.sheet.name for each in before if each.sheet.name not in has]:
                    flash(
                        say("The new file lacks these sheets, which no longer count: {sheets}.", sheets=listed(lost)),
                        "warning",
                    )
    return redirect(url_for("tables.tables", name=name))


@pages.get("/files/<file>")
def download(name: str, file: str) -> Response:
    return send_file(_file_named(folder_named(name), file), as_attachment=True)


@pages.post("/files/<file>/remove")
def remove_file(name: str, file: str) -> Response:
    scenario = folder_named(name)
    with workspace().changing:
        kept = scenario.set_aside(_file_named(scenario, file))
    flash(
        say(
            "{file} is no longer part of the case. It is kept as {kept}.",
            file=file,
            kept=kept.relative_to(scenario.path),
        )
    )
    return redirect(url_for("tables.tables", name=name))


def _file_named(scenario: CaseFolder, name: str) -> Path:
    return next((file for file in scenario.files() if file.name == name), None) or abort(HTTPStatus.NOT_FOUND)
