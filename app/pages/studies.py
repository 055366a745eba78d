"""Fitting, replacement, inspection and the FMEA: a file or a short form in, the report out."""

from collections.abc import Sequence
from http import HTTPStatus

from flask import Blueprint, abort, redirect, render_template, request, url_for
from werkzeug import Response

from ...instances import copy_example, list_examples
from ...instances.tables.sheets import SUFFIXES
from ...models.messages.errors import InputError
from ...models.messages.language import phrase, say
from ...models.messages.parts import Place, rewritten
from ..work.jobs import Job
from ..work.results import results_of
from ..work.workspace import CaseFolder, file_name, write_whole
from .forms import uploads, values_of
from .layout import folder_named, jobs, workspace
from .study_forms import FORMS, StudyForm

pages = Blueprint("studies", __name__)

_CASE_SUFFIXES = (".toml", *SUFFIXES)
_typed: dict[str, dict[str, str]] = {}  # by a study's folder, to show its form again if it fails


@pages.app_template_global()
def title_of(study: CaseFolder) -> str:
    """Its folder is named after its form, with a number or an example's name."""
    kind, _, count = study.name.partition(" ")
    titles = {"compare": phrase("Comparison")} | {name: form.title for name, form in FORMS.items()}
    return f"{say(titles[kind])} {count or 1}" if kind in titles else study.name


@pages.get("/new/<kind>")
def form(kind: str) -> str:
    return _form_page(kind, _typed.get(request.args.get("like", ""), {}))


def _form_page(kind: str, typed: dict[str, str], problems: Sequence[str] = ()) -> str:
    study = FORMS.get(kind) or abort(HTTPStatus.NOT_FOUND)
    return render_template(
        "study_form.html",
        kind=kind,
        study=study,
        others={name: each for name, each in FORMS.items() if each.task == study.task and name != kind},
        typed=typed,
        problems=problems,
        examples=[each for each in list_examples() if each.command == study.task],
        suffixes=SUFFIXES,
        case_suffixes=_CASE_SUFFIXES,
    )


@pages.post("/new/<kind>")
def begin(kind: str) -> Response | str:
    study = FORMS.get(kind) or abort(HTTPStatus.NOT_FOUND)
    example = next((each.name for each in list_examples() if each.name == request.form.get("example")), "")
    try:
        with workspace().new_study(f"{kind} {example}".strip()) as made:
            jobs().start(made.path, Job(study.task, _fill(made, study, example)))
    except InputError as error:
        return _form_page(kind, request.form.to_dict(), error.problems)
    _typed[made.name] = request.form.to_dict()
    return redirect(url_for(".study", name=made.name))


def _fill(folder: CaseFolder, study: StudyForm, example: str) -> dict[str, object]:
    """Put an example, a case file with its tables, or the form's case in the folder. Gives the task's options."""
    if example:
        for file in list(copy_example(example, folder.path).glob("*.toml")):
            file.rename(file.with_stem(example))
        return {}
    if study.case and (files := uploads("case", _CASE_SUFFIXES)):
        for name, content in files.items():
            write_whole(folder.part(name), content)
        return {}
    values = values_of(study.fields)
    for field in (each for each in study.fields if each.kind == "file"):
        for name, content in uploads(field.name).items():
            values[field.name] = f"{field.name}-{name}" if folder.part(name).exists() else name
            write_whole(folder.part(values[field.name]), content)
        if field.is_required and field.name not in values:
            raise InputError(say("{field}: fill this in", field=say(field.label)))
    if study.case is None:
        return values
    name = str(values.get("name", say(study.title))).replace("/", "-").lstrip(". ") or study.task
    write_whole(folder.part(file_name(f"{name}.toml")), study.case(values).encode())
    return {}


@pages.get("/study/<name>/")
def study(name: str) -> str:
    folder = folder_named(name, "study")
    job, kind = jobs().latest(folder.path), name.partition(" ")[0]
    return render_template(
        "study.html",
        study=folder,
        job=job,
        problems=[_in_the_forms_words(each, FORMS.get(kind)) for each in (job.problems if job else ())],
        results=None if job and job.state == "running" else results_of(folder),
        kind=kind if kind in FORMS else None,
    )


def _in_the_forms_words(problem: str, study: StudyForm | None) -> str:
    """A problem of a key of the case is that of its field."""
    labels = {field.name: field.label for field in study.fields} if study else {}
    return rewritten(
        problem, lambda part: say(labels[part.key]) if isinstance(part, Place) and part.key in labels else None
    )
