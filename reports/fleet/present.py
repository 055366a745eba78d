"""A fleet's front as a summary, a JSON document, a page and files."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...models.fleet.case import fingerprint
from ...models.fleet.result import Evaluation, FleetFront, FrontPoint
from ..blocks import Block, Heading, Text, warnings_of
from ..formats import csv_bytes
from ..results import Presentation
from . import story
from .explorer import explorer
from .lives import fitted_blocks, fitted_documents
from .plans import named_plans, plan_files
from .workbook import workbook_bytes


def present(front: FleetFront) -> Presentation:
    case, evaluation = front.case, front.evaluation
    title = f"Maintenance plan: {case.name}"
    warnings = [*case.reading.warnings, *(evaluation.plan.warnings if evaluation else ()), *front.warnings]
    opening = story.headline(front) + (story.evaluation_blocks(case, evaluation) if evaluation else [])
    points = [story.front_table(front), Text(story.STATUS_NOTE, "note")]
    plans = named_plans(front)

    def page() -> list[Block]:
        chosen = [explorer(front, plans)] if plans else []
        return [
            *opening,
            *warnings_of(warnings),
            *chosen,
            Heading("All points"),
            *points,
            *story.input_blocks(front),
            *fitted_blocks(case),
        ]

    def files() -> Iterator[tuple[str, bytes]]:
        yield "front.csv", csv_bytes(front.table)
        yield "years.csv", csv_bytes(front.years)
        yield from plan_files(case, plans).items()
        if evaluation:
            columns = ["rule", "message", "year", "asset", "excess"]
            yield "violations.csv", csv_bytes(pd.DataFrame(list(evaluation.plan.violations), columns=columns))
        yield "plan.xlsx", workbook_bytes(front, title, [*opening, *warnings_of(warnings), *points], plans)

    about = {"case": case.name, "currency": case.currency, "method": front.method, "interrupted": front.interrupted}
    about |= {"fitted_lives": fitted_documents(case)} if case.fitted_lives else {}
    about |= {"evaluation": evaluation_document(evaluation)} if evaluation else {}
    return Presentation(
        command="plan",
        title=title,
        summary=[*opening, points[0], Text(f"Method: {front.method}. Solved in {front.seconds:.1f} s.", "note")],
        document=about | {"front": front.table},
        warnings=warnings,
        page=page,
        files=files,
        run=lambda: (
            about
            | {"options": front.options, "input_hash": fingerprint(case), "timings": {"solve_seconds": front.seconds}}
        ),
    )


def evaluation_document(evaluation: Evaluation) -> dict[str, Any]:
    def described(point: FrontPoint | None) -> dict[str, Any] | None:
        return {name: getattr(point, name) for name in ("cost", "risk", "status")} if point else None

    plan = evaluation.plan
    return {
        "cost": plan.cost,
        "risk": plan.risk,
        "feasible": plan.feasible,
        "violations": plan.violations,
        "years": plan.years,
        "same_cost": described(evaluation.same_cost),
        "risk_saved": evaluation.risk_saved,
        "same_risk": described(evaluation.same_risk),
        "cost_saved": evaluation.cost_saved,
    }
