"""What a report says of the limits table: each limit's use, and what each one costs."""

import math
from dataclasses import replace

import numpy as np

from ...models.fleet.advice import Advice, slack
from ...models.fleet.case import FleetCase
from ...models.fleet.laws import Floats
from ...models.fleet.limit_use import uses_of_limits
from ...models.fleet.limits import Limit
from ...models.fleet.plan import Starts, no_starts
from ...models.fleet.scoring import starts_of, uses_of
from ...models.fleet.walk import Walk
from ...models.messages.errors import shorten
from ...models.messages.wording import amount, counted, with_unit
from ...models.rounding import rough, significant
from ..output.blocks import BLUE, GREY, RED, Block, Chart, Heading, Text, in_unit, line, table_of

_MOST_LISTED = 30
_MOST_CHARTED = 12


def rule_blocks(case: FleetCase) -> list[Block]:
    """The limits as they were understood."""
    return [Text(f"- {text}") for text in shorten(f"Limit {limit.number}: {limit}." for limit in case.limits)]


def use_blocks(case: FleetCase, advice: Advice) -> list[Block]:
    """For the recommended point."""
    if not case.limits or (plan := advice.recommended.plan) is None:
        return []
    number, uses = advice.recommended.point, dict(zip(case.limits, uses_of(plan), strict=True))
    costs = {each.limit: each for each in advice.limit_costs}
    has_least_cost = any(not math.isnan(each.cost) for each in costs.values())
    rows = []
    for limit in sorted(_tightest(uses, _MOST_LISTED), key=lambda limit: limit.number):
        part, at = map(int, np.unravel_index(np.argmin(slack(limit, uses[limit])), uses[limit].shape))
        where = ", ".join(filter(None, [limit.parts[part], str(limit.years[at])]))
        row = {
            "Limit": limit.number,
            "Rule": str(limit),
            "At its tightest": f"{limit.figure(significant(uses[limit][part, at]), part)} ({where})",
        }
        row[in_unit("Risk that it adds", case.currency)] = rough(costs[limit.number].risk)
        if has_least_cost:
            row[in_unit("Cost that it adds to the cheapest plan", case.currency)] = rough(costs[limit.number].cost)
        rows.append(row)
    dearest = max(costs.values(), key=lambda each: each.risk if each.risk > 0 else 0)
    text = f"No limit was found to add to the risk of point {number}."
    if dearest.risk > 0:
        saved = with_unit(rough(dearest.risk), case.currency)
        text = (
            f"Limit {dearest.limit} costs most: without it, the money of point {number} would remove {saved} more risk."
        )
    note = (
        "Each figure comes from solving again without that limit alone. It is good to the gaps of the solves, and 0 "
        "if it lies within them. A dash means not computed; --resolve computes more."
    )
    if len(rows) < len(case.limits):
        note += f" These are the tightest of {counted(len(case.limits), 'limit')}; limit_use.csv has them all."
    return [Heading(f"The limits at point {number}"), Text(text), table_of("", rows), Text(note, "note")]


def _tightest(uses: dict[Limit, Floats], count: int) -> list[Limit]:
    return sorted(uses, key=lambda limit: slack(limit, uses[limit]).min())[:count]


def use_charts(case: FleetCase, advice: Advice) -> list[Block]:
    """Each limit's measure in all the years, whether it holds in them or not."""
    if not case.limits or (plan := advice.recommended.plan) is None:
        return []
    shown = _tightest(dict(zip(case.limits, uses_of(plan), strict=True)), _MOST_CHARTED)
    shown.sort(key=lambda limit: limit.number)
    throughout = replace(case, outlook_years=0, limits=tuple(replace(limit, years=case.years) for limit in shown))

    def uses(starts: Starts) -> tuple[Floats, ...]:
        return uses_of_limits(throughout, Walk(throughout, starts))

    name = f"Point {advice.recommended.point}"
    by_limit = zip(shown, uses(starts_of(plan)), uses(no_starts(case)), strict=True)
    return [_chart(case, limit, {name: planned, "No work": idle}) for limit, planned, idle in by_limit]


def _chart(case: FleetCase, limit: Limit, uses: dict[str, Floats]) -> Chart:
    """With several parts, it shows each year's highest against a max, and its lowest against a min."""
    unit = np.where(limit.whole > 0, limit.whole, np.nan) if limit.is_share else np.ones(len(limit.parts))
    years, traces = list(map(str, case.years)), []
    for (name, use), colour in zip(uses.items(), (BLUE, GREY), strict=True):
        for side in limit.sides if limit.for_each else list(limit.sides)[:1]:
            values = (np.fmax if side == "max" else np.fmin).reduce(use / unit[:, None])
            label = f"{name}, {'highest' if side == 'max' else 'lowest'} {limit.for_each}" if limit.for_each else name
            if colour == BLUE or not limit.is_of_work:
                trace = line(label, years, list(map(significant, values)), colour, "solid" if colour == BLUE else "dot")
                traces.append(trace | {"mode": "lines+markers" if colour == BLUE else "lines"})
    for name, side in limit.sides.items():
        level = significant(np.fmax.reduce(side / unit))
        look = {"symbol": "line-ew", "size": 22, "line": {"width": 3, "color": RED}}
        bound = {
            "name": f"At {'most' if name == 'max' else 'least'}",
            "x": list(map(str, limit.years)),
            "mode": "markers",
        }
        traces.append(bound | {"y": [level] * len(limit.years), "marker": look})
    y_axis = {"rangemode": "tozero"} | ({"tickformat": ".3~%"} if limit.is_share else {})
    y = in_unit(
        limit.measure.replace("uses_", "use of ").capitalize(),
        case.currency if limit.measure in ("spend", "risk") else "",
    )
    title = f"Limit {limit.number}: {limit.subject()}"
    return Chart(
        title, traces, "Year", "Share" if limit.is_share else y, {"yaxis": y_axis, "xaxis": {"type": "category"}}
    )


def cheapest_sentence(case: FleetCase, cost: float, bound: float) -> str:
    text = f"Meeting the limits costs {with_unit(cost, case.currency)}, at point 1"
    return f"{text}; no plan meets them for less{f' than {amount(bound)}' if bound < cost else ''}."
