"""A fleet's front as a summary, a JSON document, a page and files."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import pandas as pd

from ...models.fleet.case.fleet import fingerprint
from ...models.fleet.case.plan import no_starts
from ...models.fleet.checker.scoring import score_plan
from ...models.fleet.point import FrontPoint
from ...models.fleet.result import Evaluation, FleetFront
from ...models.messages.language import say, say_count
from ...models.messages.wording import percent
from ..output.blocks import Block, Custom, Heading, NewPage, Text, warnings_of
from ..output.formats import csv_bytes, json_text
from ..output.results import Presentation
from . import advice, decision, limits, replanning, story
from .comparison import INPUTS
from .conditions import ConditionMix, fitted_transitions
from .explorer import explorer
from .inputs import inputs_of
from .lives import fitted_blocks, fitted_documents, history_blocks, history_entry
from .plans import named_plans, plan_files
from .reasons import reasons_file
from .workbook import workbook_bytes


def present(front: FleetFront) -> Presentation:
    case, evaluation = front.case, front.evaluation
    title = say("Maintenance plan: {name}", name=case.name)
    warnings = [*case.reading.warnings, *(evaluation.plan.warnings if evaluation else ()), *front.warnings]
    idle = score_plan(case, no_starts(case))
    urgent = story.caveats(front) + (story.evaluation_blocks(case, evaluation) if evaluation else [])
    first = [*(decision.first_page(front, front.advice, idle) if front.advice else ()), *urgent]
    scope = Text(story.scope(case), "note")
    second = story.overview(front) + (advice.recommendation(case, front.advice, idle) if front.advice else [])
    opening = [*first, scope, *second]
    points = [story.front_table(front), Text(say(story.STATUS_NOTE), "note")]
    plans = named_plans(front)
    pair = advice.usual_pair(front, plans)
    defence, beside = advice.defence(front, plans), advice.side_by_side(case, pair)
    limit_use = limits.use_blocks(case, front.advice) if front.advice else []

    @cache
    def mix() -> ConditionMix | None:
        return ConditionMix.of(case, front.advice.recommended) if front.advice else None

    def page() -> list[Block]:
        chosen = [explorer(front, plans, pair, idle)] if plans else []
        closing = [Heading(say("All points")), *points, *story.input_blocks(front), *fitted_blocks(case)]
        charts = [
            *(limits.use_charts(case, front.advice) if front.advice else ()),
            *(found.blocks() if (found := mix()) else ()),
        ]
        see = say_count(
            "See the {count:,} warning on the inputs and the run.",
            "See the {count:,} warnings on the inputs and the run.",
            len(warnings),
        )
        caution = [Text(see, "note")]
        first_page = [*first, *[Custom("front.html", {})] * bool(plans), scope, *caution * bool(warnings), NewPage()]
        details = [Heading(say("In detail")), *second, *warnings_of(warnings)]
        return [*first_page, *details, *chosen, *limit_use, *charts, *defence, *closing]

    def files() -> Iterator[tuple[str, bytes]]:
        yield "front.csv", csv_bytes(front.table)
        yield "years.csv", csv_bytes(front.years)
        if not (variables := front.variables).empty:
            indices = [",".join(map(str, each)) if isinstance(each, tuple) else each for each in variables["index"]]
            yield "variables.csv", csv_bytes(variables.assign(index=pd.Series(indices, dtype=object).fillna("")))
        yield from plan_files(case, plans)
        for name, table in _of_the_recommended(front).items():
            if table is not None:
                yield name, csv_bytes(table)
        if case.limits:
            yield "limit_use.csv", csv_bytes(front.limit_use)
        if found := mix():
            yield "condition_mix.csv", csv_bytes(found.table)
        if case.rated_pairs:
            yield "fitted_transitions.csv", csv_bytes(fitted_transitions(case))
        if case.history:
            yield "forecast.csv", csv_bytes(case.history.forecast)
        if evaluation:
            columns = ["rule", "message", "year", "asset", "excess"]
            yield "violations.csv", csv_bytes(pd.DataFrame(list(evaluation.plan.violations), columns=columns))
        yield INPUTS, json_text(inputs_of(case), indent=None).encode()
        yield (
            "plan.xlsx",
            workbook_bytes(front, title, [*opening, *warnings_of(warnings), *limit_use, *defence, *beside], plans),
        )

    document = {"case": case.name, "currency": case.currency, "method": front.method, "interrupted": front.interrupted}
    document |= {"method_reason": front.method_reason, "front": front.table, **advice.advice_document(front)}
    document |= {"fitted_lives": fitted_documents(case)} if case.fitted_lives else {}
    document |= history_entry(case)
    document |= {"fitted_transitions": fitted_transitions(case)} if case.rated_pairs else {}
    if case.limits:
        document |= {
            "least_cost_bound": front.least_cost_bound,
            "limit_costs": front.advice and front.advice.limit_costs,
        }
    document |= {"evaluation": evaluation_document(evaluation)} if evaluation else {}
    run = {"options": front.options, "timings": {"solve_seconds": front.seconds}}
    method = say(
        "Method: {method}, to a gap of {gap}. {reason} Solved in {seconds:.1f} s.",
        method=say(front.method),
        gap=percent(front.options["gap"]),
        reason=front.method_reason,
        seconds=front.seconds,
    )
    return Presentation(
        command="plan",
        title=title,
        summary=[
            *opening,
            story.front_table(front, brief=True),
            *limit_use,
            *defence,
            *beside,
            *history_blocks(case),
            Text(method, "note"),
        ],
        brief=decision.one_screen(front, front.advice, idle, urgent) if front.advice else None,
        document=document,
        warnings=warnings,
        page=page,
        files=files,
        run=lambda: run | {"input_hash": fingerprint(case)} | document,
    )


def _of_the_recommended(front: FleetFront) -> dict[str, pd.DataFrame | None]:
    if front.advice is None:
        return {}
    return {
        "reasons.csv": reasons_file(front.advice),
        "approve_now.csv": front.advice.regret.work if front.advice.regret else None,
        "changes.csv": replanning.changes(front),
    }


def evaluation_document(evaluation: Evaluation) -> dict[str, Any]:
    def described(point: FrontPoint | None) -> dict[str, Any] | None:
        return {name: getattr(point, name) for name in ("cost", "risk", "status")} if point else None

    plan = evaluation.plan
    return {
        "cost": plan.cost,
        "risk": plan.risk,
        "horizon_risk": plan.horizon_risk,
        "outlook_risk": plan.outlook_risk,
        "feasible": plan.feasible,
        "violations": plan.violations,
        "years": plan.years,
        "limit_use": plan.limit_use,
        "same_cost": described(evaluation.same_cost),
        "risk_saved": evaluation.risk_saved,
        "same_risk": described(evaluation.same_risk),
        "cost_saved": evaluation.cost_saved,
    }
