"""A front against its baseline: what changes, and what more changes would buy."""

import math

import numpy as np
import pandas as pd

from ...models.fleet.case.plan import NO_START, in_year, when
from ...models.fleet.checker.scoring import starts_of
from ...models.fleet.result import FleetFront
from ...models.messages.language import phrase, say, say_as
from ...models.messages.wording import amount, counted
from ...models.rounding import whole
from ..output.blocks import BLUE, Block, Chart, Heading, Table, Text, in_unit, line, table_of
from .labels import heading

_MOST_LISTED = 200
_REMARKS = {"within_gap": "", "infeasible": phrase("no such plan")}


def changes(front: FleetFront) -> pd.DataFrame | None:
    """The rows of changes.csv: each asset whose work in the recommended plan differs from the baseline's."""
    case, baseline = front.case, front.case.baseline
    if baseline is None or front.advice is None or front.advice.recommended.plan is None:
        return None
    starts = starts_of(front.advice.recommended.plan)[:, : len(baseline.years)]
    rows = np.flatnonzero(baseline.changed(starts))

    years = [in_year(year) for year in baseline.years]

    def described(schedule: list[int]) -> str:
        jobs = zip(schedule, years, strict=True)
        return "; ".join(f"{baseline.names[work]} {year}" for work, year in jobs if work != NO_START) or "none"

    before, after = (np.where(starts == baseline.starts, NO_START, each)[rows] for each in (baseline.starts, starts))
    first = (starts != baseline.starts)[rows].argmax(axis=1) + baseline.years[0]
    columns = {"dropped": list(map(described, before.tolist())), "added": list(map(described, after.tolist()))}
    table = pd.DataFrame({"asset": case.assets["id"].to_numpy()[rows], "year": first, **columns})
    return table.sort_values("year", kind="stable", ignore_index=True)


def for_people(table: pd.DataFrame) -> pd.DataFrame:
    """Some rows of `changes`."""
    none = {"none": say_as("work", "none")}
    return table.replace({"dropped": none, "added": none}).rename(columns=heading)


def sentence(front: FleetFront) -> str:
    baseline = front.case.baseline
    if baseline is None or front.advice is None or front.advice.recommended.plan is None:
        return ""
    count = int(baseline.changed(starts_of(front.advice.recommended.plan)).sum())
    assets = counted(int(baseline.is_listed.sum()), "asset", "assets")
    clauses = [say("It differs from the baseline for {count:,} of {assets}", count=count, assets=assets)]
    if baseline.max_changes is not None:
        clauses.append(say("where at most {most:,} may", most=baseline.max_changes))
    if frozen := front.options["freeze"]:
        clauses.append(say("and in nothing up to {year}", year=when(frozen)))
    return ", ".join(clauses) + "."


def blocks(front: FleetFront) -> list[Block]:
    if (table := changes(front)) is None or front.advice is None:
        return []
    shown: list[Block] = [
        Heading(say("Point {point} against the baseline", point=front.advice.recommended.point)),
        Text(sentence(front)),
    ]
    if allowed := front.advice.changes:
        risk = in_unit(say("Risk"), front.case.currency)
        rows = [
            {
                say("Changes allowed"): each.max_changes,
                say("Made"): each.changes,
                say("Cost"): whole(each.cost),
                risk: whole(each.risk),
            }
            | {"": say(_REMARKS.get(each.status, phrase("a brief search")))}
            for each in allowed
        ]
        found = [each for each in allowed if not math.isnan(each.risk)]
        trace = line(risk, [each.max_changes for each in found], [each.risk for each in found], BLUE)
        shown += [
            table_of(
                say("The least risk found for a cost of at most {cost}", cost=amount(whole(allowed[0].cost_limit))),
                rows,
            ),
            Chart(
                say("Risk as more changes are allowed"),
                [trace | {"mode": "lines+markers"}],
                say("Assets changed"),
                risk,
            ),
        ]
    if len(table):
        title = (
            say("The changes")
            if len(table) <= _MOST_LISTED
            else say("The first {most} changes; changes.csv has all", most=_MOST_LISTED)
        )
        shown.append(Table(title, for_people(table.head(_MOST_LISTED)), folded=True))
    return shown
