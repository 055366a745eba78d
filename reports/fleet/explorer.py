"""The data behind the part of the page where a reader picks a point. Its script only draws them."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...models.fleet.advice import Advice
from ...models.fleet.case.fleet import FleetCase, own_cost_column
from ...models.fleet.case.plan import NO_START, STATES
from ...models.fleet.checker.scoring import COVERED, NONE, RETIRED, ScoredPlan, cells_of, starts_in, starts_of
from ...models.fleet.checker.walk import work_costs
from ...models.fleet.result import FleetFront
from ...models.messages.language import say, say_count
from ...models.messages.wording import about, amount, percent
from ...models.rounding import rough, significant, whole
from ..output.blocks import Custom, cell_text, in_unit
from .advice import measures
from .ageing import AgeProfile
from .labels import shown_cell_labels, status_label
from .plans import RECOMMENDED, NamedPlan, curve, marked_plans
from .reasons import estimate_headings, reasons_table
from .work_list import MANY_ASSETS, describing_headings

MOST_ROWS = 250_000  # assets times plans; beyond this the page would be slow to open and to search


def explorer(
    front: FleetFront, plans: list[NamedPlan], pair: tuple[NamedPlan, NamedPlan] | None, idle: ScoredPlan
) -> Custom:
    """`pair` are the two plans to show side by side at first, and `idle` is the plan that does nothing."""
    case, columns, line = front.case, describing_headings(front.case), curve(front, plans)
    plans = [named for named in plans if named.is_shown]
    cost_label, risk_label = (
        say("{label}, discounted", label=label) if case.discount_rate else label
        for label in (say("Cost of the work"), say("Risk"))
    )
    marks = marked_plans(front, plans)
    first = pair[0] if pair else marks.get(RECOMMENDED, plans[0])
    shown = _shown_rows(case, first, plans)
    cost_columns = [name for name in ("size", *map(own_cost_column, case.intervention_names)) if case.uses_column(name)]
    cost_kinds = np.asarray(case.assets.iloc[shown].groupby(["type", *cost_columns], dropna=False).ngroup())
    ages = AgeProfile(case) if case.has_ageing else None
    left_out = say(
        "This page holds the first {shown:,} of {total:,} assets, counting those with work first.",
        shown=len(shown),
        total=len(case.assets),
    )
    return Custom(
        "fleet.html",
        {
            "currency": case.currency,
            "cost_label": cost_label,
            "risk_label": risk_label,
            "size_label": say("Size") if case.uses_column("size") else say("Assets"),
            "renewed_label": say("Size renewed") if case.uses_column("size") else say("Assets renewed"),
            "years": list(map(str, case.years)),
            "carry_over": case.carry_over,
            "resources": list(case.resource_limits),
            "interventions": case.intervention_names,
            "labels": shown_cell_labels(case),
            "renews": "size_renewed" in idle.years,
            "idle": idle.years[["risk", "failures"]].to_dict("list"),
            "ages": ages and {"bands": ages.bands, "now": ages.now, "idle": ages.after_doing_nothing},
            "asset_columns": list(columns.values()),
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
        cells = list(map(rough, values.tolist())) if name in estimate_headings().values() else values.tolist()
        index, distinct = pd.factorize(np.array(cells, dtype=object), use_na_sentinel=False)
        columns.append({"values": list(map(cell_text, distinct.tolist())), "index": index})
    return {
        "headings": list(table.frame.columns[1:]),
        "numeric": [table.is_numeric(at) for at in range(1, table.frame.shape[1])],
        "columns": columns,
        "note": say(
            "These are for the recommended point, {point}; reasons.csv has them all.", point=advice.recommended.point
        ),
    }


def _summary(front: FleetFront, named: NamedPlan) -> dict[str, Any]:
    plan, point, currency = named.plan, named.point, front.case.currency
    tiles = {in_unit(say("Cost"), currency): amount(whole(named.cost))}
    tiles[in_unit(say("Risk"), currency)] = amount(whole(named.risk))
    if front.case.outlook_years:
        tiles[say("Risk in the budget years")] = amount(whole(plan.horizon_risk))
        tiles[say("Risk in the outlook")] = amount(whole(plan.outlook_risk))
    if point:
        tiles[in_unit(say("No risk is below"), currency)] = amount(whole(point.bound))
        tiles[say("Status")] = status_label(point.status) + (f" ({percent(point.gap)})" if point.gap else "")
    if front.advice and (outcomes := front.advice.outcomes.get(plan)):
        for label, value in (
            (say("Median of failure cost"), outcomes.median),
            (say("90th percentile of failure cost"), outcomes.p90),
            (say("99th percentile of failure cost"), outcomes.p99),
        ):
            tiles[label] = about(value)
    schedules, schedule_of = named.schedules
    states = {
        say("Work starts"): schedules >= len(STATES),
        say("Covered"): schedules == COVERED,
        say("Untreated"): schedules == NONE,
        say("Retired"): schedules == RETIRED,
    }
    messages = "; ".join(violation.message for violation in plan.violations[:5])
    broken = say_count(
        "Breaks the base rules in {count:,} place: {messages}.",
        "Breaks the base rules in {count:,} places: {messages}.",
        len(plan.violations),
        messages=messages,
    )
    return {
        "name": named.name,
        "file": named.file,
        "on_front": named.on_front,
        "cost": named.cost,
        "risk": named.risk,
        "measures": list(measures(front.case, named).items()),
        "tiles": tiles,
        "broken": messages and broken,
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
