"""One point of the front, asset by asset: its work and its reason, pinning and barring, and planning again."""

import math
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from werkzeug import Response

from ...instances.fleet.schemas import COMMITMENTS, RULE
from ...models.messages.errors import InputError
from ...models.messages.escaping import unescape_cell
from ...models.messages.language import say
from ...reports.fleet.plans import point_file
from ...reports.fleet.reasons import ESTIMATES
from ..work.checking import check
from ..work.results import Results, results_of
from ..work.rows import Rows, change_rows, rows_of
from ..work.workspace import CaseFolder, write_whole
from . import plan
from .forms import values_of
from .layout import folder_named, jobs, workspace

pages = Blueprint("assets", __name__, url_prefix="/scenario/<name>")

_SHOWN = 20
_FEW = 10  # changes, as the form offers
_REASONS = "reasons.csv"


def _planned(scenario: CaseFolder) -> tuple[Results, Mapping[str, Any]] | None:
    """The results, and the point that is asked for or else recommended."""
    results = results_of(scenario)
    if results is None or not results.points:
        return None
    numbered = {point["point"]: point for point in results.points}
    usual = numbered.get(results.recommended, results.points[-1])
    return results, numbered.get(request.values.get("point", type=int), usual)


@pages.get("/assets")
def assets(name: str) -> Response | str:
    scenario = folder_named(name)
    if (planned := _planned(scenario)) is None:
        flash(say("{name} has no plan yet.", name=name))
        return redirect(url_for("plan.plan", name=name))
    results, point = planned
    schedules = results.table(point_file(point["point"]))
    sought = request.args.get("find", "").strip()
    found = schedules[schedules.index.str.contains(sought, case=False, regex=False)] if sought else schedules
    start = min(max(request.args.get("start", 0, int), 0), max(len(found) - 1, 0))
    shown = found.iloc[start : start + _SHOWN]
    asset = request.args.get("asset") or (found.index[0] if len(found) == 1 else "")
    has_reasons = point["point"] == results.recommended and _REASONS in results.files
    return render_template(
        "assets.html",
        scenario=scenario,
        results=results,
        point=point,
        years=list(schedules.columns),
        rows={each: list(map(unescape_cell, cells)) for each, *cells in shown.itertuples()},
        reasons=results.table(_REASONS)["reason"].reindex(shown.index).fillna("").to_dict() if has_reasons else None,
        count=len(found),
        start=start,
        size=_SHOWN,
        asset=_asset(scenario, results, point, asset, has_reasons) if asset in schedules.index else None,
        fields=(*plan.FEW_CHANGES, plan.COST_LIMIT),
        offered={"max_changes": _FEW, plan.COST_LIMIT.name: _rounded_up(point["cost_limit"])},
        estimates=ESTIMATES,
    )


def _rounded_up(cost: float) -> float:
    return math.ceil(100 * cost) / 100 if 100 <= cost < 1e12 else cost


def _asset(
    scenario: CaseFolder, results: Results, point: Mapping[str, Any], asset: str, has_reason: bool
) -> dict[str, Any]:
    found = check(scenario)
    table = _commitments(scenario) if found.reading else None
    own = {at: row for at, row in table.by_number().items() if row["asset"] == asset} if table else {}
    return {
        "id": asset,
        "work": results.table(point_file(point["point"])).loc[asset].map(unescape_cell).to_dict(),
        "reason": results.table(_REASONS).loc[asset].to_dict() if has_reason else None,
        "commitments": {at: row | {"rule": RULE.kind.readings(row["rule"]).get("")} for at, row in own.items()},
        "version": table.sheet.version if table else "",
        "interventions": found.interventions,
        "years": found.years,
    }


def _commitments(scenario: CaseFolder) -> Rows | None:
    return rows_of(scenario, COMMITMENTS, check(scenario).reading)


@pages.post("/commit")
def commit(name: str) -> Response:
    """Add a commitment, or with `remove` take one away. Adding overwrites nothing, so any tab may."""
    scenario, form = folder_named(name), request.form
    with workspace().changing:
        table = _commitments(scenario)
        if "remove" in form:
            if table is None or table.sheet.version != form["version"]:
                raise InputError(
                    say("Nothing was saved: this file has been changed since you opened it, in another tab or program.")
                )
            rows = [at for at in table.by_number() if str(at) == form["remove"]]
            change_rows(scenario, COMMITMENTS, table, remove=rows)
        else:
            row = {column: form[column] for column in ("asset", "year", "intervention", "rule")}
            if row["rule"] == "must" and not (row["year"] and row["intervention"]):
                raise InputError(say("To pin work, choose one intervention and one year."))
            change_rows(scenario, COMMITMENTS, table, add=[row])
    flash(say("Saved among the commitments. It counts when you plan again."))
    view: dict[str, Any] = {key: request.args.get(key) for key in ("point", "find", "start")}
    return redirect(url_for(".assets", name=name, asset=form["asset"], _anchor="asset", **view))


@pages.post("/recommend")
def recommend(name: str) -> Response:
    """Plan again with the report, and so the reasons, about another point."""
    scenario = folder_named(name)
    _, point = _as_the_user_saw_it(scenario)
    plan.start_as_before(scenario, recommend=point["point"])
    return redirect(url_for("plan.plan", name=name))


@pages.post("/replan")
def replan(name: str) -> Response:
    """In a new scenario, so that the two can be compared."""
    scenario = folder_named(name)
    results, point = _as_the_user_saw_it(scenario)
    values = values_of((*plan.FEW_CHANGES, plan.COST_LIMIT))
    with workspace().changing, workspace().new_scenario(request.form["name"], like=scenario) as made:
        write_whole(made.part(plan.BASELINE_PLAN), results.path(point_file(point["point"])).read_bytes())
        plan.start(made, values)
    return redirect(url_for("plan.plan", name=made.name))


def _as_the_user_saw_it(scenario: CaseFolder) -> tuple[Results, Mapping[str, Any]]:
    jobs().require_idle(scenario.path)
    results, point = _planned(scenario) or abort(HTTPStatus.NOT_FOUND)
    if results.stamp != request.form["stamp"]:
        raise InputError(say("This scenario has been planned again since you opened the page. Load the page again."))
    return results, point
