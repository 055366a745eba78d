"""An inspection study as a summary, a JSON document, a page and files."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from ...models.inspection.result import InspectionStudy, policy_row
from ...models.messages.language import say
from ..output.blocks import Block, Heading, warnings_of
from ..output.formats import csv_bytes, digest
from ..output.results import Presentation
from . import charts, story
from .fit import fit_blocks, fit_charts, fit_document, fit_rows


def present(study: InspectionStudy) -> Presentation:
    case = study.case
    summary, extras = story.summary(study), [*story.error_blocks(study), *story.sensitivity_blocks(study)]
    document, fit = _document(study), fit_blocks(case, study.doubt, say("The fit to the records"))

    options = {"schedule": case.schedule} | ({"seed": study.doubt.seed} if study.doubt else {})

    def page() -> list[Block]:
        plots = [charts.timeline(study), charts.by_inspections(study), charts.by_interval(study), charts.endings(study)]
        plots += [charts.front(study)] if study.front else []
        stricter = (
            [Heading(say("Policies for stricter targets")), story.policy_table(case, study.front)]
            if study.front
            else []
        )
        return [*summary, *warnings_of(study.warnings), *plots, *fit, *fit_charts(case), *extras, *stricter]

    def files() -> Iterator[tuple[str, bytes]]:
        ages = [*study.policy.schedule.times, *[study.policy.replacement_age] * (not study.never_replaces)]
        events = (["inspection"] * study.policy.inspections + ["replacement"])[: len(ages)]
        yield "schedule.csv", csv_bytes(pd.DataFrame({"age": ages, "event": events}))
        yield "policies.csv", csv_bytes(study.table)
        if case.fit:
            yield "fit.csv", csv_bytes(pd.DataFrame(fit_rows(case.fit)))
        for name in ("front", "sensitivity", "errors"):
            if document[name]:
                yield f"{name}.csv", csv_bytes(pd.DataFrame(document[name]))

    return Presentation(
        command="inspect",
        title=say("Inspection policy: {name}", name=case.name),
        summary=[*summary, *fit, *extras],
        document=document,
        warnings=study.warnings,
        page=page,
        files=files,
        run=lambda: {"options": options, "input_hash": digest(repr(replace(case, name="")))},
    )


def _document(study: InspectionStudy) -> dict[str, Any]:
    case, policy = study.case, study.policy
    errors = [
        {
            "error": price.error,
            "cost_rate_without": price.without.cost_rate,
            "cost_rate_if_ignored": price.ignoring.cost_rate,
        }
        | {
            f"{name}_if_ignored": getattr(price.ignoring, name)
            for name in ("inspections", "interval", "replacement_age")
        }
        for price in study.error_prices
    ]
    return {
        "policy": "standby" if case.is_standby else "hybrid",
        "schedule": case.schedule,
        "optimised": study.optimised,
        "sentence": story.sentence(case, policy, study.never_replaces),
        **policy_row(case, policy),
        **({"replacement_age": None} if study.never_replaces else {}),
        "times": policy.schedule.times,
        "cycle_length": policy.cycle_length,
        "endings": policy.endings,
        "run_to_failure": study.run_to_failure,
        "age_replacement": policy_row(case, study.age_replacement),
        "errors": errors,
        "front": [policy_row(case, other) for other in study.front],
        "sensitivity": [
            {"key": key, "value": value} | (policy_row(case, other) if other else {})
            for key, value, other in study.sensitivity
        ],
        "simulation": study.simulation,
        "fit": fit_document(case, study.doubt),
    }
