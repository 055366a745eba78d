"""The data behind the part of the page where a reader picks a point. Its script only draws them."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...models.fleet.advice import Advice
from ...models.fleet.case import FleetCase, own_cost_column
from ...models.fleet.plan import NO_START, STATES
from ...models.fleet.result import FleetFront
from ...models.fleet.scoring import COVERED, NONE, RETIRED, ScoredPlan, cell_labels, cells_of, starts_in, starts_of
from ...models.fleet.walk import work_costs
from ...models.messages.wording import about, amount, counted, percent
from ...models.rounding import rough, significant, whole
from ..output.blocks import Custom, cell_text, in_unit
from .advice import measures
from .ageing import AgeProfile
from .plans import NamedPlan, curve, marked_plans
from .reasons import reasons_table
from .work_list import MANY_ASSETS, describing_columns

MOST_ROWS = 250_000  # assets times plans; beyond this the page would be slow to open and to search


def explorer(
    front: FleetFront, plans: list[NamedPlan], pair: tuple[NamedPlan, NamedPlan] | None, idle: ScoredPlan
) -> Custom:
    """`pair` are the two plans to show side by side at first, and `idle` is the plan that does nothing."""
    case, columns, line = front.case, describing_columns(front.case), curve(front, plans)
    plans = [named for named in plans if named.is_shown]
    discounted = ", discounted" if case.discount_rate else ""
    marks = marked_plans(front, plans)
    first = pair[0] if pair else marks.get("Recommended", plans[0])
    shown = _shown_rows(case, first, plans)
    cost_columns = [name for name in ("size", *map(own_cost_column, case.intervention_names)) if case.uses_column(name)]
    cost_kinds = np.asarray(case.assets.iloc[shown].groupby(["type", *cost_columns], dropna=False).ngroup())
    ages = AgeProfile(case) if case.has_ageing else None
    left_out = (
        f"This page holds the first {len(shown):,} of {len(case.assets):,} assets, counting those with work first."
    )
    return Custom(
        "fleet.html",
        {
            "currency": case.currency,
            "cost_label": f"Cost of the work{discounted}",
            "risk_label": f"Risk{discounted}",
            "size_label": "Size" if case.uses_column("size") else "Assets",
            "years": list(map(str, case.years)),
            "carry_over": case.carry_over,
            "resources": list(case.resource_limits),
            "interventions": case.intervention_names,
            "labels": cell_labels(case),
            "renews": "size_renewed" in idle.years,
            "idle": idle.years[["risk", "failures"]].to_dict("list"),
            "ages": ages and {"bands": ages.bands, "now": ages.now, "idle": ages.after_doing_nothing},
            "asset_columns": ["asset", *columns[1:]],
            "assets": [_texts(case, name, shown) for name in columns],
            "view": "list" if len(case.assets) >= MANY_ASSETS else "grid",
            "left_out": left_out if len(shown) < len(case.assets) else "",
            "plans": [
                _summary(front, named)
                | _schedules(case, named, shown, cost_kinds)
                | {"ages": ages and ages.at_the_end(starts_of(named.plan))}
                for named in plans
            ],
            "curve": dict(zip("xy", zip(*line, strict=True), strict=False)),
            "reasons": front.advice and _reasons(case, front.advice, shown),
            "marks": {name: plans.index(named) for name, named in marks.items()},
            "first": plans.index(first),
            "second": plans.index(pair[1] if pair else first),
        },
    )


def _shown_rows(case: FleetCase, first: NamedPlan, plans: list[NamedPlan]) -> NDArray[np.intp]:
    """The assets that the page has room for: those with work in the plan that it opens on, then in any plan."""
    room = MOST_ROWS // len(plans)
    if len(case.assets) <= room:
        return np.arange(len(case.assets))
    has_work = {named: cells_of(named.plan).max(axis=1) >= len(STATES) for named in plans}
    return np.sort(np.lexsort((~np.any(list(has_work.values()), axis=0), ~has_work[first]))[:room])


def _texts(case: FleetCase, column: str, rows: NDArray[np.intp]) -> list[str]:
    values = case.assets[column].iloc[rows].tolist()
    return list(map(cell_text, values)) if case.uses_column(column) else values


def _reasons(case: FleetCase, advice: Advice, rows: NDArray[np.intp]) -> dict[str, Any] | None:
    """Each column but the asset's as its distinct texts, and which of them each row has."""
    if (table := reasons_table(case, advice)) is None:
        return None
    columns = []
    for name, values in table.frame.iloc[rows, 1:].items():
        cells = list(map(rough, values.tolist())) if "estimate" in str(name) else values.tolist()
        index, distinct = pd.factorize(np.array(cells, dtype=object), use_na_sentinel=False)
        columns.append({"values": list(map(cell_text, distinct.tolist())), "index": index})
    return {
        "headings": list(table.frame.columns[1:]),
        "numeric": [table.is_numeric(at) for at in range(1, table.frame.shape[1])],
        "columns": columns,
        "note": f"These are for the recommended point, {advice.recommended.point}; reasons.csv has them all.",
    }


def _summary(front: FleetFront, named: NamedPlan) -> dict[str, Any]:
    plan, point, currency = named.plan, named.point, front.case.currency
    tiles = {in_unit("Cost", currency): amount(whole(named.cost))}
    tiles[in_unit("Risk", currency)] = amount(whole(named.risk))
    if front.case.outlook_years:
        tiles["Risk in the budget years"] = amount(whole(plan.horizon_risk))
        tiles["Risk in the outlook"] = amount(whole(plan.outlook_risk))
    if point:
        tiles[in_unit("No risk is below", currency)] = amount(whole(point.bound))
        tiles["Status"] = point.status.replace("_", " ") + (f" ({percent(point.gap)})" if point.gap else "")
    if front.advice and (outcomes := front.advice.outcomes.get(plan)):
        for label, value in (
            ("Median", outcomes.median),
            ("90th percentile", outcomes.p90),
            ("99th percentile", outcomes.p99),
        ):
            tiles[f"{label} of failure cost"] = about(value)
    schedules, schedule_of = named.schedules
    states = {
        "Work starts": schedules >= len(STATES),
        "Covered": schedules == COVERED,
        "Untreated": schedules == NONE,
        "Retired": schedules == RETIRED,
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
        "states": {name: np.bincount(schedule_of) @ mask for name, mask in states.items()},
    }


def _schedules(
    case: FleetCase, named: NamedPlan, shown: NDArray[np.intp], cost_kinds: NDArray[np.intp]
) -> dict[str, Any]:
    """The distinct rows of a plan, each with the costs of its starts, and which of them each asset shown has.

    Args:
        cost_kinds: By asset shown, equal for those on which the same schedule costs the same.
    """
    schedules, schedule_of = named.schedules
    schedule_of = schedule_of[shown]
    has_work = (schedules.max(axis=1) >= len(STATES))[schedule_of]
    keys = schedule_of * (cost_kinds.max() + 1) + np.where(has_work, cost_kinds, 0)
    _, example, row_of = np.unique(keys, return_index=True, return_inverse=True)
    cells = schedules[schedule_of[example]]
    starts = starts_in(cells)
    costs = work_costs(case, starts, shown[example])[starts != NO_START]
    distinct, cost_of = np.unique(costs, return_inverse=True)
    return {"schedules": cells, "schedule_of": row_of, "costs": list(map(significant, distinct)), "cost_of": cost_of}
