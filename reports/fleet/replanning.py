"""A front against its baseline: what changes, and what more changes would buy."""

import math

import numpy as np
import pandas as pd

from ...models.fleet.plan import NO_START, when
from ...models.fleet.result import FleetFront
from ...models.fleet.scoring import starts_of
from ...models.messages.wording import amount, counted
from ...models.rounding import whole
from ..output.blocks import BLUE, Block, Chart, Heading, Table, Text, in_unit, line, table_of

_MOST_LISTED = 200
_REMARKS = {"within_gap": "", "infeasible": "no such plan"}


def changes(front: FleetFront) -> pd.DataFrame | None:
    """The rows of changes.csv: each asset whose work in the recommended plan differs from the baseline's."""
    case, baseline = front.case, front.case.baseline
    if baseline is None or front.advice is None or front.advice.recommended.plan is None:
        return None
    starts = starts_of(front.advice.recommended.plan)[:, : len(baseline.years)]
    rows = np.flatnonzero(baseline.changed(starts))

    def described(schedule: list[int]) -> str:
        jobs = zip(schedule, baseline.years, strict=True)
        return "; ".join(f"{baseline.names[work]} in {when(year)}" for work, year in jobs if work != NO_START) or "none"

    before, after = (np.where(starts == baseline.starts, NO_START, each)[rows] for each in (baseline.starts, starts))
    first = (starts != baseline.starts)[rows].argmax(axis=1) + baseline.years[0]
    columns = {"dropped": list(map(described, before.tolist())), "added": list(map(described, after.tolist()))}
    table = pd.DataFrame({"asset": case.assets["id"].to_numpy()[rows], "year": first, **columns})
    return table.sort_values("year", kind="stable", ignore_index=True)


def sentence(front: FleetFront) -> str:
    baseline = front.case.baseline
    if baseline is None or front.advice is None or front.advice.recommended.plan is None:
        return ""
    count = int(baseline.changed(starts_of(front.advice.recommended.plan)).sum())
    text = f"It differs from the baseline for {count:,} of {counted(int(baseline.is_listed.sum()), 'asset')}"
    text += "" if baseline.max_changes is None else f", where at most {baseline.max_changes:,} may"
    return text + (f", and in nothing up to {when(frozen)}." if (frozen := front.options["freeze"]) else ".")


def blocks(front: FleetFront) -> list[Block]:
    if (table := changes(front)) is None or front.advice is None:
        return []
    shown: list[Block] = [
        Heading(f"Point {front.advice.recommended.point} against the baseline"),
        Text(sentence(front)),
    ]
    if allowed := front.advice.changes:
        risk = in_unit("Risk", front.case.currency)
        rows = [
            {
                "Changes allowed": each.max_changes,
                "Made": each.changes,
                "Cost": whole(each.cost),
                risk: whole(each.risk),
            }
            | {"": _REMARKS.get(each.status, "a brief search")}
            for each in allowed
        ]
        found = [each for each in allowed if not math.isnan(each.risk)]
        trace = line(risk, [each.max_changes for each in found], [each.risk for each in found], BLUE)
        shown += [
            table_of(f"The least risk found for a cost of at most {amount(whole(allowed[0].cost_limit))}", rows),
            Chart("Risk as more changes are allowed", [trace | {"mode": "lines+markers"}], "Assets changed", risk),
        ]
    if len(table):
        title = (
            "The changes" if len(table) <= _MOST_LISTED else f"The first {_MOST_LISTED} changes; changes.csv has all"
        )
        shown.append(Table(title, table.head(_MOST_LISTED).rename(columns=str.capitalize), folded=True))
    return shown
