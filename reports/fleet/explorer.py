"""The data behind the part of the page where a reader picks a point."""

from typing import Any

import numpy as np

from ...models.fleet.case import ASSET_COLUMNS
from ...models.fleet.plan import STATES
from ...models.fleet.result import FleetFront
from ...models.fleet.scoring import COVERED, NONE, RETIRED, cell_labels, cells_of
from ...models.messages.wording import amount, counted, percent
from ...models.rounding import significant
from ..output.blocks import Custom, in_unit
from .advice import measures
from .plans import NamedPlan, marked_plans

MOST_ROWS = 250_000  # assets times plans; beyond this the page would be slow to open and to search


def explorer(front: FleetFront, plans: list[NamedPlan], pair: tuple[NamedPlan, NamedPlan] | None) -> Custom:
    case = front.case
    shown = min(len(case.assets), MOST_ROWS // len(plans))
    extra = [name for name in case.assets.columns if name not in ASSET_COLUMNS][:4]
    columns = ["id", *(["type"] if case.assets["type"].any() else []), *extra]
    discounted = ", discounted" if case.discount_rate else ""
    marks = marked_plans(front, plans)
    first = pair[0] if pair else marks.get("Recommended", plans[0])
    return Custom(
        "fleet.html",
        {
            "currency": case.currency,
            "cost_label": f"Cost of the work{discounted}",
            "risk_label": f"Risk{discounted}",
            "years": list(map(str, case.years)),
            "carry_over": case.carry_over,
            "resources": list(case.resource_limits),
            "interventions": case.intervention_names,
            "labels": cell_labels(case),
            "asset_columns": ["asset", *columns[1:]],
            "assets": case.assets[columns].head(shown).to_numpy(),
            "left_out": f"This page holds the first {shown:,} of {len(case.assets):,} assets."
            * (shown < len(case.assets)),
            "plans": [_plan(front, named, shown) for named in plans],
            "marks": {name: plans.index(named) for name, named in marks.items()},
            "first": plans.index(first),
            "second": plans.index(pair[1] if pair else first),
        },
    )


def _plan(front: FleetFront, named: NamedPlan, shown: int) -> dict[str, Any]:
    plan, point, currency = named.plan, named.point, front.case.currency
    tiles = {in_unit("Cost", currency): amount(named.cost), in_unit("Risk", currency): amount(named.risk)}
    if point:
        tiles[in_unit("No risk is below", currency)] = amount(point.bound)
        tiles["Status"] = point.status.replace("_", " ") + (f" ({percent(point.gap)})" if point.gap else "")
    if front.advice and (outcomes := front.advice.outcomes.get(plan)):
        for label, value in (
            ("Median", outcomes.median),
            ("90th percentile", outcomes.p90),
            ("99th percentile", outcomes.p99),
        ):
            tiles[f"{label} of failure cost"] = amount(significant(value))
    schedules, schedule_of = named.schedules
    used, schedule_of = np.unique(schedule_of[:shown], return_inverse=True)
    cells = cells_of(plan)
    states = {
        "Work starts": cells >= len(STATES),
        "Covered": cells == COVERED,
        "Untreated": cells == NONE,
        "Retired": cells == RETIRED,
    }
    messages = "; ".join(violation.message for violation in plan.violations[:5])
    return {
        "name": named.name,
        "file": named.file,
        "on_front": named.on_front,
        "cost": named.cost,
        "risk": named.risk,
        "measures": list(measures(front.case, named).items()),
        "tiles": tiles,
        "broken": messages and f"Breaks the base rules in {counted(len(plan.violations), 'place')}: {messages}.",
        "years": plan.years.to_dict("list"),
        "states": {name: mask.sum(axis=0) for name, mask in states.items()},
        "schedules": schedules[used],
        "schedule_of": schedule_of,
    }
