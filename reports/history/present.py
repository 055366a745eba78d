"""The study of a register and its log as a summary, a JSON document, a page and files."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...models.history.fitting import GroupFit
from ...models.history.holdout import WORST
from ...models.history.study import HistoryStudy
from ...models.messages.language import say
from ...reliability.recurrent import PowerLaw
from ..output.blocks import Block, warnings_of
from ..output.formats import csv_bytes, digest
from ..output.results import Presentation
from . import story
from .charts import charts


def present(study: HistoryStudy) -> Presentation:
    history, summary = study.history, story.summary(study)

    def page() -> list[Block]:
        return [*summary, *warnings_of(study.warnings), *charts(study), story.worst_assets(study)]

    def files() -> Iterator[tuple[str, bytes]]:
        yield (
            "forecast.csv",
            csv_bytes(study.forecast if len(study.groups) > 1 else study.forecast.drop(columns="group")),
        )
        yield "groups.csv", csv_bytes(pd.DataFrame(map(_row, study.groups.values())))

    def run() -> dict[str, Any]:
        options = {"from": history.start.date(), "to": history.last_day}
        options |= {"holdout": study.holdout.date.date()} if study.holdout else {}
        assets = (history.ids, history.groups, history.group, history.installed, history.removed, history.exposure)
        return {
            "options": options | {"after_failure": next(iter(study.groups.values())).after_failure},
            "input_hash": digest(
                [*assets, history.own_factor, history.covariates, history.failed_asset, history.failed_at]
            ),
        }

    title = say("Failure log: {name}", name=history.name)
    return Presentation("fit", title, summary, history_document(study), study.warnings, page, files, run)


def history_document(study: HistoryStudy) -> dict[str, Any]:
    """docs/failure-logs.md lists its keys."""
    check = study.holdout
    return {
        "from": study.history.start.date(),
        "to": study.history.last_day,
        "failures": sum(found.failures for found in study.groups.values()),
        "expected_failures": study.forecast["expected_failures"].sum(),
        "groups": [_described(found) for found in study.groups.values()],
        "pooled": [_described(found) for found in study.lenders],
        "effects": study.effects,
        "years": study.years,
        "holdout": check
        and {
            "date": check.date.date(),
            "is_default": check.is_default,
            "forecast": check.forecast,
            "seen": check.seen,
            "worst": WORST,
            "shares": check.shares,
            "groups": [_row(found) for found in check.fits],
        },
    }


def _row(found: GroupFit) -> dict[str, Any]:
    return {
        "group": found.name,
        "life": str(found.life),
        "after_failure": found.after_failure,
        "k": found.law.k.estimate if isinstance(found.law, PowerLaw) else None,
        "assets": found.watched,
        "failures": found.failures,
        "borrows_from": found.lender.name if found.lender else None,
    }


def _described(found: GroupFit) -> dict[str, Any]:
    law = found.law
    if isinstance(law, PowerLaw):
        parameters = {"shape": law.shape.estimate, "scale": law.scale.estimate}
        bounds = {"shape": law.shape, "scale": law.scale, "k": law.k}
    else:
        parameters, bounds = law.best.parameters, law.best.parameter_bounds
    return _row(found) | {
        "parameters": parameters,
        "bounds": {name: each[1:] for name, each in bounds.items()},
        "trend": found.trend and found.trend._asdict() | {"reading": story.trend_of(found)},
        "mean_cumulative": found.curve and found.curve._asdict(),
    }
