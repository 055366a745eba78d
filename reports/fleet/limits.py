"""What a report says of the limits table: each limit's use, and what each one costs."""

import math
from dataclasses import replace

import numpy as np

from ...models.fleet.advice import Advice, slack
from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.laws import Floats
from ...models.fleet.case.limits import Limit
from ...models.fleet.case.plan import Starts, no_starts
from ...models.fleet.checker.limit_use import uses_of_limits
from ...models.fleet.checker.scoring import starts_of, uses_of
from ...models.fleet.checker.walk import Walk
from ...models.messages.errors import shorten
from ...models.messages.language import phrase, say
from ...models.messages.wording import amount, with_unit
from ...models.rounding import rough, significant
from ..output.blocks import BLUE, GREY, RED, Block, Chart, Heading, Text, in_unit, line, table_of
from .labels import heading

_MOST_LISTED = 30
_MOST_CHARTED = 12
_EXTREMES = {"max": phrase("{plan}, highest {part}"), "min": phrase("{plan}, lowest {part}")}


def rule_blocks(case: FleetCase) -> list[Block]:
    """The limits as they were understood."""
    rules = (say("Limit {number}: {rule}", number=limit.number, rule=str(limit)) + "." for limit in case.limits)
    return [Text(f"- {text}") for text in shorten(rules)]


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
            say("Limit"): limit.number,
            say("Rule"): str(limit),
            say("At its tightest"): f"{limit.figure(significant(uses[limit][part, at]), part)} ({where})",
        }
        row[in_unit(say("Risk that it adds"), case.currency)] = rough(costs[limit.number].risk)
        if has_least_cost:
            row[in_unit(say("Cost that it adds to the cheapest plan"), case.currency)] = rough(costs[limit.number].cost)
        rows.append(row)
    dearest = max(costs.values(), key=lambda each: each.risk if each.risk > 0 else 0)
    text = say("No limit was found to add to the risk of point {point}.", point=number)
    if dearest.risk > 0:
        saved = with_unit(rough(dearest.risk), case.currency)
        text = say(
            "Limit {number} costs most: without it, the money of point {point} would remove {saved} more risk.",
            number=dearest.limit,
            point=number,
            saved=saved,
        )
    note = say(
        "Each figure comes from solving again without that limit alone. It is good to the gaps of the "
        "solves, and 0 if it lies within them. A dash means not computed; --resolve computes more."
    )
    if len(rows) < len(case.limits):
        note += " " + say(
            "These are the tightest of {count:,} limits; limit_use.csv has them all.", count=len(case.limits)
        )
    return [
        Heading(say("The limits at point {point}", point=number)),
        Text(text),
        table_of("", rows),
        Text(note, "note"),
    ]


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

    name = say("Point {point}", point=advice.recommended.point)
    by_limit = zip(shown, uses(starts_of(plan)), uses(no_starts(case)), strict=True)
    return [_chart(case, limit, {name: planned, say("No work"): idle}) for limit, planned, idle in by_limit]


def _chart(case: FleetCase, limit: Limit, uses: dict[str, Floats]) -> Chart:
    """With several parts, it shows each year's highest against a max, and its lowest against a min."""
    unit = np.where(limit.whole > 0, limit.whole, np.nan) if limit.is_share else np.ones(len(limit.parts))
    years, traces = list(map(str, case.years)), []
    for (name, use), colour in zip(uses.items(), (BLUE, GREY), strict=True):
        for side in limit.sides if limit.for_each else list(limit.sides)[:1]:
            values = (np.fmax if side == "max" else np.fmin).reduce(use / unit[:, None])
            label = say(_EXTREMES[side], plan=name, part=limit.for_each) if limit.for_each else name
            if colour == BLUE or not limit.is_of_work:
                trace = line(label, years, list(map(significant, values)), colour, "solid" if colour == BLUE else "dot")
                traces.append(trace | {"mode": "lines+markers" if colour == BLUE else "lines"})
    for name, side in limit.sides.items():
        level = significant(np.fmax.reduce(side / unit))
        look = {"symbol": "line-ew", "size": 22, "line": {"width": 3, "color": RED}}
        bound = {
            "name": say("At most") if name == "max" else say("At least"),
            "x": list(map(str, limit.years)),
            "mode": "markers",
        }
        traces.append(bound | {"y": [level] * len(limit.years), "marker": look})
    y_axis = {"rangemode": "tozero"} | ({"tickformat": ".3~%"} if limit.is_share else {})
    y = in_unit(heading(limit.measure), case.currency if limit.measure in ("spend", "risk") else "")
    if limit.measure.startswith("uses_"):
        y = say("Use of {resource}", resource=limit.measure.removeprefix("uses_").lower())
    title = say("Limit {number}: {rule}", number=limit.number, rule=limit.subject())
    return Chart(
        title,
        traces,
        say("Year"),
        say("Share") if limit.is_share else y,
        {"yaxis": y_axis, "xaxis": {"type": "category"}},
    )


def cheapest_sentence(case: FleetCase, cost: float, bound: float) -> str:
    least = with_unit(cost, case.currency)
    if bound < cost:
        return say(
            "Meeting the limits costs {cost}, at point 1; no plan meets them for less than {bound}.",
            cost=least,
            bound=amount(bound),
        )
    return say("Meeting the limits costs {cost}, at point 1; no plan meets them for less.", cost=least)
