"""Planning a scenario: its options, the front as it fills in, and then the report."""

from collections.abc import Mapping
from typing import Any

from flask import Blueprint, redirect, render_template, url_for
from werkzeug import Response

from ...models.messages.language import phrase, say
from ...models.messages.parts import with_options_as
from ..work.jobs import Job
from ..work.results import results_of
from ..work.workspace import BASELINE, STOPPED, CaseFolder
from .forms import Field, values_of
from .layout import folder_named, jobs, workspace

pages = Blueprint("plan", __name__, url_prefix="/scenario/<name>")

BASELINE_PLAN = f"{BASELINE}/plan.csv"

COST_LIMIT = Field("cost_limit", phrase("Only one plan, costing at most"), hint=phrase("Blank: the whole front"))
OPTIONS = (
    Field("points", phrase("Points on the front"), "whole", phrase("Blank: 21")),
    COST_LIMIT,
    Field("recommend", phrase("Point to recommend"), "whole", phrase("Blank: the least cost plus risk")),
    Field("time_limit", phrase("Seconds for each point"), hint=phrase("Blank: by the size of the case")),
    Field("doubt", phrase("Draws of the uncertain inputs"), "whole", phrase("Try 20, if the case has ranges")),
)
FEW_CHANGES = (
    Field("max_changes", phrase("Most assets that may change"), "whole", phrase("Blank: any number")),
    Field("freeze", phrase("Keep all work up to the year"), "whole", phrase("Blank: none")),
)


@pages.get("/plan")
def plan(name: str) -> str:
    scenario = folder_named(name)
    job = jobs().latest(scenario.path)
    is_running = job is not None and job.state == "running"
    fields, results = _fields(scenario), None if is_running else results_of(scenario)
    labels = {"--" + field.name.replace("_", "-"): f"“{say(field.label)}”" for field in fields}
    problems = [with_options_as(problem, labels) for problem in (job.problems if job else ())]
    return render_template(
        "plan.html",
        scenario=scenario,
        job=job,
        problems=problems,
        results=results,
        can_go_back=results is not None and results.folder.name == STOPPED,
        fields=fields,
        values=last_options(scenario),
    )


@pages.post("/plan")
def run(name: str) -> Response:
    scenario = folder_named(name)
    start(scenario, values_of(_fields(scenario)))
    return redirect(url_for(".plan", name=name))


@pages.post("/discard")
def discard(name: str) -> Response:
    """Go back from a run that was stopped early to the finished one before it."""
    scenario = folder_named(name)
    jobs().require_idle(scenario.path)
    if scenario.part(STOPPED).is_dir():
        workspace().remove(CaseFolder(scenario.part(STOPPED)))
        jobs().forget(scenario.path)
    return redirect(url_for(".plan", name=name))


def _fields(scenario: CaseFolder) -> tuple[Field, ...]:
    return (*OPTIONS, *FEW_CHANGES) if scenario.part(BASELINE_PLAN).is_file() else OPTIONS


def start(scenario: CaseFolder, values: Mapping[str, Any]) -> None:
    """`values` are those of the fields."""
    options = {name: value for name, value in values.items() if name != COST_LIMIT.name}
    options |= {"cost_limits": [values[COST_LIMIT.name]]} if COST_LIMIT.name in values else {}
    options |= {"baseline": BASELINE_PLAN} if scenario.part(BASELINE_PLAN).is_file() else {}
    jobs().require_idle(scenario.path)
    results = results_of(scenario)
    earlier = [(point["cost"], point["risk"]) for point in results.points] if results else []
    jobs().start(scenario.path, Job("plan", options, earlier=earlier))


def start_as_before(scenario: CaseFolder, **changed: Any) -> None:
    start(scenario, last_options(scenario) | changed)


def last_options(scenario: CaseFolder) -> dict[str, Any]:
    """The values of the fields in the last job, or else in the stored results."""
    if job := jobs().latest(scenario.path):
        options = job.options
    else:  # run.json has the time limit that was used, and not whether it was asked for
        results = results_of(scenario)
        options = {**results.run["options"], "time_limit": None} if results and results.is_a_plan else {}
    limits = options.get("cost_limits") or ()
    given = {**options, COST_LIMIT.name: limits[0] if len(limits) == 1 else None}
    return {each.name: given[each.name] for each in _fields(scenario) if isinstance(given.get(each.name), int | float)}
